// Package difference estimates sparse Jacobians by finite differences, and checks
// given ones against them. It never steps outside the bounds on the variables.
//
// Each variable has a step of its own, which it keeps from one point to the next. The step starts
// as a share of the variable's size. It then grows while the function's measured noise spoils the
// estimate, and shrinks while truncation does, which one more sample shows (Shi, Xie, Xuan and
// Nocedal, "Adaptive Finite-Difference Interval Estimation for Noisy Derivative-Free Optimization", 2022).
package difference

import (
	"math"

	"github.com/saddle/saddle/sparse"
)

// Jacobian differentiates one function, of one sparsity pattern, at a series of points.
type Jacobian struct {
	// Steps, unless it is zero, takes the place of the steps that would be chosen.
	Steps Steps
	// Foreseer, if set, is told of each series of evaluations before it begins.
	Foreseer Foreseer

	sampler
	matrix  sparse.Matrix // the slopes
	slots   []int32
	groups  [][]int32
	samples [3]sample

	scheme  Scheme
	columns []column
	// divided[k] holds each entry's divided difference over x and the first k+1 samples.
	// Those that the scheme needs are fresh. The next shows its truncation, and may be from an earlier point.
	divided   [3][]float64
	noise     noiseModel
	unsettled [][]int32 // parts of groups
	misfits   []float64 // by entry: what truncation adds to a sample, before a step shrinks
}

// New prepares for a rows×cols Jacobian with the given entries. Either bound may be nil.
func New(rows, cols int, entries sparse.Coordinates, lower, upper []float64) (*Jacobian, error) {
	pattern, slots, err := sparse.Compress(rows, cols, entries)
	if err != nil {
		return nil, err
	}
	d := &Jacobian{sampler: sampler{lower: lower, upper: upper}, matrix: sparse.NewMatrix(pattern), slots: slots, groups: color(pattern)}
	for k := range d.samples {
		d.samples[k] = newSample(rows, cols)
	}
	return d, nil
}

func (d *Jacobian) column(j int32) column { return d.columns[j] }

// Estimate sets dst to the entries of f′(x), given fx = f(x). Of the entries at a repeated
// position the first takes the value. A fixed variable gets zeros. Every call must name the same scheme.
func (d *Jacobian) Estimate(dst []float64, f Function, x, fx []float64, scheme Scheme) error {
	d.begin(f, x, fx)
	if d.columns == nil {
		d.allocate(scheme)
	}
	d.foreseer, d.noise.gauge.foreseer = d.Foreseer, d.Foreseer
	defer d.Withdraw()
	for j := range d.columns {
		d.columns[j].prepare(x[j], d.Steps, scheme)
	}
	if d.foreseer != nil {
		d.foreseer.Foresee(d.planned(d.groups, d.unchecked(d.column), d.column))
	}
	if err := d.estimateGroups(d.groups); err != nil {
		return err
	}
	if err := d.updateNoise(); err != nil {
		return err
	}
	if err := d.settle(); err != nil {
		return err
	}
	d.scatter(dst)
	return nil
}

// Errors sets rows to bounds on the noise of f, and entries to bounds on the errors of the last Estimate, in its order.
func (d *Jacobian) Errors(rows, entries []float64) {
	for i := range rows {
		rows[i] = d.noise.bound(int32(i))
	}
	for j := range d.columns {
		for k := d.matrix.ColStart[j]; k < d.matrix.ColStart[j+1]; k++ {
			noise, truncation := d.errorsOf(int32(j), k)
			d.matrix.Values[k] = noise + truncation
		}
	}
	d.scatter(entries)
}

func (d *Jacobian) allocate(scheme Scheme) {
	d.scheme, d.columns, d.misfits = scheme, make([]column, len(d.x)), make([]float64, d.matrix.Len())
	for k := range scheme.order + 1 {
		d.divided[k] = make([]float64, d.matrix.Len())
	}
	d.noise = newNoiseModel(len(d.fx), len(d.x), d.lower, d.upper)
}

