package safeguarded

import (
	"context"
	"errors"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/newton"
)

// The share of its violation at which the outer solve may resume: κ_resto of
// Wächter and Biegler, and an empirical one if that violation has long stood still.
const restoredShare, unblockedShare = 0.9, 1e-3

// largestResumedW bounds the multipliers that follow a restoration. Empirical.
const largestResumedW = 1e3

// restoration reduces the violation when no Newton step is acceptable. Each step of its inner solve is a step of the outer one.
type restoration struct {
	run      *loop.Run
	guards   *guards
	trial    *trial
	restarts *restarts

	inner   *restorer // made on first use
	target  float64   // the violation at which the outer solve may resume
	origin  int       // the outer iteration at which the inner solve last started
	resumed bool      // it has reached its target, and found no local minimum of the violation since
}

func (s *restoration) restorer() (inner *restorer, err error) {
	if s.inner == nil {
		s.inner, err = newRestorer(s.run)
	}
	return s.inner, err
}

// begin bars the iterate from the filter, and takes the first step away from it.
func (s *restoration) begin(ctx context.Context, st *loop.Step) (next phase, err error) {
	v, g := s.run.Cur, s.guards
	if _, err := s.restorer(); err != nil {
		return stepping, err
	}
	s.inner.model.weight = 0
	s.inner.run.System.ShareShift(false)
	if !g.barrier.Held() {
		g.hold()
	}
	g.filter.Add(g.pair(v))
	switch {
	case g.tactics.settlesFeasibility:
		s.target = 0
	case g.isBlocked():
		s.target = unblockedShare * v.Violation
	default:
		s.target = restoredShare * v.Violation
	}
	return s.enter(ctx, st)
}

// enter starts the inner solve, and takes its first step. A convex program's iterate has usually run far off, so it starts afresh.
func (s *restoration) enter(ctx context.Context, st *loop.Step) (phase, error) {
	if defined, err := s.inner.start(ctx, s.run.Cur, s.guards.barrier.Rho(), s.guards.tactics.startsCentred); !defined {
		return stepping, s.trial.lostDomain(err)
	}
	s.origin = s.run.K
	return s.step(ctx, st)
}

func (s *restoration) step(ctx context.Context, st *loop.Step) (phase, error) {
	err := s.inner.mode.Stop(ctx)
	if s.guards.knownFeasible() {
		return stepping, s.restarts.next(ctx, st, s.trial.stuck())
	}
	if err == nil {
		err = s.inner.run.Iterate(ctx, s.inner.mode)
	}
	if end, ok := errors.AsType[*judge.Verdict](err); ok {
		return s.finish(ctx, st, end)
	}
	if err != nil {
		return stepping, err
	}
	s.inner.report(st)
	if err := s.follow(ctx); err != nil {
		return stepping, err
	}
	if t := s.run.Trial; t.Violation <= s.target && s.guards.filter.Admits(s.guards.pair(t)) {
		return stepping, s.resume(ctx)
	}
	return restoring, nil
}

// follow moves the outer trial point to the inner iterate.
func (s *restoration) follow(ctx context.Context) error {
	t := s.run.Trial
	s.inner.project(t, s.run.Cur.W)
	if defined, err := s.run.Model.At(ctx, t, form.Gradients); !defined {
		return s.trial.lostDomain(err)
	}
	t.ResetSlacks()
	t.MeasurePrimal()
	t.MeasureDual()
	return nil
}

// resume hands the trial point back to the outer solve, with new multipliers.
func (s *restoration) resume(ctx context.Context) error {
	t, g := s.run.Trial, s.guards
	s.resumed = true
	g.progress.Unblock()
	g.progress.KeepLatest()
	t.SetSides(func(k int, _ form.Side) (slack, w float64) {
		return t.S[k], min(g.barrier.Rho()/t.S[k], largestResumedW)
	})
	return s.trial.mustEvaluate(ctx, t)
}

// offerLeastViolation has the iterate considered for the result. Variables that a violated
// row presses against their bounds are put on them, so that the result shows which bounds conflict.
func (s *restoration) offerLeastViolation(ctx context.Context) error {
	const pressing = 1e-3 * elasticCost // a multiplier. Empirical
	r, t := s.run, s.run.Trial
	t.Set(r.Cur.Unknowns)
	t.SetOnBounds(func(k int, at form.Side) bool {
		return s.inner.run.Cur.W[k] > pressing && r.Cur.S[k] < r.Settings.Tol*r.Judge.Span(int(at.Body))
	})
	defined, err := r.Model.At(ctx, t, form.Values)
	if t.MeasurePrimal(); !defined {
		t = r.Cur
	}
	r.Best.Favour(t, r.Quality)
	return err
}

// finish decides what the end of the inner solve means for the outer one.
func (s *restoration) finish(ctx context.Context, st *loop.Step, end *judge.Verdict) (phase, error) {
	r := s.run
	if end.Status == newton.Optimal && r.Best.Class() == judge.Infeasible {
		if err := s.offerLeastViolation(ctx); err != nil {
			return stepping, err
		}
	}
	switch {
	case r.Quality.NearlyFeasible && r.K > s.origin:
		s.guards.filter.Clear() // feasible, so only the filter's memory stood in the way
		st.Rule, st.Alpha = newton.RuleRestoration, 0
		if err := s.follow(ctx); err != nil {
			return stepping, err
		}
		return stepping, s.resume(ctx)
	case end.Status != newton.Optimal && r.K > s.origin+1:
		return s.enter(ctx, st)
	case end.Status != newton.Optimal || r.Best.Class() >= judge.Feasible:
		return stepping, s.restarts.next(ctx, st, s.trial.stuck())
	case r.Form.User.Linear && !judge.ProvesInfeasible(r.Cur, s.inner.run.Cur.Y):
		return stepping, s.restarts.next(ctx, st, s.trial.stuck())
	case r.Form.User.Linear:
		return stepping, judge.Conclude(newton.Infeasible, "no point satisfies the rows and the bounds")
	default:
		s.resumed = false
		return stepping, s.restarts.next(ctx, st, judge.Conclude(newton.Infeasible,
			"the violation has a local minimum that is not feasible; relax the rows, or try another start"))
	}
}
