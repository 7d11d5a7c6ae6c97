package interior

import (
	"context"
	"math"

	"github.com/saddle/saddle/internal/base/vector"
)

// shifter remembers what the last matrices needed to get the inertia of a minimum.
type shifter struct {
	first float64 // the primal shift to try when none has been needed yet
	last  float64 // the latest primal shift that was not zero
	// proximal·ρ is always added to D. That bounds the multipliers where the feasible set has no interior.
	proximal float64

	streak    int  // iterations in a row that needed a primal shift
	dependent int  // iterations in a row that needed a dual one
	certain   bool // the last matrix was near a solution, and its inertia was known
}

// correctInertia finds the step, shifting A's diagonal until it has positive curvature
// and the zero block if the rows are dependent (Wächter and Biegler, Algorithm IC).
func (a *auto) correctInertia(ctx context.Context, st *step) (found bool, err error) {
	const largest = 1e40
	h := &a.shifts
	distance := min(0.5, a.barrier.mu) // from a solution; both dual shifts vanish with it
	if len(a.products) == 0 {
		distance = min(0.1, a.cur.norm)
	}
	dual := 1e-8 * math.Pow(distance, 0.25)
	by := shift{dual: h.proximal * distance}
	if h.dependent >= 3 {
		by.dual = max(by.dual, dual)
	}
	if h.streak >= 3 && h.streak%3 != 0 {
		by.primal = h.next(0) // the unshifted matrix would most likely fail again
	}
	if a.quality.error < 1e3*a.opts.Tol { // the last step's inertia spares confirmMinimum a factorisation
		leaveSinglePrecision(a.system.inner)
	}
	for by.primal < largest {
		curvature, err := a.tryShift(ctx, st, by)
		switch {
		case err != nil:
			return false, err
		case curvature == PositiveCurvature:
			h.note(by, by.dual == dual)
			st.Regularization = by.primal
			return true, nil
		case curvature == SingularCurvature && by.dual < dual && a.form.m > 0:
			by.dual = dual
		default:
			by.primal = h.next(by.primal)
		}
	}
	return false, nil
}

func (a *auto) tryShift(ctx context.Context, st *step, by shift) (Curvature, error) {
	known, err := a.system.factorize(ctx, by)
	if err != nil || a.refuses(known) {
		return known, err
	}
	curvature, err := a.findStep(ctx, st)
	a.shifts.certain = curvature == PositiveCurvature && a.quality.error < 1e-4
	switch {
	case err != nil:
		return curvature, err
	case vector.FirstNonFinite(a.delta.x) >= 0 || vector.FirstNonFinite(a.delta.w) >= 0 || vector.FirstNonFinite(a.delta.y) >= 0:
		return SingularCurvature, nil
	case curvature == SingularCurvature && !a.refuses(curvature) && a.system.residual <= 100*a.goal.tol:
		return PositiveCurvature, nil
	case curvature != UnknownCurvature:
		return curvature, nil
	case a.system.kkt.curvatureAlong(a.system.sol) < 0: // with no inertia to go by, test the step itself
		return NegativeCurvature, nil
	default:
		return PositiveCurvature, nil
	}
}

// refuses reports whether a matrix of this curvature is not worth solving with.
// In a convex program, a singular one is: any solution is a good step.
func (a *auto) refuses(c Curvature) bool {
	return c == NegativeCurvature || c == SingularCurvature && !a.convex
}

// next returns the primal shift to try after one that failed.
func (h *shifter) next(failed float64) float64 {
	switch {
	case failed == 0 && h.last == 0:
		return h.first
	case failed == 0:
		return max(1e-30, h.last/3)
	case h.last == 0 || failed > 1e5*h.last:
		return 100 * failed
	default:
		return 8 * failed
	}
}

func (h *shifter) note(by shift, dependent bool) {
	h.streak, h.dependent = (h.streak+1)*btoi(by.primal > 0), (h.dependent+1)*btoi(dependent)
	if by.primal > 0 {
		h.last = by.primal
	}
}
