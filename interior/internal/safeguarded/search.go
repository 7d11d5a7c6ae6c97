package safeguarded

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/control"
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// From Wächter and Biegler (2006), section 3.9.
const (
	tinyShare     = 10 * vector.Epsilon // of each variable
	tinyViolation = 1e-4
)

// All empirical.
const (
	tinyLength    = 1e-25 // of a step in a variable that is zero
	mostTinySteps = 4
	// A convex program's step is searched only if both lengths are below these.
	vanishingPrimal, vanishingDual = 1e-8, 1e-4
	newtonFall                     = 0.999 // of ‖H‖
	suspectCut                     = 1024  // of a step, by the search
	leapingViolation               = 10    // times that before the step
)

// search is the filter line search (Wächter and Biegler, Algorithm A).
type search struct {
	run        *loop.Run
	guards     *guards
	trial      *trial
	goal       *system.Goal // what Δv solves
	correction correction
	line       control.Search
	wary       bool // the last search refused its first point
}

func newSearch(r *loop.Run, g *guards, t *trial, goal *system.Goal) *search {
	return &search{run: r, guards: g, trial: t, goal: goal, correction: newCorrection(r.Form)}
}

// find looks for a step that reduces the barrier objective or the violation.
func (s *search) find(ctx context.Context, st *loop.Step) (accepted bool, err error) {
	r, g := s.run, s.guards
	if g.tactics.exactModel && (st.Alpha > vanishingPrimal || st.DualAlpha > vanishingDual) && !g.barrier.Held() {
		return s.takeUntested(ctx, st)
	}
	if g.progress.NoteTiny(s.isTiny()); g.progress.Tiny() > 0 {
		accepted, err = s.takeUntested(ctx, st)
		return accepted && g.progress.Tiny() < mostTinySteps, err
	}
	s.line = control.Search{From: g.pair(r.Cur), Slope: r.Cur.MeritSlope(r.Delta, g.barrier.Rho()), Lenient: !g.barrier.Held()}
	longest, shortest := st.Alpha, g.filter.Shortest(s.line)
	if err := s.anticipate(ctx, st); err != nil {
		return false, err
	}
	for alpha := longest; alpha == longest || alpha >= shortest; alpha /= 2 {
		accepted, err = s.try(ctx, r.Delta, alpha, alpha, st.DualAlpha)
		if s.wary = !accepted || alpha < longest; accepted || err != nil {
			st.Alpha = alpha
			return accepted, err
		}
		if violation := r.Trial.Violation; alpha == longest && s.trial.defined && violation >= r.Cur.Violation && violation > 0 && !r.Form.User.Linear {
			if accepted, err = s.correct(ctx, st); accepted || err != nil {
				return accepted, err
			}
		}
		if alpha == longest/suspectCut && s.isSlight() {
			if accepted, err = s.trustNewton(ctx, st); accepted || err != nil {
				return accepted, err
			}
		}
		if st.Backtracks++; alpha == 0 {
			break
		}
	}
	return s.trustNewton(ctx, st)
}

// anticipate evaluates the first point with its derivatives, if it is likely to be accepted, so that a full step is one call of the model.
func (s *search) anticipate(ctx context.Context, st *loop.Step) error {
	t := s.trial
	if s.wary || t.alpha == st.Alpha || s.run.Form.User.Estimated {
		return nil
	}
	err := t.place(ctx, s.run.Delta, st.Alpha, st.DualAlpha, form.Hessians)
	if t.alpha = 0; t.defined { // or else its values alone may still serve a correction
		t.alpha = st.Alpha
	}
	return err
}

func (s *search) takeUntested(ctx context.Context, st *loop.Step) (accepted bool, err error) {
	err = s.trial.place(ctx, s.run.Delta, st.Alpha, st.DualAlpha, form.Hessians)
	return s.trial.defined, err
}

