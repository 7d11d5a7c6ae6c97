package safeguarded

import (
	"context"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/start"
	"github.com/saddle/saddle/newton"
)

// mostEscapes bounds how often one solve leaves a stationary point. Empirical.
const mostEscapes = 5

// escape leaves a stationary point that is a saddle point or a maximum.
type escape struct {
	run    *loop.Run
	guards *guards
	trial  *trial
	count  int
	alpha  float64 // of the step that was found
	left   float64 // the objective at the last point left
	end    judge.Verdict
}

// find puts the trial point below the iterate, or else returns the verdict that the iterate is optimal.
func (e *escape) find(ctx context.Context) error {
	e.end = *judge.Optimal() // kept here, so that it is not allocated
	r, g, end := e.run, e.guards, &e.end
	definite := r.K > 0 && r.System.HasHessian() && !g.shifts.Shifted() && g.certain
	if definite && r.Form.User.Linear { // a quadratic has nothing beyond its curvature
		return end
	}
	found, err := r.FindDescent(ctx, definite)
	if end.Unverified = found.Unverified; err != nil || found.Alpha == 0 {
		return end.Or(err)
	}
	if e.count >= mostEscapes || e.count > 0 && r.Cur.Objective >= e.left-r.Cur.Gap {
		end.Unverified = "the Lagrangian falls along some direction from here, but following it found no lower point"
		return end
	}
	if err := e.trial.place(ctx, r.Delta, found.Alpha, 0, form.Hessians); err != nil || !e.trial.defined {
		return end.Or(err)
	}
	e.count, e.alpha, e.left = e.count+1, found.Alpha, r.Cur.Objective
	r.Best.Forget()
	return nil
}

// take makes the point that was found this iteration's.
func (e *escape) take(ctx context.Context, st *loop.Step) (err error) {
	g, t := e.guards, e.run.Trial
	st.Rule, st.Alpha = newton.RuleCurvature, e.alpha
	if e.run.Cur.Gap == 0 && len(t.S) > 0 { // the objective had seemed constant, so there was no barrier
		if err = starter(e.run).Cold(ctx, t, start.Weight(t)); err == nil {
			err = e.trial.mustEvaluate(ctx, t)
		}
		g.reset(t)
		return err
	}
	g.escaping = true
	g.barrier.HoldForGood(g.barrier.Rho())
	g.progress.Reset()
	g.filter.Clear()
	return nil
}
