package interior

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/internal/method/difference"
	"github.com/saddle/saddle/sparse"
)

// adapter presents the user's Problem to the solver, and counts its calls.
type adapter struct {
	problem     Problem
	description form.Description
	request     Evaluation
	x, weights  []float64 // copies, which the problem may spoil

	calls int
	spent time.Duration
}

func adapt(problem Problem, d *Description) *adapter {
	return &adapter{problem: problem, description: form.Description{
		Maximize: d.Maximize, Start: d.Start, Lower: d.Lower, Upper: d.Upper, RowLower: d.RowLower, RowUpper: d.RowUpper,
		Supplies: form.Order(cmp.Or(d.Supplies, Hessians)), Jacobian: d.Jacobian, Hessian: d.Hessian, HessianBorder: d.HessianBorder, Linear: d.Linear,
		Names: d.Names, RowNames: d.RowNames, Duals: form.Duals(d.Duals), Scales: form.Scales(d.Scales),
	}}
}

// completePattern lets each row that lists no entry depend on every variable, for a problem that need not list any.
func (a *adapter) completePattern(reserve func(bytes int64) error) error {
	d := &a.description
	listed, missing := make([]bool, len(d.RowLower)), len(d.RowLower)
	for _, i := range d.Jacobian.Row {
		if !listed[i] {
			listed[i], missing = true, missing-1
		}
	}
	entries := int64(missing) * int64(len(d.Start))
	if entries > math.MaxInt32 {
		return &FieldError{"Jacobian", fmt.Sprintf("lists nothing for %d rows, which are too many to take as dense; list their entries", missing)}
	}
	if entries > 0 && reserve != nil {
		if err := reserve(loop.WorkspaceBytes(0, entries)); err != nil {
			return err
		}
	}
	d.Jacobian = sparse.Coordinates{Row: slices.Clip(d.Jacobian.Row), Col: slices.Clip(d.Jacobian.Col)}
	for i := range listed {
		for j := 0; j < len(d.Start) && !listed[i]; j++ {
			d.Jacobian.Add(i, j)
		}
	}
	return nil
}

func (a *adapter) Describe() *form.Description { return &a.description }

// Foresee passes on where finite differences will look, to a problem that asks.
func (a *adapter) Foresee(count int, point func(dst []float64, k int)) {
	if foreseer, ok := a.problem.(difference.Foreseer); ok {
		foreseer.Foresee(count, point)
	}
}

func (a *adapter) Evaluate(ctx context.Context, e *form.Evaluation) error {
	a.x, a.weights = append(a.x[:0], e.X...), append(a.weights[:0], e.RowWeights...)
	a.request = Evaluation{
		Order: Order(e.Order), X: a.x, ObjectiveWeight: e.ObjectiveWeight, RowWeights: a.weights, Threads: e.Threads,
		Objective: e.Objective, RowValues: e.RowValues, Gradient: e.Gradient, Jacobian: e.Jacobian, Hessian: e.Hessian,
	}
	began := time.Now()
	err := a.problem.Evaluate(ctx, &a.request)
	a.calls, a.spent = a.calls+1, a.spent+time.Since(began)
	if err != nil {
		return err
	}
	out := &a.request
	e.Objective = out.Objective
	err = collect("RowValues", e.RowValues, out.RowValues)
	if e.Order >= form.Gradients {
		err = cmp.Or(err, collect("Gradient", e.Gradient, out.Gradient), collect("Jacobian", e.Jacobian, out.Jacobian))
	}
	if e.Order == form.Hessians {
		err = cmp.Or(err, collect("Hessian", e.Hessian, out.Hessian))
	}
	return err
}

// collect takes in an output that the problem may have put in a slice of its own.
func collect(field string, dst, output []float64) error {
	if len(output) != len(dst) {
		return &FieldError{"Evaluation." + field, fmt.Sprintf("has %d values after Evaluate; fill the %d that it came with", len(output), len(dst))}
	}
	if len(dst) > 0 && &dst[0] != &output[0] {
		copy(dst, output)
	}
	return nil
}
