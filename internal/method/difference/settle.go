package difference

import (
	"math"
	"slices"
)

// Empirical, but for the idea: aim where truncation just shows above the noise, since only there can both be measured.
const (
	aim        = 4   // truncation over the bound on noise
	evident    = 16  // the same ratio, once it cannot be noise that was measured too low
	leastRatio = 0.5 // a step stays if the best one is between these multiples of it
	mostRatio  = 2.1
	mostGrowth = 64 // in one trial, as truncation that is hidden by noise gives no warning
	mostTrials = 8  // at one point
)

// settle changes steps, and estimates their columns again, until none is far from its best.
func (d *Jacobian) settle() error {
	d.unsettled = d.unsettled[:0]
	for _, group := range d.groups {
		if slices.ContainsFunc(group, func(j int32) bool { return !d.columns[j].checked || d.betterStep(j) != d.columns[j].step }) {
			d.unsettled = append(d.unsettled, slices.Clone(group))
		}
	}
	if err := d.measureTruncation(); err != nil {
		return err
	}
	for trial := 0; trial < mostTrials && d.changeSteps(); trial++ {
		if d.foreseer != nil {
			d.foreseer.Foresee(d.planned(d.unsettled, d.unsettled, d.column))
		}
		if err := d.estimateGroups(d.unsettled); err != nil {
			return err
		}
		if err := d.measureTruncation(); err != nil {
			return err
		}
		for _, group := range d.unsettled {
			for _, j := range group {
				d.learnNoise(j)
			}
		}
	}
	return nil
}

// measureTruncation takes one sample more than the scheme needs. Where that is undefined, the last measure stands.
func (d *Jacobian) measureTruncation() error {
	extra := d.samples[d.scheme.order]
	d.foresee(d.unsettled, 1, func(j int32, _ int) float64 { return extra.offset[j] })
	for _, group := range d.unsettled {
		err := d.evaluate(extra, group)
		if err != nil && !isUndefined(err) {
			return err
		}
		for _, j := range group {
			if d.columns[j].checked, d.columns[j].checkedAt = true, d.x[j]; err == nil {
				d.divide(j, d.scheme.order)
			}
		}
	}
	return nil
}

// changeSteps keeps the unsettled columns whose steps it has changed, and reports whether there are any.
func (d *Jacobian) changeSteps() bool {
	for g, group := range d.unsettled {
		d.unsettled[g] = slices.DeleteFunc(group, func(j int32) bool { return !d.changeStep(j) })
	}
	d.unsettled = slices.DeleteFunc(d.unsettled, func(group []int32) bool { return len(group) == 0 })
	return len(d.unsettled) > 0
}

// changeStep gives column j a better step, if there is one, and notes what a shorter one should remove.
func (d *Jacobian) changeStep(j int32) (changed bool) {
	c, step := &d.columns[j], d.betterStep(j)
	for k := d.matrix.ColStart[j]; k < d.matrix.ColStart[j+1]; k++ {
		_, truncation := d.errorsOf(j, k)
		if step >= c.step {
			truncation = 0
		}
		d.misfits[k] = truncation * math.Abs(d.samples[0].offset[j])
	}
	changed = step != c.step
	c.bracketed, c.step = c.bracketed || step < c.step, step
	return changed
}

// learnNoise takes for noise a misfit that a shorter step has not reduced, or has hidden altogether.
func (d *Jacobian) learnNoise(j int32) {
	for k := d.matrix.ColStart[j]; k < d.matrix.ColStart[j+1]; k++ {
		i := d.matrix.RowIndex[k]
		_, truncation := d.errorsOf(j, k)
		before, now := d.misfits[k], truncation*math.Abs(d.samples[0].offset[j])
		if before > 0 && (now > leastRatio*before || d.unmoved(k)) {
			raised := d.noise.raise(i, max(before, now))
			d.columns[j].bracketed = d.columns[j].bracketed && !raised
		}
	}
}

// unmoved reports whether the row of the k-th entry had the same value at every sample.
func (d *Jacobian) unmoved(k int32) bool {
	return d.divided[0][k] == 0 && d.divided[d.scheme.order-1][k] == 0
}

// betterStep returns the step that column j should try next, which is its own if that will do.
func (d *Jacobian) betterStep(j int32) float64 {
	c, x, h := &d.columns[j], d.x[j], math.Abs(d.samples[0].offset[j])
	if d.Steps != (Steps{}) || h == 0 || d.matrix.ColStart[j] == d.matrix.ColStart[j+1] {
		return c.step
	}
	const inadequate, negligible = 0.5, 0.1
	noisy, coarse, moved, unmoved := d.assess(j)
	root := func(ratio float64) float64 { return math.Pow(ratio, 1/float64(d.scheme.order+1)) }
	ratio, most := 1.0, c.longest()
	switch {
	case !moved:
		ratio = widestChange
	case max(noisy, coarse) >= inadequate && !c.bracketed && coarse < evident*noisy:
		ratio = min(aim*root(evident*noisy/coarse), aim/(1-noisy), mostGrowth)
	case max(noisy, coarse) >= inadequate:
		ratio = min(max(root(aim*noisy/coarse), 1.0/widestChange), mostGrowth)
	case unmoved && coarse < negligible && h < d.scheme.nominal/mostGrowth:
		// Some row may not depend on this variable, or may have lost a step that was tiny beside its other terms.
		ratio, most = min(root(inadequate/coarse), widestChange), d.scheme.nominal
	}
	step := min(max(ratio*h, c.shortest(x)), most)
	if confined := h < leastRatio*c.step; step >= leastRatio*h && (step <= mostRatio*h || confined) {
		return c.step
	}
	return step
}

// assess returns the worst effects of noise and of truncation on column j, each from 0 to 1, where ½ is just adequate.
// An entry is measured against its own size, and against what a change of x by its own size would do to it.
func (d *Jacobian) assess(j int32) (noisy, coarse float64, moved, unmoved bool) {
	for k := d.matrix.ColStart[j]; k < d.matrix.ColStart[j+1]; k++ {
		if d.unmoved(k) {
			unmoved = true
			continue
		}
		size := math.Abs(d.matrix.Values[k])
		if d.scheme.order == 2 {
			size += 2 * math.Abs(d.divided[1][k]*d.x[j])
		}
		noise, truncation := d.errorsOf(j, k)
		if whole := d.scheme.adequate*size + noise + truncation; whole > 0 && whole <= math.MaxFloat64 {
			noisy, coarse = max(noisy, noise/whole), max(coarse, truncation/whole)
		}
		moved = true
	}
	return noisy, coarse, moved, unmoved
}
