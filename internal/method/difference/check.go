package difference

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

const (
	// mostMistakes caps the list that Check returns.
	mostMistakes = 20
	// mostGroups caps the cost of a check that finds nothing. Groups beyond it are merged.
	mostGroups = 1000
	// checkStep is relative to max(1, |x|). A step that proves too long makes the check lenient, not wrong.
	checkStep = 0x1p-17
)

// Mistake is an entry of a Jacobian that finite differences contradict.
type Mistake struct {
	Row, Column     int
	Given, Estimate float64
	Missing         bool // the pattern lacks the entry
}

// Check compares values, the claimed entries of f′(x), with finite differences,
// and returns the first few mistakes. It tests a group of columns along one
// direction, and halves the groups that fail, so it finds missing entries too.
// It passes over a column along which f is undefined.
func (d *Jacobian) Check(values []float64, f Function, x, fx []float64) ([]Mistake, error) {
	d.begin(f, x, fx)
	d.matrix.Assemble(d.slots, values)
	c := checker{Jacobian: d, near: d.samples[0], far: d.samples[1], claimed: make([]float64, len(fx)), size: make([]float64, len(fx))}
	merged := make([][]int32, min(len(d.groups), mostGroups))
	for g, group := range d.groups {
		merged[g%mostGroups] = append(merged[g%mostGroups], group...)
	}
	for j, xj := range x {
		rows, values := d.matrix.Column(j)
		for k, i := range rows {
			c.size[i] += math.Abs(values[k] * xj)
		}
	}
	for _, group := range merged {
		if err := c.check(group); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(c.mistakes, func(a, b Mistake) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
	return c.mistakes, nil
}

type checker struct {
	*Jacobian
	near, far sample
	claimed   []float64 // f′ times the step
	size      []float64 // of the terms of each row, which may cancel in its value
	mistakes  []Mistake
}

func (c *checker) check(group []int32) error {
	if len(c.mistakes) == mostMistakes {
		return nil
	}
	err := c.sample(group)
	if err != nil && !isUndefined(err) {
		return err
	}
	if err == nil && !c.compare(group) || len(group) == 1 {
		return nil
	}
	if err := c.check(group[:len(group)/2]); err != nil {
		return err
	}
	return c.check(group[len(group)/2:])
}

// sample fills near and far, on the first side where f is defined.
func (c *checker) sample(group []int32) (err error) {
	for _, side := range [...]side{above, below} {
		for _, j := range group {
			offsets := c.offsets(j, checkStep*Irregular(j)*max(1, math.Abs(c.x[j])), side)
			c.near.offset[j], c.far.offset[j] = offsets[0], offsets[1]
		}
		if err = c.evaluate(c.near, group); err == nil {
			err = c.evaluate(c.far, group)
		}
		if !isUndefined(err) {
			break
		}
	}
	return err
}

// compare reports whether any row disagrees with the samples. For a single column it records those rows.
func (c *checker) compare(group []int32) (disagrees bool) {
	const relative, absolute, noise = 1e-4, 1e-7 * checkStep, 1e-14
	clear(c.claimed)
	for _, j := range group {
		rows, values := c.matrix.Column(int(j))
		for k, i := range rows {
			c.claimed[i] += values[k] * c.near.offset[j]
		}
	}
	for i, claimed := range c.claimed {
		near, far := c.near.f[i]-c.fx[i], c.far.f[i]-c.fx[i]
		measured, bend := 2*near-far/2, math.Abs(far-2*near)
		if math.Abs(measured-claimed) <= relative*math.Abs(measured)+absolute+bend+noise*(math.Abs(c.fx[i])+c.size[i]) {
			continue
		}
		if disagrees = true; len(group) > 1 || len(c.mistakes) == mostMistakes {
			break
		}
		j := int(group[0])
		rows, _ := c.matrix.Column(j)
		c.mistakes = append(c.mistakes, Mistake{
			Row: i, Column: j, Given: claimed / c.near.offset[j], Estimate: measured / c.near.offset[j],
			Missing: !slices.Contains(rows, int32(i)),
		})
	}
	return disagrees
}

// Warnings puts mistakes into words. The function entry names a position, or returns "" to leave it out.
func Warnings(mistakes []Mistake, entry func(row, column int) string) []string {
	var warnings []string
	for _, m := range mistakes {
		name, claim := entry(m.Row, m.Column), fmt.Sprintf("is given as %.6g", m.Given)
		if m.Missing {
			claim = "is missing from the pattern"
		}
		if name != "" {
			warnings = append(warnings, fmt.Sprintf("derivative check: %s %s, but finite differences give %.6g", name, claim, m.Estimate))
		}
	}
	if len(mistakes) == mostMistakes {
		warnings = append(warnings, "derivative check: there may be more; correct these and check again")
	}
	return warnings
}

// Label names a row or a variable, such as `row 3` or `row 3 ("balance")`.
func Label(kind string, index int, names []string) string {
	if index >= 0 && index < len(names) && names[index] != "" {
		return fmt.Sprintf("%s %d (%q)", kind, index, names[index])
	}
	return fmt.Sprintf("%s %d", kind, index)
}
