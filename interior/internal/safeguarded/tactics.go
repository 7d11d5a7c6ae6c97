package safeguarded

import (
	"github.com/saddle/saddle/interior/internal/kkt"
)

// tactics is all that differs between a convex program, linear or quadratic, and any other. The numbers are empirical.
type tactics struct {
	// exactModel says that the linear model of a step is exact. Then ‖H‖ and the predictor
	// can be trusted, every corrector helps, and a free step needs no search.
	exactModel bool
	// acceptsSingular takes any solution of a singular system for a good step.
	acceptsSingular bool
	// adjustsTrial gives λ a step length of its own, and lets slacks catch up with their rows.
	adjustsTrial bool
	// startsCentred is Mehrotra's start, which makes a restart from the best point useless.
	startsCentred bool
	// settlesFeasibility has one restoration decide whether any point is feasible.
	settlesFeasibility bool

	accuracy    accuracy // of a free step
	firstShift  float64
	mostBlocked int // iterations without a change in θ, before restoration
}

func tacticsFor(convex bool) tactics {
	if convex {
		return tactics{
			exactModel: true, acceptsSingular: true, startsCentred: true, settlesFeasibility: true,
			accuracy: fineAccuracy, mostBlocked: 15,
			firstShift: 1e-10, // only rounding can be at fault
		}
	}
	return tactics{
		adjustsTrial: true, accuracy: roughAccuracy, mostBlocked: 25,
		firstShift: 1e-4, // δ_w⁰ of Wächter and Biegler
	}
}

// refuses reports whether a matrix of this curvature is not worth solving with.
func (t tactics) refuses(c kkt.Curvature) bool {
	return c == kkt.Negative || c == kkt.Singular && !t.acceptsSingular
}

// accuracy is the share of ‖H(v_k)‖ that may remain in the residual of a step, and of the
// trial directions before it. (44) would allow more, but the filter needs steps that descend.
type accuracy struct{ final, trial float64 }

var (
	roughAccuracy = accuracy{1e-4, 0.1}
	fineAccuracy  = accuracy{1e-6, 1e-3}
	heldAccuracy  = accuracy{1e-9, 1e-9}
)
