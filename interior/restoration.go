package interior

import (
	"context"
	"errors"
	"math"

	"github.com/saddle/saddle/newton"
)

// restoration reduces the violation when no Newton step is acceptable. It runs
// the same loop on the elastic problem, and each of its steps is a step of the outer solve.
type restoration struct {
	outer   *auto
	problem *elastic
	inner   *auto
	last    Iteration // the inner solve's latest step
	target  float64   // the violation at which the outer solve may resume
	origin  int       // the outer iteration at which the inner solve last started
}

// restoreOrRestart is the detour taken when the line search has failed.
func (a *auto) restoreOrRestart(ctx context.Context, st *step) error {
	a.detour = nil
	switch {
	case a.best.class == nearlyOptimal:
		return a.nearlyOptimal()
	case a.isRestoration():
		return conclude(newton.Stalled, "no step reduces the violation")
	case a.convex && a.best.class >= feasible, a.quality.infeasibility <= a.opts.Tol && a.cur.violation <= 1e-2*a.filter.small:
		return a.restart(ctx, st, a.stuck())
	}
	if a.restoration == nil {
		var err error
		if a.restoration, err = newRestoration(a); err != nil {
			return err
		}
	}
	r := a.restoration
	if !a.barrier.held {
		a.hold()
	}
	a.filter.add(filterEntry{a.cur.violation, a.merit(a.cur)})
	r.target = 0.9 * a.cur.violation
	if a.convex {
		r.target = 0 // settle once and for all whether it is feasible
	} else if a.isBlocked() {
		r.target = 1e-3 * a.cur.violation
	}
	return r.enter(ctx, st)
}

// enter starts the inner solve from the outer iterate, and takes its first step.
func (r *restoration) enter(ctx context.Context, st *step) error {
	if err := r.start(ctx); err != nil {
		return err
	}
	r.outer.detour = r.step
	return r.step(ctx, st)
}

func newRestoration(outer *auto) (*restoration, error) {
	r := &restoration{outer: outer, problem: newElastic(outer.solver)}
	opts := outer.opts
	opts.MaxIter, opts.ReportIterates, opts.WarmStart = math.MaxInt, false, false
	s, err := newSolver(r.problem, opts, outer.work)
	if err != nil {
		return nil, err
	}
	s.model.work = &work{} // the outer evaluator counts the calls
	s.observe.Iteration = func(it Iteration) { r.last = it }
	r.inner = s.mode.(*auto)
	r.inner.proximity = make([]float64, outer.form.n)
	return r, nil
}

// step is the detour of a solve that is restoring.
func (r *restoration) step(ctx context.Context, st *step) error {
	outer, inner := r.outer, r.inner
	err := inner.stop(ctx)
	if outer.convex && outer.best.class >= feasible {
		err = optimal()
	}
	if err == nil {
		backtracks := outer.work.backtracks
		err = inner.iterate(ctx)
		outer.work.backtracks = backtracks // the outer step counts them
	}
	if end, ok := errors.AsType[*verdict](err); ok {
		return r.finish(ctx, st, end)
	}
	if err != nil {
		return err
	}
	st.Rule, st.Backtracks = newton.RuleRestoration, st.Backtracks+r.last.Backtracks
	st.Alpha, st.DualAlpha, st.Regularization = r.last.Alpha, r.last.DualAlpha, r.last.Regularization
	st.Delta, st.Sigma, st.Mu, st.Forcing = r.last.Delta, r.last.Sigma, r.last.Mu, r.last.Forcing
	st.InnerResidualNorm = r.last.InnerResidualNorm

	if err := r.follow(ctx); err != nil {
		return err
	}
	t := outer.trial
	if t.violation <= r.target && outer.filter.admits(filterEntry{t.violation, outer.merit(t)}) {
		return r.resume(ctx)
	}
	return nil
}

// follow moves the outer trial point to the inner iterate.
func (r *restoration) follow(ctx context.Context) error {
	outer, v, t := r.outer, r.inner.cur, r.outer.trial
	bounds := outer.form.boundSides
	copy(t.x, v.x)
	copy(t.s[:bounds], v.s)
	copy(t.s[bounds:], v.s[bounds+len(r.problem.springs):])
	copy(t.w, outer.cur.w)
	clear(t.y)
	defined, err := outer.model.at(ctx, t, Gradients)
	if !defined {
		return outer.lostDomain(err)
	}
	t.resetSlacks()
	t.measurePrimal()
	t.measureDual()
	return nil
}

// resume hands the trial point back to the outer solve, with new multipliers.
func (r *restoration) resume(ctx context.Context) error {
	a, t := r.outer, r.outer.trial
	a.detour, a.progress.blocked = nil, 0
	a.progress.forget()
	for k, s := range t.s {
		t.w[k] = min(a.barrier.mu/s, 1e3)
	}
	return a.mustEvaluate(ctx, t)
}

// finish decides what the end of the inner solve means for the outer one.
func (r *restoration) finish(ctx context.Context, st *step, end *verdict) error {
	a := r.outer
	a.detour = nil
	switch {
	case a.convex && a.best.class >= feasible:
		return a.restart(ctx, st, a.stuck())
	case a.quality.infeasibility <= a.opts.AcceptableTol && a.k > r.origin:
		a.filter.clear() // feasible, so only the filter's memory stood in the way
		st.Rule, st.Alpha = newton.RuleRestoration, 0
		if err := r.follow(ctx); err != nil {
			return err
		}
		return r.resume(ctx)
	case end.status != newton.Optimal && a.k > r.origin+1:
		return r.enter(ctx, st)
	case end.status != newton.Optimal || a.best.class >= feasible:
		return a.restart(ctx, st, a.stuck())
	case a.form.user.Linear:
		return conclude(newton.Infeasible, "no point satisfies the rows and the bounds")
	default:
		return a.restart(ctx, st, conclude(newton.Infeasible,
			"the violation has a local minimum that is not feasible; relax the rows, or try another start"))
	}
}
