package interior

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/saddle/saddle/newton"
)

// restartPlan is one way to begin again. The new x is share·(the user's start) + offset,
// or else the best point so far, disturbed by noise and pushed inside the bounds.
type restartPlan struct {
	fromBest                   bool
	share, offset, noise, push float64
	proximal                   float64 // see shifter
	spread                     float64 // if not 0, a convex program gets a centred start this far inside
}

// restartPlans differ in their tactics as well as their points, since a degenerate model that defeats one often yields to another.
var restartPlans = [...]restartPlan{
	{fromBest: true, push: 1e-3, proximal: 1e-6},
	{share: 1, push: coldPush, proximal: 1e-10},
	{share: 1, noise: 0.1, push: 0.3, proximal: 1e-6, spread: 1e4},
	{offset: 1, noise: 0.01, push: coldPush, proximal: 1e-8},
	{noise: 0.01, push: coldPush, proximal: 1e-8, spread: 1e8},
	{share: 1, noise: 1, push: 0.1, proximal: 1e-10},
}

// restart begins again by the next plan. When the plans are spent, it ends the solve with the given verdict.
func (a *auto) restart(ctx context.Context, st *step, end error) error {
	for a.restarts < len(restartPlans) && a.form.n > 0 {
		plan := restartPlans[a.restarts]
		a.restarts++
		if plan.fromBest && (a.best.class < feasible || a.convex) {
			continue
		}
		if err := a.startBy(ctx, plan); !hasStatus(err, newton.Undefined) {
			a.detour, a.best.age, st.Rule, st.Alpha = nil, 0, newton.RuleRestart, 1
			return err
		}
	}
	return end
}

func (a *auto) startBy(ctx context.Context, plan restartPlan) error {
	f, t := a.form, a.trial
	random := rand.New(rand.NewPCG(3, uint64(a.restarts)))
	for j, variable := range f.variables {
		x := plan.share*f.user.Start[variable] + plan.offset
		if plan.fromBest {
			x = a.best.x[variable]
		}
		t.x[j] = x + plan.noise*min(max(1, math.Abs(x)), f.upper[j]-f.lower[j])*(2*random.Float64()-1)
	}
	clear(t.y)
	err := a.findDomain(ctx, t, plan.push)
	if err != nil {
		return err
	}
	centred := a.convex && len(t.s) > 0 && plan.spread > 0
	if centred {
		err = a.startCentred(ctx, t, plan.spread)
	} else {
		err = a.startMultipliers(ctx, t)
	}
	if err == nil {
		err = a.mustEvaluate(ctx, t)
	}
	if err != nil {
		return err
	}
	a.resetSafeguards(t)
	a.shifts.proximal = plan.proximal
	if plan.fromBest {
		a.barrier.holdForGood(1e-3)
	} else if !centred {
		a.barrier.holdForGood(0.1)
	}
	return nil
}
