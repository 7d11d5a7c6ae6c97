package interior

import (
	"context"
	"math"

	"github.com/saddle/saddle/newton"
)

// heavyShift is a shift of A so large that the step does little but shrink.
const heavyShift = 100

// search is one filter line search (Wächter and Biegler, Algorithm A).
type search struct {
	*auto
	from  filterEntry
	slope float64 // of the barrier objective along Δv
}

// searchFilter looks for a step that reduces the barrier objective or the violation.
func (a *auto) searchFilter(ctx context.Context, st *step) (accepted bool, err error) {
	st.Rule = newton.RuleFilter
	if a.isBlocked() && (a.convex || st.Alpha < 0.1 || st.Regularization > heavyShift) && !a.isRestoration() {
		return false, nil // the linearised rows and the bounds leave no room
	}
	if a.convex && (st.Alpha > 1e-8 || st.DualAlpha > 1e-4) && !a.barrier.held {
		// The linear model of a convex program is exact, so there is nothing to search for.
		err := a.place(ctx, a.delta, st.Alpha, st.DualAlpha, Hessians)
		return a.defined, err
	}
	s := search{a, filterEntry{a.cur.violation, a.merit(a.cur)}, a.meritSlope(a.delta)}
	if s.isTiny() {
		a.progress.tinySteps++
		err := a.place(ctx, a.delta, st.Alpha, st.DualAlpha, Hessians)
		return a.defined && a.progress.tinySteps < 4, err
	}
	a.progress.tinySteps = 0

	longest, shortest := st.Alpha, s.shortest()
	for alpha := longest; alpha == longest || alpha >= shortest; alpha /= 2 {
		if accepted, err = s.try(ctx, a.delta, alpha, alpha, st.DualAlpha); accepted || err != nil {
			st.Alpha = alpha
			return accepted, err
		}
		if alpha == longest && a.defined && a.trial.violation >= s.from.violation && a.trial.violation > 0 && !a.form.user.Linear {
			if accepted, err = s.correct(ctx, st); accepted || err != nil {
				return accepted, err
			}
		}
		if st.Backtracks++; alpha == 0 {
			break
		}
	}
	return s.trustNewton(ctx, st)
}

// isBlocked reports whether the violation has stopped falling, or stands still while the multipliers diverge.
func (a *auto) isBlocked() bool {
	if a.convex {
		return a.progress.blocked >= 15 || a.progress.blocked > 0 && a.cur.mu() > a.barrier.ceiling
	}
	runaway := a.shifts.streak >= 3 && a.shifts.last > heavyShift && maxAbs(a.cur.y) > 1e4*max(1, maxAbs(a.cur.gradient))
	return a.progress.blocked >= 25 || a.progress.blocked > 0 && runaway
}

// isTiny reports whether Δv is lost in the rounding of the iterate.
func (s search) isTiny() bool {
	for j, x := range s.cur.x {
		if math.Abs(s.delta.x[j]) > 10*epsilon*math.Abs(x) && math.Abs(s.delta.x[j]) > 1e-25 {
			return false
		}
	}
	return s.cur.violation < 1e-4
}

// shortest is the step length below which the linear model promises no acceptable point.
func (s search) shortest() float64 {
	alpha := 1e-5
	if theta := s.from.violation; s.slope < 0 {
		alpha = min(alpha, 1e-8*theta/-s.slope)
		if theta <= s.filter.small {
			alpha = min(alpha, math.Pow(theta, 1.1)/math.Pow(-s.slope, 2.3))
		}
	}
	return max(0.05*alpha, 1e-18)
}

// try accepts v + αd if it does what a step of length promised along Δv should.
func (s search) try(ctx context.Context, d unknowns, alpha, promised, dualAlpha float64) (accepted bool, err error) {
	complete := alpha == s.trialAlpha // (47) has been tried here
	if s.trialAlpha = 0; !complete {
		if err := s.place(ctx, d, alpha, dualAlpha, Values); err != nil {
			return false, err
		}
	}
	if !s.defined {
		return false, nil
	}
	to := filterEntry{s.trial.violation, s.merit(s.trial)}
	descends := s.slope < 0 && promised*math.Pow(-s.slope, 2.3) > math.Pow(s.from.violation, 1.1)
	armijo := atMost(to.merit, s.from.merit+1e-8*promised*s.slope)
	if descends && s.from.violation <= s.filter.small {
		accepted = armijo
	} else {
		soars := to.merit-s.from.merit > 1e5*max(1, math.Abs(s.from.merit))
		tolerable := !s.barrier.held && to.violation < 2*s.from.violation // running freely, θ may rise a little
		accepted = (s.from.margin().admits(to) || tolerable) && !soars
	}
	if !accepted || !s.filter.admits(to) {
		return false, nil
	}
	if !complete {
		if err := s.place(ctx, d, alpha, dualAlpha, Hessians); err != nil || !s.defined {
			return false, err
		}
	}
	if !descends || !armijo {
		s.filter.add(s.from)
	}
	return true, nil
}

// correct bends a step that the rows' curvature has spoilt back towards them.
func (s search) correct(ctx context.Context, st *step) (accepted bool, err error) {
	const rounds = 4
	g, alpha, violation := s.goal, st.Alpha, math.Inf(1)
	g.primal = s.form.newResiduals()
	copy(g.primal.rows, s.cur.primal.rows)
	copy(g.primal.sides, s.cur.primal.sides)
	for round := 0; round < rounds && s.defined && s.trial.violation < 0.99*violation; round++ {
		violation = s.trial.violation
		addScaled(g.primal.rows, s.trial.primal.rows, alpha, g.primal.rows)
		addScaled(g.primal.sides, s.trial.primal.sides, alpha, g.primal.sides)
		if curvature, err := s.system.solve(ctx, s.spare, g); err != nil || curvature >= NegativeCurvature {
			return false, err
		}
		addScaled(s.trial.dual, s.spare.x, -1, s.delta.x)
		if norm2(s.trial.dual) > norm2(s.delta.x) {
			break // a correction longer than the step is not of second order
		}
		var dualAlpha float64
		alpha, dualAlpha = s.stepLengths(s.spare)
		if accepted, err = s.try(ctx, s.spare, alpha, st.Alpha, dualAlpha); accepted || err != nil {
			st.Alpha, st.DualAlpha, st.Rule = alpha, dualAlpha, newton.RuleSecondOrder
			return accepted, err
		}
	}
	return false, nil
}

// trustNewton falls back on (47), against the current iterate, when the filter
// accepts nothing. Near a solution, rounding can hide the progress in φ and θ but not in ‖H‖.
func (s search) trustNewton(ctx context.Context, st *step) (accepted bool, err error) {
	alpha := min(st.Alpha, st.DualAlpha)
	if err := s.place(ctx, s.delta, alpha, alpha, Hessians); err != nil || !s.defined {
		return false, err
	}
	if !(s.trial.norm <= 0.999*s.cur.norm) || !s.rule.Accepts(s.trial.norm, alpha, st.Forcing, st.ReferenceNorm) {
		return false, nil
	}
	st.Alpha, st.DualAlpha, st.Rule = alpha, alpha, newton.RuleNonmonotone
	return true, nil
}
