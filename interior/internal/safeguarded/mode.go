// Package safeguarded is mode auto. It takes Algorithm 3.1's steps while they work, and adds safeguards when they do not.
//
// It runs freely, with σ from a predictor, while ‖H‖ falls against its recent
// maximum. Otherwise it holds ρ and searches by a filter that sees the objective,
// until ‖H‖ falls again (Nocedal, Wächter and Waltz). When no step is acceptable
// it leaves Newton's steps for a while: see phase.
package safeguarded

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/newton"
)

// phase is what makes the next trial point. Only this file assigns it: each part returns the phase that should follow.
type phase int

const (
	stepping   phase = iota // Newton's step, judged by (47) or by the filter
	equating                // there is no objective, so the rows are solved alone
	abandoning              // that has failed, so the barrier takes over
	recovering              // that has failed, so restoration begins, or else a restart
	restoring               // the violation is being reduced
	penalizing              // the violation is priced in the objective
	restarting              // steps are accepted, but lead nowhere
	returning               // an optimum is worse than the start, so the solve goes back there
	escaping                // a stationary point that is no minimum is being left
)

// Mode holds the parts, and the order in which they are tried.
type Mode struct {
	run   *loop.Run
	phase phase

	guards      *guards
	direction   *direction
	trial       *trial
	search      *search
	restoration restoration
	restarts    restarts
	penalty     penalty
	escape      escape
	feasibility feasibility
	returned    bool       // to the start
	equations   *equations // if the model is a system of them

	// anchor is set if this solve is itself a restoration.
	anchor *anchor
}

// New returns mode auto for a run.
func New(r *loop.Run) *Mode {
	g := newGuards(r)
	t := newTrial(r, g)
	d := newDirection(r, g)
	m := &Mode{run: r, guards: g, trial: t, direction: d, search: newSearch(r, g, t, &d.goal)}
	m.Renew()
	return m
}

// Renew readies the mode for its run's next solve. It keeps the room for Newton's steps, and frees that of the other phases.
func (m *Mode) Renew() {
	r, g, t := m.run, m.guards, m.trial
	t.alpha, t.defined, m.search.wary = 0, false, false
	*m = Mode{
		run: r, guards: g, trial: t, direction: m.direction, search: m.search,
		restarts: restarts{run: r, guards: g, trial: t}, escape: escape{run: r, guards: g, trial: t},
	}
	m.restoration = restoration{run: r, guards: g, trial: t, restarts: &m.restarts}
	m.penalty = penalty{run: r, guards: g, trial: t, restoration: &m.restoration, restarts: &m.restarts}
}

// Start sets v₀, and the first phase.
func (m *Mode) Start(ctx context.Context) (err error) {
	m.phase, err = m.begin(ctx)
	return err
}

// Stop ends the solve if it can, and otherwise chooses the next phase.
func (m *Mode) Stop(ctx context.Context) (err error) {
	if m.phase, err = m.review(ctx); m.setsAside(err) {
		m.phase, err = returning, nil
	}
	return err
}

// Direct finds Δv, in the phase that has one.
func (m *Mode) Direct(ctx context.Context, st *loop.Step) error {
	m.trial.alpha = 0
	if m.phase == equating {
		found, err := m.equations.step.find(ctx, st)
		if st.SkipTest = !found || st.Delta >= 1; !found {
			m.phase = abandoning
		}
		return err
	}
	if st.SkipTest = m.phase != stepping; st.SkipTest {
		return nil
	}
	m.guards.steerBarrier()
	m.run.System.Linearize(m.run.Cur)
	if m.anchor != nil {
		m.anchor.pull(m.run.System, m.guards.barrier.Rho())
	}
	found, err := m.direction.find(ctx, st)
	if err == nil && !found {
		m.phase = recovering
	}
	st.SkipTest = !found || m.guards.barrier.Held() || st.Delta+st.Sigma >= 1
	return err
}

// Limit keeps s and w positive by a share of their values, which stands in for (45) and (46).
func (m *Mode) Limit(ctx context.Context, st *loop.Step) (err error) {
	if m.phase != stepping {
		return nil
	}
	st.Alpha, st.DualAlpha = m.guards.stepLengths(m.run.Delta)
	if m.guards.trustsStart() && !st.SkipTest && st.Regularization == 0 {
		err = m.trial.stepPastBounds(ctx, st)
	}
	m.guards.progress.NoteLength(st.Alpha)
	return err
}