// forget has the next Estimate measure noise and truncation again, as the function has changed.
func (d *Jacobian) forget() {
	d.noise.measured = false
	for j := range d.columns {
		d.columns[j].checked = false
	}
}

// scatter moves the matrix's values to dst, in the order of the coordinates.
func (d *Jacobian) scatter(dst []float64) {
	for k, slot := range d.slots {
		dst[k], d.matrix.Values[slot] = d.matrix.Values[slot], 0
	}
}

func (d *Jacobian) estimateGroups(groups [][]int32) error {
	for _, group := range groups {
		if err := d.estimateGroup(group); err != nil {
			return err
		}
	}
	return nil
}

// estimateGroup finds the slopes of a group's columns at their present steps. It tries each side,
// then the halves of the group, whose columns may need opposite sides, then shorter steps.
func (d *Jacobian) estimateGroup(group []int32) (err error) {
	for _, side := range d.scheme.sides() {
		if err = d.sampleGroup(group, side); !isUndefined(err) {
			break
		}
	}
	switch {
	case err == nil:
		d.fitSlopes(group)
	case !isUndefined(err):
	case len(group) > 1:
		if err = d.estimateGroup(group[:len(group)/2]); err == nil {
			err = d.estimateGroup(group[len(group)/2:])
		}
	case d.Steps == Steps{}:
		c := &d.columns[group[0]]
		if step := c.step; step/widestChange >= c.shortest(d.x[group[0]]) {
			c.step /= widestChange
			if err = d.estimateGroup(group); err != nil {
				c.step = step
			}
		}
	}
	return err
}

func (d *Jacobian) sampleGroup(group []int32, side side) error {
	for _, j := range group {
		for k, offset := range d.offsets(j, d.columns[j].step, side) {
			d.samples[k].offset[j] = offset
		}
	}
	for _, s := range d.samples[:d.scheme.order] {
		if err := d.evaluate(s, group); err != nil {
			return err
		}
	}
	return nil
}

// fitSlopes takes the slope at x of the line, or the parabola, through the samples.
func (d *Jacobian) fitSlopes(group []int32) {
	for _, j := range group {
		for k := range d.scheme.order {
			d.divide(j, k)
		}
		for k := d.matrix.ColStart[j]; k < d.matrix.ColStart[j+1]; k++ {
			d.matrix.Values[k] = d.divided[0][k]
			if d.scheme.order == 2 {
				d.matrix.Values[k] -= d.divided[1][k] * d.samples[0].offset[j]
			}
		}
	}
}

// divide extends the divided differences of column j by its n-th sample. One that coincides with another adds nothing.
func (d *Jacobian) divide(j int32, n int) {
	s := d.samples[n]
	for k := d.matrix.ColStart[j]; k < d.matrix.ColStart[j+1]; k++ {
		i := d.matrix.RowIndex[k]
		difference := (s.f[i] - d.fx[i]) / s.offset[j]
		for earlier := range n {
			difference = (difference - d.divided[earlier][k]) / (s.offset[j] - d.samples[earlier].offset[j])
		}
		if math.IsNaN(difference) || n > 0 && math.IsInf(difference, 0) || s.offset[j] == 0 {
			difference = 0
		}
		d.divided[n][k] = difference
	}
}

// errorsOf bounds what noise and truncation do to the k-th entry, which lies in column j.
func (d *Jacobian) errorsOf(j, k int32) (noise, truncation float64) {
	a, b := d.samples[0].offset[j], d.samples[1].offset[j]
	if a == 0 {
		return 0, 0
	}
	gain, truncation := math.Sqrt2, d.divided[d.scheme.order][k]*a
	if d.scheme.order == 2 {
		gain, truncation = centralGain, truncation*b
		if (a > 0) == (b > 0) {
			gain = oneSidedGain
		}
	}
	return gain * d.noise.bound(d.matrix.RowIndex[k]) / math.Abs(a), math.Abs(truncation)
}

// The lengths of the vectors of weights (−½, ½) and (−3/2, 2, −½), by which a formula multiplies noise.
const centralGain, oneSidedGain = 0.71, 2.55
