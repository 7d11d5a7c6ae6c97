package descent

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
)

// All empirical.
const (
	curvatureNoise = 1e-7 // of the metric: less could be the error of the multipliers, or rounding
	hopelessShift  = 1e8
	shiftGrowth    = 5
	inverseSteps   = 30
	// moved is the least that a force must move the variables, against what it would if they were free, for them not to be held.
	moved = 1e-6
)

// findNegative shifts the matrix at p by multiples of the metric until it has the inertia of a minimum. If
// that takes more than noise, it leaves a direction of negative curvature, and returns that curvature.
func (f *Finder) findNegative(ctx context.Context, p *iterate.Point) (float64, error) {
	shift := curvatureNoise
	for ; ; shift *= shiftGrowth {
		known, err := f.system.FactorizeWithInertia(ctx, p, shift, f.metric)
		f.blind = f.blind || known == kkt.Unknown
		suspect := known == kkt.Negative || known == kkt.Unknown
		if err != nil || shift > hopelessShift || !suspect && shift == curvatureNoise {
			return 0, err
		}
		if !suspect {
			break
		}
	}
	enough := shift / (2 * shiftGrowth)
	if f.blind { // the shift only bounds the eigenvalue
		enough = curvatureNoise
	}
	// Inverse iteration converges to the most negative eigenvalue, as that lies just below the shift.
	f.scatter(f.direction)
	curvature := 0.0
	for range inverseSteps {
		var err error
		if curvature, err = f.invert(ctx); err != nil || math.IsInf(curvature, 1) {
			return 0, err
		}
		if curvature < -enough*f.square() {
			return curvature, nil
		}
		f.weigh()
	}
	return 0, nil
}

// invert replaces the force in direction by the motion that it causes, normalized.
// It returns the Lagrangian's curvature along that, with the barrier's, or +Inf if nothing moves.
func (f *Finder) invert(ctx context.Context) (float64, error) {
	free := 0.0
	for j, force := range f.direction {
		free = vector.Larger(free, math.Abs(force)/(f.metric[j]*f.spans[j]))
	}
	curvature, err := f.system.Respond(ctx, f.direction, f.direction)
	factor := f.normalize()
	if err != nil || factor == 0 || factor*free*moved > 1 {
		return math.Inf(1), err
	}
	return curvature * factor * factor, nil
}

// weigh turns the direction into the force that the metric opposes to it.
func (f *Finder) weigh() {
	for j, weight := range f.metric {
		f.direction[j] *= weight
	}
}

// square is the direction's squared length in the metric.
func (f *Finder) square() (sum float64) {
	for j, change := range f.direction {
		sum += f.metric[j] * change * change
	}
	return sum
}