// isTiny reports whether Δv is lost in the rounding of the iterate.
func (s *search) isTiny() bool {
	v := s.run.Cur
	for j, change := range s.run.Delta.X {
		if math.Abs(change) > tinyShare*math.Abs(v.X[j]) && math.Abs(change) > tinyLength {
			return false
		}
	}
	return v.Violation < tinyViolation
}

// isSlight reports whether Δv heads for a minimum so near that noise in the objective could be what refuses it.
func (s *search) isSlight() bool {
	r, g := s.run, s.guards
	return r.Quality.Feasible && !g.shifts.Shifted() && !g.escaping && math.Abs(s.line.Slope) <= r.Quality.Slight
}

// try accepts v + αd if it does what a step of length promised along Δv should.
func (s *search) try(ctx context.Context, d iterate.Unknowns, alpha, promised, dualAlpha float64) (accepted bool, err error) {
	t, filter := s.trial, &s.guards.filter
	complete := alpha == t.alpha // it has been evaluated already
	if t.alpha = 0; !complete {
		if err := t.place(ctx, d, alpha, dualAlpha, form.Values); err != nil {
			return false, err
		}
	}
	if !t.defined {
		return false, nil
	}
	decision := filter.Test(s.line, s.guards.pair(s.run.Trial), promised)
	if decision == control.Rejected || s.overshoots() {
		return false, nil
	}
	if !complete {
		if err := t.place(ctx, d, alpha, dualAlpha, form.Hessians); err != nil || !t.defined {
			return false, err
		}
	}
	if decision == control.Improves {
		filter.Add(s.line.From)
	}
	return true, nil
}

// overshoots reports whether the trial point has bought its lower objective with violation alone. A shift that
// barely makes the matrix convex gives a step of any length, and the filter would follow it far from the rows.
// The Lagrangian tells: it falls along a step that the quadratic model describes, however the rows curve.
func (s *search) overshoots() bool {
	g, v, p, step := s.guards, s.run.Cur, s.run.Trial, s.run.Delta
	if !g.shifts.Shifted() || !(p.Violation > max(leapingViolation*v.Violation, g.filter.Small())) {
		return false
	}
	worth := v.Worth(v, step)
	return s.line.Slope+worth < 0 && g.pair(p).Merit-p.Worth(v, step) > s.line.From.Merit-worth
}

// correct tries second-order corrections of a step that the rows' curvature has spoilt.
func (s *search) correct(ctx context.Context, st *loop.Step) (accepted bool, err error) {
	r, c, alpha := s.run, &s.correction, st.Alpha
	for c.begin(*s.goal); s.trial.defined; {
		if found, err := c.next(ctx, r.System, r.Delta, alpha, r.Trial); !found {
			return false, err
		}
		var dualAlpha float64
		alpha, dualAlpha = s.guards.stepLengths(c.step)
		if accepted, err = s.try(ctx, c.step, alpha, st.Alpha, dualAlpha); accepted || err != nil {
			st.Alpha, st.DualAlpha, st.Rule = alpha, dualAlpha, newton.RuleSecondOrder
			return accepted, err
		}
	}
	return false, nil
}

// trustNewton takes a step that reduces ‖H‖ when the filter
// accepts nothing of use. Near a solution, rounding can hide the progress in φ and θ but not in ‖H‖.
func (s *search) trustNewton(ctx context.Context, st *loop.Step) (accepted bool, err error) {
	r, alpha := s.run, min(st.Alpha, st.DualAlpha)
	if err := s.trial.place(ctx, r.Delta, alpha, alpha, form.Hessians); err != nil || !s.trial.defined {
		return false, err
	}
	if !(r.Trial.Norm <= newtonFall*r.Cur.Norm) {
		return false, nil
	}
	st.Alpha, st.DualAlpha = alpha, alpha
	if st.Forcing < 1 && r.Rule.Accepts(r.Trial.Norm, alpha, st.Forcing, st.ReferenceNorm) {
		st.Rule = newton.RuleNonmonotone
	}
	return true, nil
}
