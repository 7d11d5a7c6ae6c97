package interior

import (
	"context"
	"math"
)

// elasticCost is the price of a unit of violation in the restoration problem.
const elasticCost = 1e3

// elastic is the problem of restoration: minimise the 1-norm of a form's row
// violations. Each finite bound of a row gets a non-negative variable that relaxes it.
// Evaluating it evaluates the outer solve's trial point.
type elastic struct {
	outer       *solver
	description Description
	springs     []spring
	hessian     []int32 // the user's Hessian entries that involve free variables only
}

// spring adds sign times its variable to a row.
type spring struct {
	row  int32
	sign float64
}

func newElastic(outer *solver) *elastic {
	f := outer.form
	e := &elastic{outer: outer}
	d := &e.description
	d.RowLower, d.RowUpper, d.Supplies, d.Linear = f.lower[f.n:], f.upper[f.n:], outer.model.highest, f.user.Linear
	for i := range f.m {
		for _, j := range f.gradients.RowIndex[f.gradients.ColStart[i]:f.gradients.ColStart[i+1]] {
			d.Jacobian.Add(i, int(j))
		}
		if isFinite(d.RowLower[i]) {
			e.springs = append(e.springs, spring{int32(i), 1})
		}
		if isFinite(d.RowUpper[i]) {
			e.springs = append(e.springs, spring{int32(i), -1})
		}
	}
	d.Start = make([]float64, f.n+len(e.springs))
	d.Lower, d.Upper = append(d.Lower, f.lower[:f.n]...), append(d.Upper, f.upper[:f.n]...)
	for k, s := range e.springs {
		d.Jacobian.Add(int(s.row), f.n+k)
		d.Lower, d.Upper = append(d.Lower, 0), append(d.Upper, math.Inf(1))
	}
	for k, row := range f.user.Hessian.Row {
		if i, j := f.position[row], f.position[f.user.Hessian.Col[k]]; i >= 0 && j >= 0 && !d.Linear && d.Supplies == Hessians {
			d.Hessian.Add(int(i), int(j))
			e.hessian = append(e.hessian, int32(k))
		}
	}
	return e
}

func (e *elastic) Describe() *Description { return &e.description }

func (e *elastic) Evaluate(ctx context.Context, out *Evaluation) error {
	p, model := e.outer.trial, &e.outer.model
	n := copy(p.x, out.X)
	for i, weight := range out.RowWeights {
		p.y[i] = -weight
	}
	if defined, err := model.weighted(ctx, p, out.Order, 0); !defined {
		if err == nil {
			err = model.undefined
		}
		return err
	}
	copy(out.RowValues, p.bodies[n:])
	out.Objective = elasticCost * sumAbs(out.X[n:])
	for k, s := range e.springs {
		out.RowValues[s.row] += s.sign * out.X[n+k]
	}
	if out.Order >= Gradients {
		clear(out.Gradient[:n])
		fill(out.Gradient[n:], elasticCost)
		rest := out.Jacobian[copy(out.Jacobian, p.gradients.Values):]
		for k, s := range e.springs {
			rest[k] = s.sign
		}
	}
	if out.Order == Hessians {
		for k, entry := range e.hessian {
			out.Hessian[k] = p.raw.Hessian[entry]
		}
	}
	return nil
}
