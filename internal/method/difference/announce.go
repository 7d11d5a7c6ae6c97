package difference

import "slices"

// Announce tells the Foreseer that f will be evaluated at x, and then for an Estimate there. Withdraw must follow.
func (d *Jacobian) Announce(x []float64) {
	if d.foreseer == nil { // there is none, or no Estimate has chosen steps yet
		return
	}
	d.x = x
	prepared := func(j int32) column {
		c := d.columns[j] // a copy, as f may have no value at x
		c.prepare(x[j], d.Steps, d.scheme)
		return c
	}
	count, sample := d.planned(d.groups, d.unchecked(prepared), prepared)
	d.foreseer.Foresee(1+count, func(dst []float64, k int) {
		if k == 0 {
			copy(dst, x)
		} else {
			sample(dst, k-1)
		}
	})
}

// unchecked returns the groups whose truncation is sure to be measured.
func (d *Jacobian) unchecked(columnOf func(j int32) column) (groups [][]int32) {
	for _, group := range d.groups {
		if slices.ContainsFunc(group, func(j int32) bool { return !columnOf(j).checked }) {
			groups = append(groups, group)
		}
	}
	return groups
}

// planned returns the series of points that estimates some groups, and then measures the truncation of some.
func (d *Jacobian) planned(estimated, measured [][]int32, columnOf func(j int32) column) (count int, point func(dst []float64, k int)) {
	usual, order := d.scheme.sides()[0], d.scheme.order
	offset := func(j int32, sample int) float64 { return d.offsets(j, columnOf(j).step, usual)[sample] }
	slope, truncation := d.series(estimated, order, offset), d.series(measured, 1, func(j int32, _ int) float64 { return offset(j, order) })
	first := len(estimated) * order
	return first + len(measured), func(dst []float64, k int) {
		if k < first {
			slope(dst, k)
		} else {
			truncation(dst, k-first)
		}
	}
}

// Withdraw tells the Foreseer that nothing more is to come.
func (d *Jacobian) Withdraw() {
	if d.foreseer != nil {
		d.foreseer.Foresee(0, nil)
	}
}
