package sensitivity

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/kkt"
)

// Shares of a size or of a pull, all empirical.
const (
	// settled is a Newton step so short that the next would be rounding error.
	settled = 1e-6
	// steady is a drift of the matrix that refinement undoes. Near a singular root, any step changes it by a large share.
	steady = 1e-3
	// negligible is a slack or a multiplier that counts as zero, once the point has settled.
	negligible = 1e-9
)

const (
	// slowest is the ratio of two Newton steps from which the root is taken to be singular: at a double root it is ½.
	slowest    = 0.4
	mostRounds = 20
)

// Settle readies the analysis for an optimal answer of the model, with the size of each of the solver's variables.
//
// An interior point lies some way from its bounds, and where slack and multiplier are both small it cannot tell which
// will vanish. So this guesses the active bounds, solves with those by Newton's method, and mends the guess until it is right.
func (a *Analysis) Settle(ctx context.Context, model form.Model, x []float64, duals form.Duals, span func(j int) float64) error {
	a.model, a.weak, a.pins, a.valley, a.obstacle = model, a.weak[:0], a.pins[:0], nil, nil
	a.load(x, duals, span)
	if ok, err := a.evaluateOrObject(ctx); !ok {
		return err
	}
	a.guessActiveBounds()
	previous, slow, factorized := math.Inf(1), 0, false
	for range mostRounds {
		if !factorized {
			if ok, err := a.factorizeOrObject(ctx); !ok {
				return err
			}
		}
		length, err := a.step(ctx)
		if err != nil {
			return err
		}
		if ok, err := a.evaluateOrObject(ctx); !ok {
			return err
		}
		factorized = a.form.User.Linear || a.drift() <= steady
		switch exact := a.form.User.Linear || length <= settled && factorized; {
		case a.mendActiveBounds(exact):
			length, slow, factorized = math.Inf(1), 0, false
		case exact:
			a.findWeakBounds()
			return a.surveyValley(ctx)
		case length < slowest*previous:
			slow = 0
		case slow > 0:
			a.obstacle = a.blame(a.answer) // the steps run along the null space
			return nil
		default:
			slow++
		}
		previous = length
	}
	a.obstacle = &Obstacle{Kind: Unsettled}
	return nil
}

func (a *Analysis) evaluateOrObject(ctx context.Context) (ok bool, err error) {
	undefined, err := a.evaluate(ctx)
	if undefined != nil {
		a.obstacle = &Obstacle{Kind: Undefined, Operation: undefined.Operation}
	}
	return undefined == nil && err == nil, err
}

func (a *Analysis) factorizeOrObject(ctx context.Context) (ok bool, err error) {
	if !a.hasHessian() && a.freedom() > 0 {
		a.obstacle = &Obstacle{Kind: NoHessian}
		return false, nil
	}
	for {
		a.rescale()
		a.assemble()
		curvature, err := a.factorize(ctx)
		if err != nil || curvature == kkt.Positive {
			return err == nil, err
		}
		if curvature == kkt.Negative {
			a.obstacle = &Obstacle{Kind: SingularHessian}
			return false, nil
		}
		if err := a.findNullVector(ctx); err != nil {
			return false, err
		}
		if cause := a.blame(a.answer); cause.Kind != SingularHessian || !a.pin(a.answer) {
			a.obstacle = cause
			return false, nil
		}
	}
}

// freedom is the number of free variables less that of active rows.
func (a *Analysis) freedom() (count int) {
	for column, k := range a.origins {
		if !a.isKnown(k) {
			count += int(a.signOf(column))
		}
	}
	return count
}

func (a *Analysis) guessActiveBounds() {
	for k := range a.bodies {
		if b := &a.bodies[k]; b.kept && b.active != Both {
			if side, slack := b.nearest(); b.pressure(side) > max(slack, negligible) {
				b.active = side
			}
		}
	}
}

// step is Newton's, towards the active bounds. It returns its length, as a share of the sizes and the pulls.
func (a *Analysis) step(ctx context.Context) (length float64, err error) {
	for k := range a.bodies {
		switch b := &a.bodies[k]; {
		case !b.kept:
			a.known[k] = 0
		case b.active != Neither:
			a.known[k] = b.bound(b.active) - b.value
		case a.isRow(k):
			a.known[k] = b.multiplier
		default:
			a.known[k] = -b.multiplier
		}
	}
	if _, err := a.complete(ctx); err != nil {
		return 0, err
	}
	for k, change := range a.u {
		switch b := &a.bodies[k]; {
		case !b.kept:
		case a.isRow(k):
			b.multiplier, length = b.multiplier-change, max(length, math.Abs(change)/b.pull)
		default:
			b.value, length = b.value+change, max(length, math.Abs(change)/b.size)
		}
	}
	return length, nil
}

// mendActiveBounds holds the bounds that are broken, and lets go of those that pull the wrong way or, once
// the point is exact, hardly at all. It reports whether there were any.
func (a *Analysis) mendActiveBounds(exact bool) (mended bool) {
	for k := range a.bodies {
		b := &a.bodies[k]
		switch side, slack := b.nearest(); {
		case !b.kept || b.active == Both || b.active == pinned:
		case b.active == Neither && slack < -negligible:
			b.active, b.needed, mended = side, true, true
		case b.active == Neither:
		case b.pressure(b.active) < -negligible, exact && !b.needed && b.pressure(b.active) < negligible:
			b.active, mended = Neither, true
		}
	}
	return mended
}

func (a *Analysis) findWeakBounds() {
	for k := range a.bodies {
		if b := &a.bodies[k]; b.active == Neither && !a.isBorder(k) {
			if _, slack := b.nearest(); slack <= negligible {
				a.weak = append(a.weak, k)
			}
		}
	}
}
