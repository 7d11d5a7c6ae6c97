package iterate

import (
	"context"
	"errors"
	"fmt"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// Evaluator calls the user's model.
type Evaluator struct {
	Model   form.Model
	Highest form.Order // Gradients when the Hessian is approximated
	// Undefined is why the model last had no value.
	Undefined *newton.UndefinedError
}

// Complete evaluates the model and H at p, and reports whether the model is defined there.
func (e *Evaluator) Complete(ctx context.Context, p *Point) (defined bool, err error) {
	if defined, err = e.At(ctx, p, form.Hessians); defined {
		p.MeasurePrimal()
		p.MeasureDual()
	}
	return defined, err
}

// At evaluates the model at p's unknowns, and reports whether it is defined there.
func (e *Evaluator) At(ctx context.Context, p *Point, order form.Order) (defined bool, err error) {
	p.sumRowMultipliers()
	return e.Weighted(ctx, p, order, p.Form.Scale.Objective)
}

// Weighted is At, with y as it stands and the given weight on the objective's Hessian.
func (e *Evaluator) Weighted(ctx context.Context, p *Point, order form.Order, objectiveWeight float64) (defined bool, err error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if j := vector.FirstNonFinite(p.X); j >= 0 {
		e.Undefined = &newton.UndefinedError{Row: newton.Objective, Operation: "the step overflowed"}
		return false, nil
	}
	p.request(min(order, e.Highest), objectiveWeight)
	err = e.Model.Evaluate(ctx, p.Raw)
	if undefined, ok := errors.AsType[*newton.UndefinedError](err); ok {
		e.Undefined = undefined
		return false, nil
	}
	if err != nil {
		return false, err
	}
	if undefined := p.findUndefined(); undefined != nil {
		e.Undefined = undefined
		return false, nil
	}
	if order < form.Gradients {
		p.scaleValues()
		return true, nil
	}
	team.Pair(p.Form.Threads, len(p.Bodies), p, (*Point).scaleJacobian, func(p *Point) {
		p.scaleValues()
		if p.scaleGradient(); p.Raw.Order == form.Hessians {
			p.scaleHessian()
		}
	})
	return true, nil
}

// request fills the inputs of the raw evaluation.
func (p *Point) request(order form.Order, objectiveWeight float64) {
	f, raw := p.Form, p.Raw
	raw.Order, raw.Threads = order, f.Threads
	for j, variable := range f.Variables {
		raw.X[variable] = p.X[j] * f.Unit(j)
	}
	if order == form.Hessians {
		raw.ObjectiveWeight = objectiveWeight
		for i, row := range f.Rows {
			raw.RowWeights[row] = -f.Scale.Rows[i] * p.Y[i]
		}
	}
}

func (p *Point) derivativesAreFinite() bool {
	raw := p.Raw
	return vector.FirstNonFinite(raw.Gradient) < 0 && vector.FirstNonFinite(raw.Jacobian) < 0 &&
		(raw.Order < form.Hessians || vector.FirstNonFinite(raw.Hessian) < 0)
}

// findUndefined looks for NaN and infinity among the outputs that the solver uses.
func (p *Point) findUndefined() *newton.UndefinedError {
	f, raw, d := p.Form, p.Raw, p.Form.User
	fault := func(row int, format string, args ...any) *newton.UndefinedError {
		return &newton.UndefinedError{Row: row, Operation: fmt.Sprintf(format, args...)}
	}
	if !vector.IsFinite(raw.Objective) {
		return fault(newton.Objective, "its value is %v", raw.Objective)
	}
	if i := vector.FirstNonFinite(raw.RowValues); i >= 0 {
		return fault(i, "its value is %v", raw.RowValues[i])
	}
	if raw.Order < form.Gradients || p.derivativesAreFinite() {
		return nil
	}
	for j, value := range raw.Gradient {
		if !vector.IsFinite(value) && f.Position[j] >= 0 {
			return fault(newton.Objective, "its derivative by %s is %v", d.VariableLabel(j), value)
		}
	}
	for k, value := range raw.Jacobian {
		if !vector.IsFinite(value) && f.GradientSlot[k] >= 0 {
			return fault(int(d.Jacobian.Row[k]), "its derivative by %s is %v", d.VariableLabel(int(d.Jacobian.Col[k])), value)
		}
	}
	if raw.Order < form.Hessians {
		return nil
	}
	for k, value := range raw.Hessian {
		if vector.IsFinite(value) {
			continue
		}
		if i, j := d.Hessian.Row[k], d.Hessian.Col[k]; f.HessianPosition(i, f.N) >= 0 && f.HessianPosition(j, f.N) >= 0 {
			return fault(newton.Objective, "the Lagrangian's second derivative by %s and %s is %v",
				d.VariableLabel(int(i)), d.VariableLabel(int(j)), value)
		}
	}
	return nil
}
