package interior

import (
	"cmp"
	"context"
	"time"

	"github.com/saddle/saddle/interior/internal/form"
)

// adapter presents the user's Problem to the solver, and counts its calls.
type adapter struct {
	problem     Problem
	description form.Description
	request     Evaluation

	calls int
	spent time.Duration
}

func adapt(problem Problem, d *Description) *adapter {
	return &adapter{problem: problem, description: form.Description{
		Maximize: d.Maximize, Start: d.Start, Lower: d.Lower, Upper: d.Upper, RowLower: d.RowLower, RowUpper: d.RowUpper,
		Supplies: form.Order(cmp.Or(d.Supplies, Hessians)), Jacobian: d.Jacobian, Hessian: d.Hessian, Linear: d.Linear,
		Names: d.Names, RowNames: d.RowNames, Duals: form.Duals(d.Duals),
	}}
}

func (a *adapter) Describe() *form.Description { return &a.description }

func (a *adapter) Evaluate(ctx context.Context, e *form.Evaluation) error {
	a.request = Evaluation{
		Order: Order(e.Order), X: e.X, ObjectiveWeight: e.ObjectiveWeight, RowWeights: e.RowWeights,
		Objective: e.Objective, RowValues: e.RowValues, Gradient: e.Gradient, Jacobian: e.Jacobian, Hessian: e.Hessian,
	}
	began := time.Now()
	err := a.problem.Evaluate(ctx, &a.request)
	a.calls, a.spent = a.calls+1, a.spent+time.Since(began)
	out := &a.request
	e.Objective, e.RowValues, e.Gradient, e.Jacobian, e.Hessian = out.Objective, out.RowValues, out.Gradient, out.Jacobian, out.Hessian
	return err
}
