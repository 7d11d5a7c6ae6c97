package safeguarded

import (
	"context"

	"github.com/saddle/saddle/interior/internal/control"
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// All empirical.
const (
	outlierRise   = 10  // of ‖H‖ in one step, which only an outlier in the window lets (47) pass
	runawayDual   = 1e3 // ‖∇ₓL‖ against its other terms
	shiftAfterFit = 1

	// A step past the bounds leaves each s and w a share of its value. Between the solves of a
	// session, a bound that is hit is often passed by later, so it is taken up slowly and let go quickly.
	clippedShare         = 0.01
	takenShare, letShare = 0.1, 1e-3
	// The step must be so much longer than the blocked one, and reduce ‖H‖ nearly as that would.
	leastStretch, leastLeap = 1.3, 0.2
	leapLeeway, leapFall    = 10, 0.9
)

// trial places and evaluates the run's trial point.
type trial struct {
	run    *loop.Run
	guards *guards
	lambda lambdaStep

	alpha   float64 // where along Δv it has been fully evaluated, or 0
	defined bool    // whether the model has a value there
}

func newTrial(r *loop.Run, g *guards) *trial {
	return &trial{run: r, guards: g, lambda: newLambdaStep(r.Form)}
}

// place puts the trial point along d and evaluates it up to the given order.
func (t *trial) place(ctx context.Context, d iterate.Unknowns, alpha, dualAlpha float64, order form.Order) error {
	lengths := iterate.Lengths{Primal: alpha, Lambda: dualAlpha, W: dualAlpha}
	if t.guards.tactics.adjustsTrial && order == form.Hessians && dualAlpha > 0 {
		lengths.Lambda = t.lambda.length(t.run.Cur, d, alpha, dualAlpha)
	}
	t.run.Trial.Move(t.run.Cur, d, lengths)
	return t.evaluate(ctx, order)
}

func (t *trial) evaluate(ctx context.Context, order form.Order) (err error) {
	p := t.run.Trial
	p.StayInside()
	p.KeepNearCentre(t.guards.barrier.Rho())
	if t.defined, err = t.run.Model.At(ctx, p, order); !t.defined {
		return err
	}
	if t.guards.tactics.adjustsTrial {
		p.ResetSlacks()
	}
	p.MeasurePrimal()
	if order == form.Hessians {
		p.MeasureDual()
	}
	return nil
}

// mustEvaluate evaluates a point whose x the model has accepted before.
func (t *trial) mustEvaluate(ctx context.Context, p *iterate.Point) (err error) {
	if t.defined, err = t.run.Model.Complete(ctx, p); !t.defined {
		return t.lostDomain(err)
	}
	return nil
}

// misleads reports whether the trial point is worse in a way that ‖H‖ does not show.
func (t *trial) misleads() bool {
	g, v, p := t.guards, t.run.Cur, t.run.Trial
	if g.tactics.exactModel {
		return false
	}
	violation, objective := g.progress.RecentWorst()
	if p.Norm > outlierRise*v.Norm {
		violation, objective = v.Violation, v.Objective
	}
	return p.Violation > g.filter.Ceiling() || control.Soars(v.Objective, p.Objective) ||
		p.Violation >= violation && p.Objective > objective && g.pair(p).Merit > g.pair(v).Merit
}

// stepPastBounds tries a step beyond the bounds that block Δv, stopping short of each on its own.
// A warm start lies so near its bounds that each change of the active set would
// otherwise cost an iteration. A cold start does without: it would leap to far minima.
func (t *trial) stepPastBounds(ctx context.Context, st *loop.Step) error {
	r, blocked := t.run, min(st.Alpha, st.DualAlpha)
	slacks, multipliers := clippedShare, clippedShare
	if r.Settings.KeepsUnits {
		slacks, multipliers = takenShare, letShare
	}
	for alpha := 1.0; alpha > max(leastStretch*blocked, leastLeap); alpha /= 2 {
		r.Trial.Move(r.Cur, r.Delta, iterate.Uniform(alpha))
		r.Trial.Clip(r.Cur, slacks, multipliers)
		if err := t.evaluate(ctx, form.Hessians); err != nil {
			return err
		}
		if t.defined && r.Trial.Norm < min(leapLeeway*(1-blocked)*r.Cur.Norm, leapFall*st.ReferenceNorm) && !t.misleads() {
			st.Alpha, st.DualAlpha, t.alpha = alpha, alpha, alpha
			break
		}
	}
	return nil
}

// tameMultipliers fits λ afresh once it has run away: a shifted matrix inflates λ, which calls for a larger shift.
func (t *trial) tameMultipliers(ctx context.Context, st *loop.Step) error {
	p := t.run.Trial
	if st.Regularization == 0 || len(p.Form.Equalities) == 0 ||
		vector.MaxAbs(p.Dual) < runawayDual*max(1, vector.MaxAbs(p.Gradient), vector.MaxAbs(p.W)) {
		return nil
	}
	if err := starter(t.run).FitLambda(ctx, p); err != nil {
		return err
	}
	t.guards.shifts.Cap(shiftAfterFit)
	return t.mustEvaluate(ctx, p)
}

// stuck is the verdict when nothing is left to try.
func (t *trial) stuck() error {
	if !t.defined && t.run.Model.Undefined != nil {
		return t.lostDomain(nil)
	}
	return judge.Conclude(newton.Stalled, "no step makes progress; check that the model is smooth and well scaled, or try another start")
}

// lostDomain explains an evaluation that failed where no shorter step can help.
func (t *trial) lostDomain(err error) error {
	if err != nil {
		return err
	}
	return judge.Undefined(t.run.Form.User, t.run.Model.Undefined, "however short the step", "bound the variables so that they stay inside its domain")
}
