package interior

import (
	"context"
	"math"

	"github.com/saddle/saddle/newton"
)

// confirmMinimum ends the solve at a stationary point, unless it is a saddle point or a maximum.
func (a *auto) confirmMinimum(ctx context.Context) error {
	const mostEscapes = 5
	if a.k > 0 && a.shifts.streak == 0 && a.shifts.certain || a.escapes >= mostEscapes {
		return optimal() // the last matrix had the inertia of a minimum
	}
	bend, err := a.findDescent(ctx)
	if err != nil || bend == 0 {
		return orVerdict(err, optimal())
	}
	a.escapes++
	alpha, err := a.slideDown(ctx, bend)
	if err != nil || alpha == 0 {
		return orVerdict(err, optimal())
	}
	a.best.forget()
	a.detour = func(_ context.Context, st *step) error {
		st.Rule, st.Alpha, a.detour = newton.RuleCurvature, alpha, nil
		a.barrier.holdForGood(a.barrier.mu)
		a.progress = newProgress(a.opts.Memory)
		a.filter.clear()
		return nil
	}
	return nil
}

// slideDown puts the trial point along the direction that findDescent left, where the
// Lagrangian falls as its curvature promises. It returns the step length, or 0 if there is no such point.
func (a *auto) slideDown(ctx context.Context, bend float64) (float64, error) {
	f, v, d := a.form, a.cur, a.delta
	reach := max(1, maxAbs(v.x))
	lagrangian := func(p *point) float64 {
		return p.objective - dot(v.y, p.bodies[f.n:])
	}
	rows := make([]float64, f.m)
	clear(d.y)
	clear(d.w)
	for share := 0.5; share > 1e-4; share /= 4 {
		for _, sign := range []float64{1, -1} {
			for j := range d.x {
				d.x[j] = sign * reach * a.system.sol[j]
			}
			v.gradients.MulTransVec(rows, d.x)
			for k, at := range f.sides {
				if k < f.boundSides {
					d.s[k] = at.sign * d.x[at.body]
				} else {
					d.s[k] = at.sign * rows[int(at.body)-f.n]
				}
			}
			alpha := min(share, stepToBoundary(v.s, d.s, 0.9))
			if err := a.place(ctx, d, alpha, 0, Hessians); err != nil {
				return 0, err
			}
			promised := 0.5 * bend * alpha * alpha * reach * reach
			worthwhile := -promised > 100*a.opts.Tol*max(math.Abs(f.objectiveScale), math.Abs(v.objective))
			if a.defined && worthwhile && lagrangian(a.trial)-lagrangian(v) < 0.25*promised {
				return alpha, nil
			}
		}
	}
	return 0, nil
}
