package interior

import (
	"context"
	"math"
	"math/rand/v2"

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
		a.barrier.held, a.barrier.bar = true, 0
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

// restartPlans says where each restart begins: at share·(the user's start) + offset, with noise.
var restartPlans = [...]struct{ share, offset, noise, push float64 }{
	{1, 0, 0, coldPush},
	{1, 0, 0.1, 0.3},
	{0, 1, 0.01, coldPush},
	{0, 0, 0.01, coldPush},
	{1, 0, 1, 0.1},
}

// restart begins again from a point near the user's start, with more cautious
// tactics. When the restarts are spent, it ends the solve with the given verdict.
func (a *auto) restart(ctx context.Context, st *step, end error) error {
	if a.restarts++; a.restarts > 5 || a.form.n == 0 {
		return end
	}
	f, t := a.form, a.trial
	random := rand.New(rand.NewPCG(3, uint64(a.restarts)))
	plan := restartPlans[a.restarts-1]
	for j, variable := range f.variables {
		x := plan.share*f.user.Start[variable] + plan.offset
		t.x[j] = x + plan.noise*min(max(1, math.Abs(x)), f.upper[j]-f.lower[j])*(2*random.Float64()-1)
	}
	clear(t.y)
	if err := a.findDomain(ctx, t, plan.push); err != nil {
		return end
	}
	start := a.startMultipliers
	centred := a.convex && len(t.s) > 0 && a.restarts%2 == 0
	if centred {
		start = a.startCentred
	}
	if err := start(ctx, t); err != nil {
		return err
	}
	if defined, err := a.evaluate(ctx, t); err != nil || !defined {
		return end
	}
	a.resetSafeguards(t)
	a.best.age = 0
	if !centred {
		a.barrier.held, a.barrier.bar, a.barrier.mu = true, 0, 0.1
	}
	a.detour, st.Rule, st.Alpha = nil, newton.RuleRestart, 1
	return nil
}
