package model

import (
	"context"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/derive"
	"github.com/saddle/saddle/model/internal/expr"
)

// Parametric is Problem for an [interior.Session], which can then change the named parameters and differentiate by them.
// With no names, that is every parameter but those that an index or a range reads. The others are
// constants, which cost less: leave out the data of a large fit, if it is not to change.
func (f *Formulas) Parametric(ctx context.Context, limits Limits, varying ...string) (interior.Problem, error) {
	if len(varying) > 0 {
		return f.compile(ctx, limits, varying)
	}
	structural, err := f.structuralParameters(ctx, limits)
	if err != nil {
		return nil, err
	}
	for _, p := range f.Parameters {
		if !structural[p.Name] {
			varying = append(varying, p.Name)
		}
	}
	return f.compile(ctx, limits, varying)
}

// structuralParameters finds those on which the shape of the problem depends.
func (f *Formulas) structuralParameters(ctx context.Context, limits Limits) (_ map[string]bool, err error) {
	if len(f.Parameters) == 0 {
		return nil, nil
	}
	defer halt.Catch(&err)
	p, err := f.newParser(ctx, limits)
	if err != nil {
		return nil, err
	}
	p.measuring, p.structural = true, map[string]bool{}
	_, _, err = f.parse(p, func(string) bool { return true })
	return p.structural, err
}

// movingBound is a bound of a row that is an expression in parameters that vary.
type movingBound struct {
	interior.RowBound
	value expr.Node
}

// moveBounds gives d the bounds that follow its parameters, and their present values.
func moveBounds(ctx context.Context, d *interior.Description, g *expr.Graph, moving []movingBound, limits Limits) error {
	if len(moving) == 0 {
		return nil
	}
	values := make([]expr.Node, len(moving))
	for k, bound := range moving {
		values[k], d.Parameters.Moves = bound.value, append(d.Parameters.Moves, bound.RowBound)
	}
	frame := interior.Description{Start: d.Start, RowLower: make([]float64, len(moving)), Parameters: interior.Parameters{Count: d.Parameters.Count}}
	bounds, err := derive.NewProblem(ctx, frame, g, g.Const(0), values, derive.Options{NoHessian: true, Budget: limits.budget()})
	if err != nil {
		return err
	}
	e := interior.Evaluation{Order: interior.Values, X: d.Start, RowValues: slices.Clone(frame.RowLower)}
	if err := bounds.Evaluate(ctx, &e); err != nil {
		return fieldErrorf("parameters", "they leave a side of a constraint without a value: %v", err)
	}
	for k, at := range d.Parameters.Moves {
		if at.Lower {
			d.RowLower[at.Row] = e.RowValues[k]
		}
		if at.Upper {
			d.RowUpper[at.Row] = e.RowValues[k]
		}
	}
	d.Parameters.Bounds = bounds
	return nil
}
