package safeguarded

import (
	"context"

	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/newton"
)

// stallIterations is how long a run may go without a better point. Empirical.
const stallIterations = 200

// review returns the verdict on the iterate if there is one, and otherwise the phase that comes next.
func (m *Mode) review(ctx context.Context) (phase, error) {
	r, o := m.run, m.run.Settings
	m.guards.noteIterate()
	if err := m.feasibility.finish(ctx, r); err != nil {
		return m.phase, err
	}
	switch {
	case r.Quality.Error <= o.Tol:
		return escaping, m.confirmMinimum(ctx)
	case m.guards.progress.Settled():
		return escaping, m.settle(ctx)
	case r.K > 0 && r.Judge.Unbounded(r.Trial, r.Cur):
		return m.phase, judge.Conclude(newton.Unbounded, "the objective improves without limit; bound the variables that grow")
	case m.isWandering() && m.restarts.remain() && m.anchor == nil:
		return restarting, nil
	}
	return m.phase, nil
}

// confirmMinimum ends the solve at a stationary point, unless a way down from it has been found.
func (m *Mode) confirmMinimum(ctx context.Context) error {
	if m.run.K > 0 && !m.guards.shifts.Shifted() && m.guards.certain {
		return judge.Optimal() // the last matrix had the inertia of a minimum
	}
	if found, err := m.escape.find(ctx); found || err != nil {
		return err
	}
	return judge.Optimal()
}

// isWandering reports whether steps are still accepted, but lead nowhere.
func (m *Mode) isWandering() bool {
	best := &m.run.Best
	return best.Age() >= stallIterations || best.Class() == judge.Feasible && m.guards.progress.Jammed() >= m.guards.tactics.mostJammed
}

// settle ends the solve at a best point that is within acceptable_tol, unless a way down from it has been found.
func (m *Mode) settle(ctx context.Context) error {
	r := m.run
	if r.Best.Age() > 0 {
		r.Trial.Set(r.Best.Unknowns)
		if err := m.trial.mustEvaluate(ctx, r.Trial); err != nil {
			return err
		}
		r.Accept()
		m.guards.certain = false
	}
	if err := m.confirmMinimum(ctx); !judge.Is(err, newton.Optimal) {
		return err
	}
	return judge.Conclude(newton.Optimal, "optimal solution found, to a tolerance of %.1e: no step gets nearer to tol", r.Best.Quality.Error)
}
