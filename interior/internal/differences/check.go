package differences

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/difference"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

// Check compares what p supplies at x with finite differences, and
// names the entries that are wrong or missing. The Hessian is measured against
// the first derivatives, so it is checked only once those are right.
func Check(ctx context.Context, p form.Model, x []float64) (warnings []string, err error) {
	d := p.Describe()
	if d.Supplies == form.Values || len(x) == 0 {
		return nil, nil
	}
	e := d.NewEvaluation()
	copy(e.X, x)
	// Unequal weights keep the errors of different rows from cancelling.
	e.Order, e.ObjectiveWeight = form.Hessians, 1
	for i := range e.RowWeights {
		e.RowWeights[i] = difference.Irregular(int32(i))
	}
	if d.Supplies == form.Gradients {
		e.Order = form.Gradients
	}
	err = p.Evaluate(ctx, e)
	undefined := (*newton.UndefinedError)(nil)
	if err != nil && !errors.As(err, &undefined) {
		return nil, err
	}
	if err != nil || vector.FirstNonFinite(slices.Concat([]float64{e.Objective}, e.RowValues, e.Gradient, e.Jacobian, e.Hessian)) >= 0 {
		return []string{"derivative check: skipped, as the model is undefined at the start"}, nil
	}
	s, err := newStacked(p)
	if err != nil {
		return nil, err
	}
	if warnings, err = s.checkGradients(ctx, e); err != nil || len(warnings) > 0 || e.Order == form.Gradients {
		return warnings, err
	}
	if d.HessianBorder > 0 {
		return []string{"derivative check: the first derivatives agree; the Hessian is skipped, as it has a border"}, nil
	}
	return s.checkHessian(ctx, e)
}

func (s *stacked) checkGradients(ctx context.Context, e *form.Evaluation) ([]string, error) {
	d := s.problem.Describe()
	stackValues(s.values, e)
	mistakes, err := s.jacobian.Check(slices.Concat(e.Gradient, e.Jacobian), s.function(ctx), e.X, s.values)
	return difference.Warnings(mistakes, func(output, j int) string {
		variable := difference.Label("variable", j, d.Names)
		if output == 0 {
			return "the gradient at " + variable
		}
		return "the Jacobian at " + difference.Label("row", output-1, d.RowNames) + ", " + variable
	}), err
}

func (s *stacked) checkHessian(ctx context.Context, e *form.Evaluation) ([]string, error) {
	d, n := s.problem.Describe(), len(e.X)
	var (
		entries sparse.Coordinates
		values  []float64
	)
	for k, value := range e.Hessian {
		i, j := int(d.Hessian.Row[k]), int(d.Hessian.Col[k])
		entries.Add(i, j)
		if values = append(values, value); i != j {
			entries.Add(j, i)
			values = append(values, value)
		}
	}
	hessian, err := difference.New(n, n, entries, d.Lower, d.Upper)
	if err != nil {
		return nil, err
	}
	lagrangianGradient := func(dst []float64, at *form.Evaluation) {
		floats.ScaleTo(dst, e.ObjectiveWeight, at.Gradient)
		for k, value := range at.Jacobian {
			dst[d.Jacobian.Col[k]] += e.RowWeights[d.Jacobian.Row[k]] * value
		}
	}
	gradient := make([]float64, n)
	lagrangianGradient(gradient, e)
	mistakes, err := hessian.Check(values, s.derived(ctx, form.Gradients, lagrangianGradient), e.X, gradient)
	return difference.Warnings(mistakes, func(i, j int) string {
		mirrored := func(m difference.Mistake) bool { return m.Row == j && m.Column == i }
		if i < j && slices.ContainsFunc(mistakes, mirrored) {
			return ""
		}
		return "the Lagrangian's Hessian at " + difference.Label("variable", i, d.Names) + ", " + difference.Label("variable", j, d.Names)
	}), err
}
