package safeguarded

import (
	"context"
	"errors"
	"fmt"

	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/newton"
)

// stallIterations is how long a run may go without a better point or a smaller error. Empirical.
const stallIterations = 200

// review returns the verdict on the iterate if there is one, and otherwise the phase that comes next.
func (m *Mode) review(ctx context.Context) (phase, error) {
	r := m.run
	if m.phase == equating {
		switch {
		case m.equations.solved():
			if r.Form.N == r.Form.M {
				return m.phase, judge.Optimal()
			}
			return escaping, m.escape.find(ctx)
		case m.equations.lost():
			return abandoning, nil
		}
		return m.phase, nil
	}
	m.guards.noteIterate()
	if cleared, err := m.feasibility.finish(ctx, r); err != nil {
		return m.phase, err
	} else if cleared {
		m.guards.certain = false
	}
	switch {
	case r.Quality.Optimal:
		if more, err := m.hasMoreToGain(ctx); more || err != nil {
			return stepping, err
		}
		return escaping, m.escape.find(ctx)
	case m.guards.progress.Settled():
		return escaping, m.settle(ctx)
	case r.K > 0 && r.Judge.Unbounded(r.Trial, r.Cur):
		return m.phase, judge.Conclude(newton.Unbounded, "the objective improves without limit; bound the variables that grow")
	case m.mayPenalize() && m.penalty.isDue(), min(r.Best.Age(), m.guards.progress.Aimless()) >= stallIterations && m.restarts.remain() && m.anchor == nil:
		return restarting, nil
	}
	return m.phase, nil
}

// hasMoreToGain reports whether the iterate is on the floor of a narrow valley, where the
// slope is nothing beside the curvature of the walls, yet one step has gained and the next would.
func (m *Mode) hasMoreToGain(ctx context.Context) (bool, error) {
	r := m.run
	if !r.Quality.Falling || r.K == 0 || r.K >= r.Settings.MaxIter || m.phase != stepping || m.anchor != nil || m.guards.tactics.exactModel {
		return false, nil
	}
	gain, err := r.Descent.Promise(ctx, r.Cur)
	return gain > r.Quality.Slight, err
}

// setsAside keeps an optimum that is worse than the user's start from ending the solve, once. The barrier can push x out of a narrow well.
func (m *Mode) setsAside(err error) bool {
	r := m.run
	if err == nil || m.returned || m.anchor != nil || r.Settings.WarmStart || m.guards.tactics.exactModel {
		return false
	}
	end, ok := errors.AsType[*judge.Verdict](err)
	if m.returned = ok && end.Status == newton.Optimal && r.Judge.WorseThanStart(r.Best.Quality); m.returned {
		r.SetAside(end)
	}
	return m.returned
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
	err := m.escape.find(ctx)
	if end, ok := errors.AsType[*judge.Verdict](err); ok {
		return m.nearlyOptimal(end)
	}
	return err
}

// nearlyOptimal adds to a verdict of optimal that the best point meets only acceptable_tol, if so.
func (m *Mode) nearlyOptimal(end *judge.Verdict) error {
	if q := m.run.Best.Quality; !q.Optimal {
		end.Acceptable = true
		end.Message += fmt.Sprintf(", to a tolerance of %.1e: no step gets nearer to tol", q.Lenient)
	}
	return end
}
