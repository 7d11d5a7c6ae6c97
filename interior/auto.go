package interior

import (
	"context"
	"errors"
	"math"

	"github.com/saddle/saddle/newton"
)

// auto takes Algorithm 3.1's steps while they work, and adds safeguards when they do not.
//
// It runs freely, with σ from a predictor, while ‖H‖ falls against its recent
// maximum. Otherwise it holds ρ and searches by a filter that sees the objective,
// until ‖H‖ falls again (Nocedal, Wächter and Waltz). When no step is acceptable
// it takes a detour: restoration of feasibility, or a new start.
type auto struct {
	*solver
	barrier  barrier
	shifts   shifter
	filter   filter
	progress progress

	convex bool // a linear program, or a quadratic one that looks convex
	flat   bool // the objective has been constant, so only feasibility is sought

	goal       goal     // what Δv solves
	spare      unknowns // a second direction
	trialAlpha float64  // where along Δv the trial point has been fully evaluated, or 0
	defined    bool     // whether the model has a value at the trial point

	// detour, if set, makes the next trial point in place of a Newton step.
	detour            func(context.Context, *step) error
	restoration       *restoration
	restarts, escapes int
	// proximity is set if this solve is itself a restoration. It weighs the change in each variable.
	proximity []float64
}

func newAuto(s *solver) *auto {
	s.rule.MaxBacktracks = 0 // the filter shortens a step that (47) rejects
	return &auto{solver: s, flat: true, spare: s.form.newUnknowns()}
}

func (a *auto) isRestoration() bool { return a.proximity != nil }

func (a *auto) stop(ctx context.Context) error {
	a.progress.note(a.cur, a.quality, a.opts.AcceptableTol)
	if err := a.finishIfOnlyFeasibilityMatters(ctx); err != nil {
		return err
	}
	switch {
	case a.quality.error <= a.opts.Tol:
		return a.confirmMinimum(ctx)
	case a.progress.settled():
		if a.quality.error <= a.opts.AcceptableTol {
			if err := a.confirmMinimum(ctx); !hasStatus(err, newton.Optimal) {
				return err
			}
		}
		return a.nearlyOptimal()
	case a.k > 0 && a.judge.unbounded(a.trial, a.cur):
		return conclude(newton.Unbounded, "the objective improves without limit; bound the variables that grow")
	case a.isWandering() && a.restarts < len(restartPlans) && !a.isRestoration():
		a.detour = func(ctx context.Context, st *step) error { return a.restart(ctx, st, a.stuck()) }
	}
	return nil
}

func hasStatus(err error, status newton.Status) bool {
	end, ok := errors.AsType[*verdict](err)
	return ok && end.status == status
}

// isWandering reports whether steps are still accepted, but lead nowhere.
func (a *auto) isWandering() bool {
	return a.best.age >= 200 || a.convex && a.best.class == feasible && a.progress.jammed >= 8
}

func (a *auto) direct(ctx context.Context, st *step) error {
	a.trialAlpha = 0
	if st.skipTest = a.detour != nil; st.skipTest {
		return nil
	}
	a.steerBarrier()
	a.system.linearize(a.cur)
	if a.isRestoration() {
		// The first steps stay near where restoration began; later ones may go as far as they must.
		diagonal := a.system.diagonal[:len(a.proximity)]
		addScaled(diagonal, diagonal, math.Sqrt(a.barrier.mu), a.proximity)
		addScaled(a.proximity, a.proximity, -0.4, a.proximity)
	}
	found, err := a.correctInertia(ctx, st)
	if err == nil && !found {
		a.detour = a.restoreOrRestart
	}
	st.skipTest = !found || a.barrier.held
	return err
}

// limit keeps s and w positive by a share of their values, which stands in for (45) and (46).
func (a *auto) limit(ctx context.Context, st *step) error {
	if a.detour != nil {
		return nil
	}
	st.Alpha, st.DualAlpha = a.stepLengths(a.delta)
	var err error
	if a.trustsStart() && !st.skipTest && st.Regularization == 0 {
		err = a.reach(ctx, st)
	}
	a.progress.jammed = (a.progress.jammed + 1) * btoi(st.Alpha < 1e-2)
	return err
}

func (a *auto) moveTrial(ctx context.Context, st *step, alpha float64) (float64, error) {
	if alpha != a.trialAlpha {
		if err := a.place(ctx, a.delta, alpha, st.DualAlpha, Hessians); err != nil || !a.defined {
			return math.NaN(), err
		}
		a.trialAlpha = alpha
	}
	if a.misleads() {
		return math.NaN(), nil
	}
	return a.trial.norm, nil
}

// misleads reports whether the trial point is worse in a way that ‖H‖ does not show.
func (a *auto) misleads() bool {
	if a.convex {
		return false
	}
	t := a.trial
	violation, objective := a.progress.recentWorst()
	if t.norm > 10*a.cur.norm { // only an outlier in the window lets (47) pass this
		violation, objective = a.cur.violation, a.cur.objective
	}
	return t.violation > a.filter.ceiling ||
		t.violation >= violation && t.objective > objective && a.merit(t) > a.merit(a.cur)
}

func (a *auto) rescue(ctx context.Context, st *step) error {
	if a.detour == nil {
		accepted, err := a.searchFilter(ctx, st)
		if err != nil {
			return err
		}
		if accepted {
			return a.tameMultipliers(ctx, st)
		}
		a.detour = a.restoreOrRestart
	}
	return a.detour(ctx, st)
}

func (a *auto) nearlyOptimal() error {
	return conclude(newton.Optimal, "optimal solution found, to a tolerance of %.1e: no step gets nearer to tol", a.best.quality.error)
}

// stuck is the verdict when nothing is left to try.
func (a *auto) stuck() error {
	if !a.defined && a.model.undefined != nil {
		return a.lostDomain(nil)
	}
	return conclude(newton.Stalled, "no step makes progress; check that the model is smooth and well scaled, or try another start")
}

// lostDomain explains an evaluation that failed where no shorter step can help.
func (a *auto) lostDomain(err error) error {
	if err != nil {
		return err
	}
	return a.undefinedAt("however short the step", "bound the variables so that they stay inside its domain")
}
