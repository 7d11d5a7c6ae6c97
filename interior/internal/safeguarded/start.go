package safeguarded

import (
	"context"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/start"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// begin scales the model, chooses the tactics, and sets v₀.
func (m *Mode) begin(ctx context.Context) (phase, error) {
	r := m.run
	if err := starter(r).Place(ctx, r.Cur, r.Trial, r.Settings.Scaling, m.push()); err != nil {
		return stepping, err
	}
	if err := r.Evaluated(ctx); err != nil {
		return stepping, err
	}
	m.guards.tactics = tacticsFor(r.Form.User.Linear && r.System.LooksConvex(r.Cur))
	if !areEquations(r.Cur) {
		return stepping, m.startBarrier(ctx, r.Cur, r.Settings.WarmStart)
	}
	m.equations = newEquations(r)
	m.guards.reset(r.Cur)
	if r.Settings.BoundPush == 0 {
		if err := m.equations.unpush(ctx); err != nil {
			return equating, err
		}
	}
	m.equations.begin(r.Cur)
	return equating, nil
}

func (m *Mode) push() start.Push {
	switch o := m.run.Settings; {
	case o.BoundPush > 0:
		return start.Push{Share: o.BoundPush, Kind: start.Absolute}
	case o.KeepsUnits: // an answer that still holds then passes the test as it stands
		return start.Push{Share: start.WarmPush, Kind: start.Sparing}
	case o.WarmStart:
		return start.Push{Share: start.WarmPush, Kind: start.Gentle}
	default:
		return start.Push{Share: start.ColdPush, Kind: start.Gentle}
	}
}

// startBarrier gives v, which has been evaluated, its slacks and multipliers.
func (m *Mode) startBarrier(ctx context.Context, v *iterate.Point, warm bool) (err error) {
	switch {
	case warm:
		start.Warm(v, m.push())
	case m.guards.tactics.startsCentred && len(v.S) > 0:
		err = starter(m.run).Centred(ctx, v, 1)
	default:
		err = starter(m.run).Cold(ctx, v, start.Weight(v))
	}
	if err == nil {
		err = m.trial.mustEvaluate(ctx, v)
	}
	m.guards.reset(v)
	return err
}

// abandonEquations hands a system that Newton's method cannot solve to the barrier, which keeps further from the bounds.
func (m *Mode) abandonEquations(ctx context.Context, st *loop.Step) error {
	r, t := m.run, m.run.Trial
	if r.Best.Class() == judge.NearlyOptimal && vector.MaxAbs(r.Cur.Gradient) == 0 {
		return m.nearlyOptimal(judge.Optimal())
	}
	t.Set(iterate.Unknowns{X: m.equations.origin})
	t.ClearMultipliers()
	if err := starter(r).Enter(ctx, t, start.Push{Share: start.ColdPush, Kind: start.Gentle}); err != nil {
		return err
	}
	r.Best.Renew()
	st.Rule, st.Alpha = newton.RuleRestart, 1
	return m.startBarrier(ctx, t, false)
}

// returnToStart goes back to the user's start, with next to no barrier.
func (m *Mode) returnToStart(ctx context.Context, st *loop.Step) error {
	const products = 1e-8 // empirical
	r, t := m.run, m.run.Trial
	t.Reset()
	if err := starter(r).Enter(ctx, t, m.push()); err != nil {
		return err
	}
	t.SetSlacks(start.WarmPush)
	t.SetSides(func(k int, _ form.Side) (s, w float64) { return t.S[k], products / t.S[k] })
	err := starter(r).FitLambda(ctx, t)
	if err == nil {
		err = m.trial.mustEvaluate(ctx, t)
	}
	m.guards.reset(t)
	m.guards.barrier.HoldForGood(products)
	m.restarts.count = len(restartPlans) // there is an answer to fall back on
	st.Rule, st.Alpha = newton.RuleRestart, 1
	return err
}

func starter(r *loop.Run) start.Starter { return start.Starter{Model: &r.Model, System: r.System} }
