package newton

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/difference"
)

const (
	epsilon = 0x1p-52
	// roundingErrors is the share of a row's terms that rounding may leave in its value.
	roundingErrors = 100 * epsilon
	// noiseOverTol is how far beyond tol a row's noise may excuse it. At the default, that admits single precision.
	noiseOverTol = 1000
	// errorOverTol is how far beyond tol the estimated error of x may be, once the rows have passed.
	errorOverTol = 100
)

// leniency is what the root test forgives. Each level includes those before it.
type leniency int

const (
	strict     leniency = iota
	noisy               // ‖F‖ has stopped falling: a row may be off by its noise
	lastResort          // no step helps: a variable may be off by the rounding error of the largest
)

// rootTest decides what a root is, in a way that no change of units can fool. It sees numbers, not the solver.
//
// Each row must be within tol of the size of its own terms (Oettli and Prager, 1964), which makes x
// the exact root of a system that differs by that share. ‖F‖ must be within tol too.
type rootTest struct {
	tol float64

	// By row, at the point under test.
	terms  []float64 // Σⱼ|F′ᵢⱼ·xⱼ|
	slopes []float64 // Σⱼ|F′ᵢⱼ|
	noise  []float64 // its standard deviation, or 0 if that was not measured there

	// What the solve has seen.
	peakTerms          []float64
	sizes              []float64 // the largest |xⱼ| among the points that were the best so far
	moves              []float64 // |s̄ⱼ| of the last step
	stride, lastStride float64   // the relative lengths of the last two steps
}

func newRootTest(n int, tol float64) rootTest {
	vector := func() []float64 { return make([]float64, n) }
	return rootTest{
		tol: tol, terms: vector(), slopes: vector(), noise: vector(), peakTerms: vector(), sizes: vector(), moves: vector(),
		stride: math.Inf(1), lastStride: math.Inf(1),
	}
}

// noteBest takes in the sizes of a point that is the best so far.
func (r *rootTest) noteBest(x []float64) {
	for j := range x {
		r.sizes[j] = max(r.sizes[j], math.Abs(x[j]))
	}
}

// noteTerms takes in the terms of an iterate.
func (r *rootTest) noteTerms() {
	for i, terms := range r.terms {
		r.peakTerms[i] = max(r.peakTerms[i], terms)
	}
}

// noteStep takes in the whole step that led to x, however much of it was taken.
func (r *rootTest) noteStep(step, x []float64) {
	for j := range step {
		r.moves[j] = math.Abs(step[j])
	}
	r.lastStride, r.stride = r.stride, r.length(step, x)
	clear(r.noise)
}

// length is the most that a step changes a variable by, as a share of its size.
func (r *rootTest) length(step, x []float64) (length float64) {
	least := math.Sqrt(epsilon) * vector.MaxAbs(x) // a variable that has only ever been rounding error has no size of its own
	for j, s := range step {
		if s != 0 {
			length = max(length, math.Abs(s)/max(r.sizes[j], math.Abs(x[j]), least))
		}
	}
	return length
}

// passes reports whether p, whose terms have been set, is a root.
func (r *rootTest) passes(p *point, level leniency) bool {
	slack, deviations, unexcused := r.slack(p, level), float64(difference.Deviations), 0.0
	if level == lastResort {
		deviations = roundingErrors / epsilon // near a multiple root, noise spoils the slopes before it reaches the values
	}
	for i, value := range p.f {
		value = math.Abs(value)
		if level >= noisy && value <= max(roundingErrors*r.terms[i], deviations*r.noise[i]) && r.excusable(p, i) {
			continue
		}
		if !(value <= r.allowance(i, slack)) {
			return false
		}
		unexcused = math.Hypot(unexcused, value)
	}
	return p.norm <= r.tol || level >= noisy && unexcused <= r.tol
}

// slack is the error that any variable may have, however small it is. Without it, the
// far tail of a solution that decays would have to be right to as many digits as its head.
func (r *rootTest) slack(p *point, level leniency) float64 {
	if level == lastResort {
		return epsilon * vector.MaxAbs(p.x)
	}
	return epsilon * epsilon * vector.MaxAbs(p.x)
}

func (r *rootTest) allowance(i int, slack float64) float64 {
	if allowance := r.tol*r.terms[i] + slack*r.slopes[i]; vector.IsFinite(allowance) {
		return allowance
	}
	return 0
}

// excusable reports whether row i is so small that noise, if that is what is left of it, is not itself the trouble.
func (r *rootTest) excusable(p *point, i int) bool {
	return p.norm <= r.tol || math.Abs(p.f[i]) <= noiseOverTol*r.tol*r.peakTerms[i]
}

// mayBeNoise reports whether p could pass once its noise is known.
func (r *rootTest) mayBeNoise(p *point) bool {
	for i, value := range p.f {
		if !r.excusable(p, i) && math.Abs(value) > r.tol*r.terms[i] {
			return false
		}
	}
	return true
}

// worstRow returns the row that is furthest from passing.
func (r *rootTest) worstRow(p *point) int {
	slack, worst, furthest := r.slack(p, strict), 0, 0.0
	for i, value := range p.f {
		if excess := math.Abs(value) / r.allowance(i, slack); excess > furthest {
			worst, furthest = i, excess
		}
	}
	return worst
}

// settled reports whether a further step would do little for a point that passes. Small rows do not
// prove that: on a fine grid they leave x far from the root. Steps that shrink fast do (Deuflhard, 2004).
func (r *rootTest) settled(p *point, passedBefore bool) bool {
	const sluggish = 0.9
	contraction := min(r.stride/r.lastStride, 1)
	if math.IsInf(r.lastStride, 1) {
		contraction = 1
	}
	if r.stride <= math.Sqrt(r.tol) && r.stride*contraction <= errorOverTol*r.tol || passedBefore && contraction >= sluggish {
		return true
	}
	slack := r.slack(p, strict)
	for i, value := range p.f {
		if math.Abs(value) > difference.Deviations*epsilon*r.terms[i]+slack*r.slopes[i] {
			return false
		}
	}
	return true
}

// zeroVanishing sets dst to x without the variables that seem to be on their way to zero, and reports whether there are any.
func (r *rootTest) zeroVanishing(dst, x []float64) bool {
	const stillMoving = 0.1
	for j, value := range x {
		if dst[j] = value; math.Abs(value) <= min(math.Sqrt(epsilon)*r.sizes[j], r.moves[j]/stillMoving) {
			dst[j] = 0
		}
	}
	return !slices.Equal(dst, x)
}

// size is that of variable j, which is now x, or 1 if nothing shows it.
func (r *rootTest) size(j int, x float64) float64 { return cmp.Or(max(r.sizes[j], math.Abs(x)), 1) }
