// Package differences stands finite differences in for the derivatives that a model lacks, and checks those that it has.
package differences

import (
	"context"
	"errors"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/difference"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

// differenced is a model whose first derivatives are finite differences.
type differenced struct {
	form.Model
	description   form.Description
	steps         difference.Steps
	stack         *stacked  // made at first use
	noise, errors []float64 // of the stack's values and entries
}

// Estimate turns a problem that supplies Values into one that supplies
// Gradients. The differences are of second order, as those of first order are too
// rough for the default tolerance. The gradient is dense, so they take 2n evaluations,
// and more while the steps are being found. Each Evaluation says in Noise how far it can be trusted.
func Estimate(p form.Model, steps difference.Steps) form.Model {
	d := *p.Describe()
	d.Supplies, d.Estimated, d.Hessian = form.Gradients, true, sparse.Coordinates{}
	return &differenced{Model: p, description: d, steps: steps}
}

func (p *differenced) Describe() *form.Description { return &p.description }

func (p *differenced) Evaluate(ctx context.Context, e *form.Evaluation) error {
	order := e.Order
	if order != form.Values && p.stack != nil {
		p.stack.jacobian.Announce(e.X)
		defer p.stack.jacobian.Withdraw()
	}
	e.Order = form.Values
	err := p.Model.Evaluate(ctx, e)
	if e.Order = order; err != nil {
		return err
	}
	if p.stack == nil {
		if p.stack, err = newStacked(p.Model); err != nil {
			return err
		}
		p.stack.jacobian.Steps = p.steps
		p.stack.jacobian.Foreseer, _ = p.Model.(difference.Foreseer)
		p.noise, p.errors = make([]float64, len(p.stack.values)), make([]float64, len(p.stack.entries))
	}
	if order != form.Values {
		err = p.differentiate(ctx, e)
	}
	e.Noise.Objective, e.Noise.RowValues = p.noise[0], append(e.Noise.RowValues[:0], p.noise[1:]...)
	return err
}

func (p *differenced) differentiate(ctx context.Context, e *form.Evaluation) error {
	s, n := p.stack, len(e.X)
	stackValues(s.values, e)
	if vector.FirstNonFinite(s.values) >= 0 {
		return nil // the values themselves say that the point is undefined
	}
	err := s.jacobian.Estimate(s.entries, s.function(ctx), e.X, s.values, difference.SecondOrder())
	if undefined, ok := errors.AsType[*difference.UndefinedError](err); ok {
		return &newton.UndefinedError{Row: undefined.Row - 1, Operation: undefined.Error()}
	} else if err != nil {
		return err
	}
	copy(e.Gradient, s.entries[:n])
	copy(e.Jacobian, s.entries[n:])
	s.jacobian.Errors(p.noise, p.errors)
	e.Noise.Gradient, e.Noise.Jacobian = append(e.Noise.Gradient[:0], p.errors[:n]...), append(e.Noise.Jacobian[:0], p.errors[n:]...)
	return nil
}

// stacked is a problem seen as one function, x ↦ (f, c): row i is its output
// i+1, and newton.Objective its output 0.
type stacked struct {
	problem  form.Model
	jacobian *difference.Jacobian
	values   []float64
	entries  []float64 // the gradient, then the Jacobian
	probe    *form.Evaluation
}

func newStacked(p form.Model) (*stacked, error) {
	d := p.Describe()
	n, m := len(d.Start), len(d.RowLower)
	var entries sparse.Coordinates
	for j := range n {
		entries.Add(0, j)
	}
	for k, i := range d.Jacobian.Row {
		entries.Add(int(i)+1, int(d.Jacobian.Col[k]))
	}
	jacobian, err := difference.New(m+1, n, entries, d.Lower, d.Upper)
	return &stacked{
		problem: p, jacobian: jacobian, probe: d.NewEvaluation(),
		values: make([]float64, m+1), entries: make([]float64, entries.Len()),
	}, err
}

func stackValues(dst []float64, e *form.Evaluation) {
	dst[0] = e.Objective
	copy(dst[1:], e.RowValues)
}

func (s *stacked) function(ctx context.Context) difference.Function {
	return s.derived(ctx, form.Values, stackValues)
}

// derived returns the function whose outputs read takes from an Evaluation of that order.
func (s *stacked) derived(ctx context.Context, order form.Order, read func(dst []float64, e *form.Evaluation)) difference.Function {
	return func(dst, x []float64) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.probe.Order = order
		copy(s.probe.X, x)
		err := s.problem.Evaluate(ctx, s.probe)
		read(dst, s.probe)
		if undefined := (*newton.UndefinedError)(nil); errors.As(err, &undefined) {
			clear(dst)
			dst[min(max(undefined.Row+1, 0), len(dst)-1)] = math.NaN()
			return nil
		}
		return err
	}
}
