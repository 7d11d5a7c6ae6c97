package newton

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/difference"
	"github.com/saddle/saddle/sparse"
)

// A system with no pattern is taken as dense up to these sizes.
const (
	denseByDefault = 300
	denseOnRequest = 2000 // with inner=direct, or a Func.Jacobian
)

// point is an iterate, or a trial for the next one.
type point struct {
	x, f     []float64
	norm     float64   // ‖F(x)‖, or NaN if F is undefined
	jacobian []float64 // in the order of the coordinates
}

// set makes p a copy of from, without its Jacobian.
func (p *point) set(from *point) {
	p.x, p.f, p.norm = append(p.x[:0], from.x...), append(p.f[:0], from.f...), from.norm
}

// evaluator is a System as the solver needs it: checked, counted, and with
// finite differences in place of a missing Jacobian.
type evaluator struct {
	Description
	system      System
	tally       *Result
	request     Evaluation
	x           []float64            // the request's own copy, so that a system which changes it cannot move the iterate
	differences *difference.Jacobian // nil if the system has a Jacobian, or is matrix-free
	products    *difference.Products // nil unless it is matrix-free
	undefined   string               // why the last point was undefined, or ""
}

func newEvaluator(system System, opts *Options, tally *Result) (*evaluator, error) {
	d := system.Describe()
	if err := d.check(); err != nil {
		return nil, fmt.Errorf("newton: %w", err)
	}
	e, n := &evaluator{Description: *d, system: system, tally: tally}, len(d.Start)
	if d.Supplies != Values {
		return e, nil
	}
	var err error
	steps := difference.Steps{Absolute: opts.DifferenceStep, Relative: opts.DifferenceRelativeStep}
	switch inner := opts.Inner; {
	case d.Jacobian.Len() > 0:
	case inner == InnerGMRES, inner == InnerAuto && n > denseByDefault:
		e.products, err = difference.NewProducts(n, steps)
		return e, err
	case n > denseOnRequest:
		return nil, &option.Error{Key: "inner", Reason: fmt.Sprintf(
			"%s needs the Jacobian's pattern above %d variables; give the pattern, or use auto or gmres", inner, denseOnRequest)}
	default:
		e.Jacobian = densePattern(n)
	}
	if e.differences, err = difference.New(n, n, e.Jacobian, nil, nil); err != nil {
		return nil, err
	}
	e.differences.Steps = steps
	e.differences.Foreseer, _ = system.(difference.Foreseer)
	return e, nil
}

func (e *evaluator) matrixFree() bool { return e.products != nil }

// densePattern lists every entry, row by row.
func densePattern(n int) (c sparse.Coordinates) {
	for k := range n * n {
		c.Add(k/n, k%n)
	}
	return c
}

func (e *evaluator) newPoint() *point {
	return &point{
		x: slices.Clone(e.Start), f: slices.Repeat([]float64{math.NaN()}, len(e.Start)), norm: math.NaN(),
		jacobian: make([]float64, e.Jacobian.Len()),
	}
}

// evaluate fills in F at p, and the Jacobian too if ‖F‖ shows that it is needed. If it
// is likely to be, both come from one call. It reports whether all that is needed is defined.
func (e *evaluator) evaluate(ctx context.Context, p *point, likely bool, needed func(norm float64) bool) (defined bool, err error) {
	p.norm = math.NaN()
	if likely && e.Supplies != Values {
		if defined, err = e.call(ctx, Gradients, p.x, p.f, p.jacobian); defined {
			p.norm = vector.Norm(p.f)
		}
		if defined || err != nil {
			return defined, err
		}
		// The Jacobian alone may be at fault, and a root needs none.
	}
	if defined, err = e.call(ctx, Values, p.x, p.f, nil); !defined {
		return false, err
	}
	switch p.norm = vector.Norm(p.f); {
	case e.matrixFree() || !needed(p.norm):
		return true, nil
	case e.differences == nil:
		return e.call(ctx, Gradients, p.x, p.f, p.jacobian)
	}
	err = e.differences.Estimate(p.jacobian, e.function(ctx), p.x, p.f, difference.FirstOrder())
	if undefined := (*difference.UndefinedError)(nil); errors.As(err, &undefined) {
		e.undefined += " on both sides of " + difference.Label("variable", undefined.Column, e.Names)
		return false, nil
	}
	e.undefined = "" // whatever a sample met
	return err == nil && e.finiteJacobian(p.jacobian), err
}

// call is the only place that calls the system.
func (e *evaluator) call(ctx context.Context, order Order, x, f, jacobian []float64) (defined bool, err error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	defer timed(&e.tally.Timings.Evaluation)()
	e.tally.Evaluations++
	e.x = append(e.x[:0], x...)
	e.request, e.undefined = Evaluation{Order: order, X: e.x, RowValues: f, Jacobian: jacobian}, ""
	err = e.system.Evaluate(ctx, &e.request)
	if undefined := (*UndefinedError)(nil); errors.As(err, &undefined) {
		e.undefined = fmt.Sprintf("%s is undefined (%s)", e.row(undefined.Row), undefined.Operation)
		return false, nil
	}
	if err != nil {
		return false, err
	}
	if len(e.request.RowValues) != len(f) || order == Gradients && len(e.request.Jacobian) != len(jacobian) {
		return false, errors.New("the system changed the length of an output; fill the slices that Evaluate is given")
	}
	copy(f, e.request.RowValues) // in case the system put its own slices in their place
	copy(jacobian, e.request.Jacobian)
	if i := vector.FirstNonFinite(f); i >= 0 {
		e.undefined = fmt.Sprintf("%s is %v", e.row(i), f[i])
		if math.IsNaN(f[i]) && slices.Equal(x, e.Start) { // the start's rows hold NaN until they are set
			e.undefined += ", or is never set,"
		}
		return false, nil
	}
	return e.finiteJacobian(jacobian), nil
}

func (e *evaluator) finiteJacobian(values []float64) bool {
	k := vector.FirstNonFinite(values)
	if k >= 0 {
		e.undefined = fmt.Sprintf("%s is %v", e.entry(int(e.Jacobian.Row[k]), int(e.Jacobian.Col[k])), values[k])
	}
	return k < 0
}

// function is F as finite differences call it.
func (e *evaluator) function(ctx context.Context) difference.Function {
	return func(dst, x []float64) error {
		defined, err := e.call(ctx, Values, x, dst, nil)
		if !defined {
			dst[0] = math.NaN()
		}
		return err
	}
}

// checkJacobian names the wrong entries of the Jacobian at p. For one that
// comes from finite differences, that finds the gaps in its pattern.
func (e *evaluator) checkJacobian(ctx context.Context, p *point) (warnings []string, err error) {
	if e.matrixFree() {
		return nil, nil
	}
	if defined, err := e.evaluate(ctx, p, true, func(float64) bool { return true }); !defined {
		return nil, err
	}
	checker, err := difference.New(len(p.x), len(p.x), e.Jacobian, nil, nil)
	if err != nil {
		return nil, err
	}
	mistakes, err := checker.Check(p.jacobian, e.function(ctx), p.x, p.f)
	return difference.Warnings(mistakes, e.entry), err
}

func (e *evaluator) row(i int) string {
	if i < 0 || i >= len(e.Start) { // a system need not know which row failed
		return "F"
	}
	return difference.Label("row", i, e.RowNames)
}

func (e *evaluator) entry(i, j int) string {
	return "the Jacobian at " + e.row(i) + ", " + difference.Label("variable", j, e.Names)
}
