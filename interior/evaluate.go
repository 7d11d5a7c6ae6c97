package interior

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// evaluator calls the user's model.
type evaluator struct {
	problem Problem
	highest Order // Gradients when the Hessian is approximated
	work    *work
	// undefined is why the model last had no value.
	undefined *newton.UndefinedError
}

// at evaluates the model at p's unknowns, and reports whether it is defined there.
func (e *evaluator) at(ctx context.Context, p *point, order Order) (defined bool, err error) {
	p.sumRowMultipliers()
	return e.weighted(ctx, p, order, p.form.objectiveScale)
}

// weighted is at, with y as it stands and the given weight on the objective's Hessian.
func (e *evaluator) weighted(ctx context.Context, p *point, order Order, objectiveWeight float64) (defined bool, err error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if j := vector.FirstNonFinite(p.x); j >= 0 {
		e.undefined = &newton.UndefinedError{Row: newton.Objective, Operation: "the step overflowed"}
		return false, nil
	}
	p.request(min(order, e.highest), objectiveWeight)
	began := time.Now()
	err = e.problem.Evaluate(ctx, p.raw)
	e.work.evaluated(began)
	if undefined, ok := errors.AsType[*newton.UndefinedError](err); ok {
		e.undefined = undefined
		return false, nil
	}
	if err != nil {
		return false, err
	}
	if undefined := p.findUndefined(); undefined != nil {
		e.undefined = undefined
		return false, nil
	}
	p.scaleValues()
	if order >= Gradients {
		p.scaleGradients()
	}
	return true, nil
}

// request fills the inputs of the raw evaluation.
func (p *point) request(order Order, objectiveWeight float64) {
	f, raw := p.form, p.raw
	raw.Order = order
	for j, variable := range f.variables {
		raw.X[variable] = p.x[j]
	}
	if order == Hessians {
		raw.ObjectiveWeight = objectiveWeight
		for i, row := range f.rows {
			raw.RowWeights[row] = -f.rowScale[i] * p.y[i]
		}
	}
}

// findUndefined looks for NaN and infinity among the outputs that the solver uses.
func (p *point) findUndefined() *newton.UndefinedError {
	f, raw, d := p.form, p.raw, p.form.user
	fault := func(row int, format string, args ...any) *newton.UndefinedError {
		return &newton.UndefinedError{Row: row, Operation: fmt.Sprintf(format, args...)}
	}
	if !isFinite(raw.Objective) {
		return fault(newton.Objective, "its value is %v", raw.Objective)
	}
	if i := vector.FirstNonFinite(raw.RowValues); i >= 0 {
		return fault(i, "its value is %v", raw.RowValues[i])
	}
	if raw.Order < Gradients {
		return nil
	}
	for j, value := range raw.Gradient {
		if !isFinite(value) && f.position[j] >= 0 {
			return fault(newton.Objective, "its derivative by %s is %v", d.variableLabel(j), value)
		}
	}
	for k, value := range raw.Jacobian {
		if !isFinite(value) && f.gradientSlot[k] >= 0 {
			return fault(int(d.Jacobian.Row[k]), "its derivative by %s is %v", d.variableLabel(int(d.Jacobian.Col[k])), value)
		}
	}
	if raw.Order < Hessians {
		return nil
	}
	for k, value := range raw.Hessian {
		if isFinite(value) {
			continue
		}
		if i, j := int(d.Hessian.Row[k]), int(d.Hessian.Col[k]); f.position[i] >= 0 && f.position[j] >= 0 {
			return fault(newton.Objective, "the Lagrangian's second derivative by %s and %s is %v",
				d.variableLabel(i), d.variableLabel(j), value)
		}
	}
	return nil
}