// MoveTrial offers (47) a point along Δv, unless its ‖H‖ would mislead.
func (m *Mode) MoveTrial(ctx context.Context, st *loop.Step, alpha float64) (float64, error) {
	if m.phase == equating {
		return m.equations.move(ctx, alpha)
	}
	t := m.trial
	if alpha != t.alpha {
		if err := t.place(ctx, m.run.Delta, alpha, st.DualAlpha, form.Hessians); err != nil || !t.defined {
			return math.NaN(), err
		}
		t.alpha = alpha
	}
	if t.misleads() {
		return math.NaN(), nil
	}
	return m.run.Trial.Norm, nil
}

// Rescue makes the trial point when (47) has not.
func (m *Mode) Rescue(ctx context.Context, st *loop.Step) (err error) {
	if m.phase == stepping {
		if accepted, err := m.searchFilter(ctx, st); accepted || err != nil {
			return err
		}
		m.phase = recovering
	}
	if m.phase == equating {
		st.Rule = newton.RuleFilter
		if accepted, err := m.equations.damp(ctx, st); accepted || err != nil {
			return err
		}
		m.phase = abandoning
	}
	abandoned := m.phase == abandoning
	switch m.phase {
	case abandoning:
		m.phase, err = stepping, m.abandonEquations(ctx, st)
	case returning:
		m.phase, err = stepping, m.returnToStart(ctx, st)
	case restoring:
		m.phase, err = m.restoration.step(ctx, st)
	case penalizing:
		m.phase, err = m.penalty.step(ctx, st)
	case restarting:
		m.phase, err = m.restart(ctx, st)
	case escaping:
		m.phase, err = stepping, m.escape.take(ctx, st)
	default:
		m.phase, err = m.recover(ctx, st)
	}
	if err == nil && !abandoned && st.Rule == newton.RuleRestart && m.equations != nil {
		m.phase = equating // from each new point, Newton's method has the first try
		m.equations.begin(m.run.Trial)
	}
	return err
}

func (m *Mode) searchFilter(ctx context.Context, st *loop.Step) (accepted bool, err error) {
	st.Rule = newton.RuleFilter
	if m.anchor == nil && m.guards.leavesNoRoom(st) {
		return false, nil
	}
	if accepted, err = m.search.find(ctx, st); accepted && err == nil {
		err = m.trial.tameMultipliers(ctx, st)
	}
	return accepted, err
}

// recover follows a failed line search.
func (m *Mode) recover(ctx context.Context, st *loop.Step) (phase, error) {
	const negligible = 1e-2 // of a small violation. Empirical
	r, g := m.run, m.guards
	switch {
	case r.Best.Class() == judge.NearlyOptimal:
		err := m.settle(ctx)
		if err == nil {
			err = m.escape.take(ctx, st)
		}
		return stepping, err
	case m.anchor != nil:
		return stepping, judge.Conclude(newton.Stalled, "no step reduces the violation")
	case m.mayPenalize() && (m.restoration.resumed || r.Quality.Feasible): // the violation is not what is at fault
		return m.penalty.begin(ctx, st)
	case g.knownFeasible(), r.Quality.Feasible && r.Cur.Violation <= negligible*g.filter.Small():
		return stepping, m.restarts.next(ctx, st, m.trial.stuck())
	default:
		return m.restoration.begin(ctx, st)
	}
}

func (m *Mode) restart(ctx context.Context, st *loop.Step) (phase, error) {
	if m.mayPenalize() {
		return m.penalty.begin(ctx, st)
	}
	return stepping, m.restarts.next(ctx, st, m.trial.stuck())
}

// mayPenalize is false inside a restoration, once there is an answer, and for a system of equations, which has no objective to weigh.
func (m *Mode) mayPenalize() bool {
	return m.anchor == nil && m.equations == nil && !m.returned && m.penalty.remains()
}

// resume puts a restoration's own solve back to Newton's steps.
func (m *Mode) resume() { m.phase, m.escape.count = stepping, 0 }
