package pivoting

import "math"

const (
	// noise is the relative size of what rounding leaves of a sum that should have cancelled.
	noise = 0x1p-45
	// trustedGrowth caps the mass of a row, relative to its size in A, when judging noise.
	// Dropping a row therefore changes no entry by more than 3e-11 of that size.
	trustedGrowth = 1e3
	// passedGrowth caps the mass that a pivot passes on, relative to its own size.
	passedGrowth = 1e3
	// underflow is so small that a pivot chosen against it might have no finite inverse.
	underflow = 1e-290
)

// eliminate takes pivots until every candidate left has been tried since the last one was found.
// It reports whether it got that far.
func (d *desk) eliminate() bool {
	nearBatch := nearBatchFor(d.candidates)
	for next, failures := 0, 0; failures < d.candidates-d.pivots; next++ {
		if next < d.pivots || next >= d.candidates {
			next = d.pivots
		}
		if d.tryPivot(next) {
			failures = 0
		} else if failures++; failures%lanes == 0 {
			d.updateNear() // a run of failures is cheaper with nothing pending
			if d.stopped() {
				return false
			}
		}
		if d.pivots-d.far >= farBatch {
			d.updateFar()
		}
		if d.pivots-d.near >= nearBatch {
			d.updateNear()
			if d.stopped() {
				return false
			}
		}
	}
	d.updateFar()
	return !d.stopped()
}

// tryPivot tries candidate j alone, then with the candidate it is most strongly tied to, then that one alone.
func (d *desk) tryPivot(j int) bool {
	first, second := &d.first, &d.second
	d.load(first, j)
	if d.trySingle(first) {
		return true
	}
	partner := first.strongest(d.pivots, d.candidates)
	if partner < 0 {
		return false
	}
	d.load(second, partner)
	return !d.negligible(second) && d.tryPair(first, second) || d.trySingle(second)
}

// negligible reports whether a column is nothing but rounding error. A diagonal entry that is tiny
// without having cancelled, as an interior-point method's often are, is not.
func (d *desk) negligible(c *column) bool {
	ofRow := noise * d.rowMax[d.rows[c.index]]
	ofSum := min(noise*d.mass[c.index], trustedGrowth*ofRow)
	return math.Abs(c.diagonal) <= ofSum+noise*ofRow+underflow && c.largest <= max(ofRow, ofSum)+underflow
}

// passedMass is what a pivot adds to the mass of a row whose multiplier is 1: its own mass, since
// its rounding error travels with it. The cap keeps that estimate from compounding along long chains.
func (d *desk) passedMass(c *column) float64 {
	return min(d.mass[c.index], passedGrowth*math.Abs(c.diagonal))
}

// trySingle takes a 1×1 pivot if |aⱼⱼ| ≥ u·maxᵢ|aᵢⱼ|, or a zero one if the column is negligible.
func (d *desk) trySingle(c *column) bool {
	if d.negligible(c) {
		clear(c.values)
		d.counts.Zero++
		d.takeSingle(c, 0)
		return true
	}
	if size := math.Abs(c.diagonal); !(size >= d.threshold*c.largest && size <= math.MaxFloat64) {
		return false
	}
	if c.diagonal < 0 {
		d.counts.Negative++
	}
	d.takeSingle(c, 1/c.diagonal)
	return true
}

// pairInverse is the inverse of a 2×2 pivot.
type pairInverse struct{ first, cross, second float64 }

// tryPair takes a 2×2 pivot E if |E⁻¹|·γ ≤ 1/u, where γ holds the largest magnitudes in
// the two columns outside E, and if its determinant does not come from cancellation.
func (d *desk) tryPair(a, b *column) bool {
	// Dividing by the off-diagonal entry first keeps the determinant within range.
	cross, mirrored := a.values[b.index], b.values[a.index]
	p, q := a.diagonal/cross, b.diagonal/cross
	determinant := p*q - 1
	if !(math.Abs(determinant) >= max(1, math.Abs(p*q))/2) {
		return false
	}
	scale := 1 / (cross * determinant)
	e := pairInverse{first: q * scale, cross: -scale, second: p * scale}
	a.values[b.index], b.values[a.index] = 0, 0
	restA, restB := largestMagnitude(a.values[d.pivots:]), largestMagnitude(b.values[d.pivots:])
	growth := max(math.Abs(e.first)*restA+math.Abs(e.cross)*restB, math.Abs(e.cross)*restA+math.Abs(e.second)*restB)
	if !(growth*d.threshold <= 1) || scale == 0 {
		a.values[b.index], b.values[a.index] = cross, mirrored
		return false
	}
	switch {
	case determinant < 0:
		d.counts.Negative++
	case a.diagonal < 0:
		d.counts.Negative += 2
	}
	d.takePair(a, b, cross, e)
	return true
}
