package safeguarded

import (
	"context"
	"errors"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/start"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// The weight of the objective, against elasticCost for the violation: at the user's start, and at a later iterate. All empirical.
const startWeight, laterWeight, weightFall, leastWeight = 10, 0.1, 0.1, 1e-8

// The weight is too large if the violation stays above this power of ρ (Leyffer,
// López-Calva and Nocedal, 2006) while a multiplier is at this empirical share of its bound.
const violationPower, saturatedShare = 0.4, 0.9

// All empirical.
const (
	leastRhoShare    = 1e-4 // of the weight, which leaves the iterate room to move
	nearMinimum      = 1e-2 // an optimality error
	penaltyPatience  = 150  // iterations that Newton's steps get to become feasible and convex
	runawayViolation = 1e4  // times the first, which shows that the objective outbids any price
)

// penalty minimises the objective plus a price on the violation, by the same loop on the elastic model. That model has an interior
// and bounded multipliers even where the user's has neither, as with complementarity. Each of its steps is a step of the outer solve.
type penalty struct {
	run         *loop.Run
	guards      *guards
	trial       *trial
	restoration *restoration // which lends its inner solve
	restarts    *restarts

	inner   *restorer // once it has begun
	attempt int       // the count of restarts when it last began
	rho     float64   // of the inner solve's last step
	ceiling float64   // of the violation
}

// remains reports whether it is untried since the last restart, and could help: linear rows always have multipliers.
func (p *penalty) remains() bool {
	return (p.inner == nil || p.attempt < p.restarts.count) && p.run.Form.M > 0 && !p.run.Form.User.Linear
}

// isDue reports whether Newton's steps have had their time, and are not closing in on a minimum.
func (p *penalty) isDue() bool {
	const (
		bentBy = 1e-2 // a shift that is more than rounding needs
		idle   = 10   // iterations; both are empirical
	)
	r, g := p.run, p.guards
	lost := !r.Quality.NearlyFeasible && max(r.Best.Age(), g.progress.Blocked()) >= idle
	return p.inner == nil && r.K >= penaltyPatience && g.progress.Aimless() >= idle && (lost || g.shifts.Shifted() && g.shifts.Last() > bentBy)
}

// begin starts the inner solve, and takes its first step. The first time, unless a minimum
// is near, it goes back to the user's start, which a failed search may have left far behind.
func (p *penalty) begin(ctx context.Context, st *loop.Step) (next phase, err error) {
	if p.attempt = p.restarts.count; p.inner == nil {
		if p.inner, err = p.restoration.restorer(); err != nil {
			return stepping, err
		}
		if p.run.Quality.Lenient > nearMinimum {
			return p.enterAtStart(ctx, st, startWeight)
		}
	} else { // an even shift has had its try
		p.inner.run.System.ShareShift(true)
	}
	return p.enter(ctx, st, p.run.Cur, laterWeight, leastRhoShare*laterWeight)
}

func (p *penalty) enterAtStart(ctx context.Context, st *loop.Step, weight float64) (phase, error) {
	t := p.run.Trial
	t.Reset()
	if err := starter(p.run).Enter(ctx, t, start.Push{Share: start.ColdPush}); err != nil {
		return stepping, err
	}
	t.SetSlacks(start.ColdPush)
	t.MeasurePrimal()
	return p.enter(ctx, st, t, weight, restartRho*startWeight)
}

func (p *penalty) enter(ctx context.Context, st *loop.Step, from *iterate.Point, weight, rho float64) (phase, error) {
	p.inner.model.weight, p.rho, p.ceiling = weight, 0, runawayViolation*max(1, from.Violation)
	if defined, err := p.inner.start(ctx, from, rho, false); !defined {
		return stepping, p.trial.lostDomain(err)
	}
	if from != p.run.Cur { // the start is no point to stay near
		clear(p.inner.mode.anchor.weights)
	}
	p.run.Best.Renew()
	p.guards.progress.Reset()
	return p.step(ctx, st)
}

func (p *penalty) step(ctx context.Context, st *loop.Step) (phase, error) {
	inner := p.inner
	err := inner.mode.Stop(ctx)
	rho := inner.mode.guards.barrier.Rho()
	if p.isTooCheap(err, rho) {
		if inner.model.weight < leastWeight {
			return p.restoration.begin(ctx, st)
		}
		err = inner.reweigh(ctx, weightFall)
		p.run.Best.Renew()
	}
	if p.rho = rho; err == nil {
		err = inner.run.Iterate(ctx, inner.mode)
	}
	if _, ended := errors.AsType[*judge.Verdict](err); ended {
		return stepping, p.handBack(ctx, st)
	}
	if err != nil {
		return stepping, err
	}
	inner.report(st)
	switch err := p.follow(ctx); {
	case err != nil || p.run.Trial.Violation <= p.ceiling:
		return penalizing, err
	case inner.model.weight < leastWeight:
		return p.restoration.begin(ctx, st)
	default:
		return p.enterAtStart(ctx, st, weightFall*inner.model.weight)
	}
}

// isTooCheap reports whether the inner solve would rather pay for a violation than remove it.
func (p *penalty) isTooCheap(end error, rho float64) bool {
	if p.run.Quality.NearlyFeasible {
		return false
	}
	v := p.inner.run.Cur
	elastics := v.X[p.run.Form.N:]
	return judge.Is(end, newton.Optimal) || judge.Is(end, newton.Unbounded) ||
		rho < p.rho && vector.MaxAbs(elastics) > math.Pow(p.rho, violationPower) && vector.MaxAbs(v.Y) > saturatedShare*elasticCost
}

// follow moves the outer trial point to the inner iterate, whose multipliers are the user's times the weight.
func (p *penalty) follow(ctx context.Context) error {
	t, v, weight := p.run.Trial, p.inner.run.Cur, p.inner.model.weight
	p.inner.project(t, p.run.Cur.W)
	t.SetSides(func(k int, _ form.Side) (s, w float64) { return t.S[k], v.W[p.inner.side(k)] / weight })
	t.SetY(func(i int) float64 { return v.Y[i] / weight })
	return p.trial.mustEvaluate(ctx, t)
}

// handBack lets Newton's steps on the user's model go on from where the inner solve has ended.
func (p *penalty) handBack(ctx context.Context, st *loop.Step) error {
	st.Rule = newton.RuleRestoration
	err := p.follow(ctx)
	p.guards.reset(p.run.Trial)
	p.guards.barrier.HoldForGood(p.rho / p.inner.model.weight)
	return err
}
