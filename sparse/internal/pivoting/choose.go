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
func (ws *workspace) eliminate() bool {
	nearBatch := nearBatchFor(ws.candidates)
	for next, failures := 0, 0; failures < ws.candidates-ws.pivots; next++ {
		if next < ws.pivots || next >= ws.candidates {
			next = ws.pivots
		}
		if ws.tryPivot(next) {
			failures = 0
		} else if failures++; failures%lanes == 0 {
			ws.updateNear() // a run of failures is cheaper with nothing pending
			if ws.stopped() {
				return false
			}
		}
		if ws.pivots-ws.far >= farBatch {
			ws.updateFar()
		}
		if ws.pivots-ws.near >= nearBatch {
			ws.updateNear()
			if ws.stopped() {
				return false
			}
		}
	}
	ws.updateFar()
	return !ws.stopped()
}

// tryPivot tries candidate j alone, then with the candidate it is most strongly tied to, then that one alone.
func (ws *workspace) tryPivot(j int) bool {
	first, second := &ws.first, &ws.second
	ws.load(first, j)
	if ws.trySingle(first) {
		return true
	}
	partner := first.strongest(ws.pivots, ws.candidates)
	if partner < 0 {
		return false
	}
	ws.load(second, partner)
	return !ws.negligible(second) && ws.tryPair(first, second) || ws.trySingle(second)
}

// negligible reports whether a column is nothing but rounding error. A diagonal entry that is tiny
// without having cancelled, as an interior-point method's often are, is not.
func (ws *workspace) negligible(c *column) bool {
	ofRow := noise * ws.rowMax[ws.rows[c.index]]
	ofSum := min(noise*ws.mass[c.index], trustedGrowth*ofRow)
	return math.Abs(c.diagonal) <= ofSum+noise*ofRow+underflow && c.largest <= max(ofRow, ofSum)+underflow
}

// passedMass is what a pivot adds to the mass of a row whose multiplier is 1: its own mass, since
// its rounding error travels with it. The cap keeps that estimate from compounding along long chains.
func (ws *workspace) passedMass(c *column) float64 {
	return min(ws.mass[c.index], passedGrowth*math.Abs(c.diagonal))
}

// trySingle takes a 1×1 pivot if |aⱼⱼ| ≥ u·maxᵢ|aᵢⱼ|, or a zero one if the column is negligible.
func (ws *workspace) trySingle(c *column) bool {
	if ws.negligible(c) {
		clear(c.values)
		ws.counts.Zero++
		ws.takeSingle(c, 0)
		return true
	}
	if size := math.Abs(c.diagonal); !(size >= ws.threshold*c.largest && size <= math.MaxFloat64) {
		return false
	}
	if c.diagonal < 0 {
		ws.counts.Negative++
	}
	ws.takeSingle(c, 1/c.diagonal)
	return true
}

// pairInverse is the inverse of a 2×2 pivot.
type pairInverse struct{ first, cross, second float64 }

// tryPair takes a 2×2 pivot E if |E⁻¹|·γ ≤ 1/u, where γ holds the largest magnitudes in
// the two columns outside E, and if its determinant does not come from cancellation.
func (ws *workspace) tryPair(a, b *column) bool {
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
	restA, restB := largestMagnitude(a.values[ws.pivots:]), largestMagnitude(b.values[ws.pivots:])
	growth := max(math.Abs(e.first)*restA+math.Abs(e.cross)*restB, math.Abs(e.cross)*restA+math.Abs(e.second)*restB)
	if !(growth*ws.threshold <= 1) || scale == 0 {
		a.values[b.index], b.values[a.index] = cross, mirrored
		return false
	}
	switch {
	case determinant < 0:
		ws.counts.Negative++
	case a.diagonal < 0:
		ws.counts.Negative += 2
	}
	ws.takePair(a, b, cross, e)
	return true
}
