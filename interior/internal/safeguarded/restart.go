package safeguarded

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/start"
	"github.com/saddle/saddle/newton"
)

// restartPlan is one way to begin again. The new x is share·(the user's start) + offset,
// or else the best point so far, disturbed by noise and pushed inside the bounds.
type restartPlan struct {
	fromBest                   bool
	share, offset, noise, push float64
	proximal                   float64 // see control.Shifts
	spread                     float64 // if not 0, a convex program gets a centred start this far inside
}

// restartPlans differ in their tactics as well as their points, since a degenerate model that defeats one often yields to another. Empirical.
var restartPlans = [...]restartPlan{
	{fromBest: true, push: 1e-3, proximal: 1e-6},
	{share: 1, push: start.ColdPush, proximal: 1e-10},
	{share: 1, noise: 0.1, push: 0.3, proximal: 1e-6, spread: 1e4},
	{offset: 1, noise: 0.01, push: start.ColdPush, proximal: 1e-8},
	{noise: 0.01, push: start.ColdPush, proximal: 1e-8, spread: 1e8},
	{share: 1, noise: 1, push: 0.1, proximal: 1e-10},
}

// The ρ that a restart holds: μ₀ of Wächter and Biegler, and from the best point an empirical one.
const restartRho, nearRestartRho = 0.1, 1e-3

// restarts begins the solve again when nothing else helps.
type restarts struct {
	run    *loop.Run
	guards *guards
	trial  *trial
	count  int
}

func (s *restarts) remain() bool { return s.count < len(restartPlans) }

// next begins again by the next plan. When the plans are spent, it ends the solve with the given verdict.
func (s *restarts) next(ctx context.Context, st *loop.Step, end error) error {
	r := s.run
	for s.remain() && r.Form.N > 0 {
		plan := restartPlans[s.count]
		s.count++
		if plan.fromBest && (r.Best.Class() < judge.Feasible || s.guards.tactics.startsCentred) {
			continue
		}
		if err := s.follow(ctx, plan); !judge.Is(err, newton.Undefined) {
			r.Best.Renew()
			st.Rule, st.Alpha = newton.RuleRestart, 1
			return err
		}
	}
	return end
}

func (s *restarts) follow(ctx context.Context, plan restartPlan) error {
	r, g, t := s.run, s.guards, s.run.Trial
	s.scatter(plan)
	err := starter(r).Enter(ctx, t, start.Push{Share: plan.push})
	if err != nil {
		return err
	}
	centred := g.tactics.startsCentred && len(t.S) > 0 && plan.spread > 0
	if centred {
		err = starter(r).Centred(ctx, t, plan.spread)
	} else {
		err = starter(r).Cold(ctx, t, 1)
	}
	if err == nil {
		err = s.trial.mustEvaluate(ctx, t)
	}
	if err != nil {
		return err
	}
	g.reset(t)
	g.shifts.Proximal = plan.proximal
	if plan.fromBest {
		g.barrier.HoldForGood(nearRestartRho)
	} else if !centred {
		g.barrier.HoldForGood(restartRho)
	}
	return nil
}

// scatter sets the trial point's x. The noise is seeded, so a solve repeats exactly.
func (s *restarts) scatter(plan restartPlan) {
	f, t := s.run.Form, s.run.Trial
	random := rand.New(rand.NewPCG(3, uint64(s.count)))
	t.SetX(func(j int) float64 {
		x := plan.share*f.StartX(j) + plan.offset
		if plan.fromBest {
			x = f.FromUser(s.run.Best.Solution.X, j)
		}
		return x + plan.noise*min(max(1, math.Abs(x)), f.Upper[j]-f.Lower[j])*(2*random.Float64()-1)
	})
	t.ClearLambda()
}
