package safeguarded

import (
	"context"
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// elasticCost is the price of a unit of violation: ρ of Wächter and Biegler (2006), equation (30).
const elasticCost = 1e3

// elasticModel is the problem of restoration: minimise the 1-norm of a form's row violations.
// Each finite bound of a row gets an elastic, a non-negative variable that relaxes it.
type elasticModel struct {
	outer       *iterate.Evaluator
	at          *iterate.Point // where the outer model is evaluated
	description form.Description
	elastics    []elastic
	weight      float64 // of the outer objective, which restoration leaves out
	hessian     []int32 // the user's Hessian entries that involve free variables only
}

// elastic adds sign times its variable to a row.
type elastic struct {
	row  int32
	sign float64
}

func newElasticModel(f *form.Form, outer *iterate.Evaluator) *elasticModel {
	e := &elasticModel{outer: outer, at: iterate.NewPoint(f)}
	d := &e.description
	d.RowLower, d.RowUpper, d.Supplies, d.Linear = f.Lower[f.N:], f.Upper[f.N:], outer.Highest, f.User.Linear
	d.Estimated = f.User.Estimated
	for i := range f.M {
		for _, j := range f.Gradients.RowIndex[f.Gradients.ColStart[i]:f.Gradients.ColStart[i+1]] {
			d.Jacobian.Add(i, int(j))
		}
		if vector.IsFinite(d.RowLower[i]) {
			e.elastics = append(e.elastics, elastic{int32(i), 1})
		}
		if vector.IsFinite(d.RowUpper[i]) {
			e.elastics = append(e.elastics, elastic{int32(i), -1})
		}
	}
	d.Start = make([]float64, f.N+len(e.elastics))
	d.Lower, d.Upper = slices.Clone(f.Lower[:f.N]), slices.Clone(f.Upper[:f.N])
	for k, s := range e.elastics {
		d.Jacobian.Add(int(s.row), f.N+k)
		d.Lower, d.Upper = append(d.Lower, 0), append(d.Upper, math.Inf(1))
	}
	if d.Linear || d.Supplies < form.Hessians {
		return e
	}
	d.HessianBorder = f.User.HessianBorder
	for k, row := range f.User.Hessian.Row {
		if i, j := f.HessianPosition(row, len(d.Start)), f.HessianPosition(f.User.Hessian.Col[k], len(d.Start)); i >= 0 && j >= 0 {
			d.Hessian.Add(int(i), int(j))
			e.hessian = append(e.hessian, int32(k))
		}
	}
	return e
}

func (e *elasticModel) Describe() *form.Description { return &e.description }

func (e *elasticModel) Evaluate(ctx context.Context, out *form.Evaluation) error {
	p, n := e.at, e.at.Form.N
	p.Set(iterate.Unknowns{X: out.X})
	p.SetY(func(row int) float64 { return -out.RowWeights[row] })
	if defined, err := e.outer.Weighted(ctx, p, out.Order, e.weight*p.Form.Scale.Objective); !defined {
		if err == nil {
			err = e.outer.Undefined
		}
		return err
	}
	copy(out.RowValues, p.Bodies[n:])
	out.Objective = e.weight*p.Objective + elasticCost*vector.SumAbs(out.X[n:])
	for k, s := range e.elastics {
		out.RowValues[s.row] += s.sign * out.X[n+k]
	}
	if out.Order >= form.Gradients {
		for j, slope := range p.Gradient {
			out.Gradient[j] = e.weight * slope
		}
		vector.Fill(out.Gradient[n:], elasticCost)
		rest := out.Jacobian[copy(out.Jacobian, p.Gradients.Values):]
		for k, s := range e.elastics {
			rest[k] = s.sign
		}
	}
	if out.Order == form.Hessians {
		for k, entry := range e.hessian {
			out.Hessian[k] = p.Raw.Hessian[entry]
		}
	}
	return nil
}

// relaxed is the value of an elastic at which the barrier is least, if its row is off by excess: their equation (33).
func (s elastic) relaxed(excess, rho float64) float64 {
	half, needed := rho/elasticCost, -s.sign*excess
	root := math.Hypot(half, needed)
	if needed > 0 {
		return (half + needed + root) / 2
	}
	return (half + half*half/(root-needed)) / 2
}
