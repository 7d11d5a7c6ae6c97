// Package derive turns an expression graph into a problem with exact sparse derivatives.
//
// A function is a row, the objective, or an intermediate: a subexpression that
// is large, shared, or a branch of an if. Each function is split into
//
//	a constant + Σ coefficient·input + Σ weight·term(a few inputs),
//
// where an input is a variable or an earlier intermediate. Package kernel
// evaluates the terms, shape by shape, which gives each function's local
// derivatives: those by its own inputs. The chain rule then removes the
// intermediates, by sums of sparse rows whose patterns are found once.
//
// Variables and functions are numbered together, as nodes: the variables, the
// intermediates, the rows, and last the objective.
package derive

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/model/internal/kernel"
)

// Problem implements interior.Problem. It keeps its last point's values and
// gradients, so it serves one goroutine at a time.
type Problem struct {
	description interior.Description
	maxEntries  int
	meter       halt.Meter // while compiling
	variables   int32      // and so the node of function 0
	firstOutput int32      // the node of row 0

	// Function f reads the nodes columns[localStart[f]:localStart[f+1]], in increasing order.
	constants  []float64
	localStart []int32
	columns    []int32
	linear     []float64
	batches    []*batch
	steps      []step
	chain
	hessian

	known    interior.Order // what values and partials hold, for the x at the start of values
	values   []float64      // by node
	partials []float64      // as columns
	work     []float64      // by node; zero between uses
	owned    [][]termRef    // the terms of each function, once a fault has been traced
}

// batch adds to a kernel where its results go.
type batch struct {
	*kernel.Batch
	owners        []int32 // the node to which each term adds
	weights       []float64
	gradientSlots []int32 // by output, then by term
	hessianSlots  []int32 // likewise; those below 0 count back from the end of the intermediates' rows
	mixed         bool    // some are below 0
}

// block is a range of the terms of a batch.
type block struct {
	*batch
	from, to int
}

// step finds the values of functions that do not read each other. The last has the outputs.
type step struct {
	intermediates []int32
	blocks        []block
}

// SizeError reports derivatives with too many entries.
type SizeError struct{ Entries, Max int }

func (e *SizeError) Error() string {
	return fmt.Sprintf("the derivatives have at least %d entries, and at most %d are allowed", e.Entries, e.Max)
}

// NewProblem compiles the objective and the rows, which use only the variables
// of d.Start, and fills in the Jacobian, Hessian and Linear of d. It does not
// keep g. An error is that of ctx, or a *SizeError when the Jacobian or the
// Hessian has more than maxEntries entries; 0 allows what 32-bit indices do.
func NewProblem(ctx context.Context, d interior.Description, g *expr.Graph, objective expr.Node, rows []expr.Node, maxEntries int) (_ *Problem, err error) {
	defer halt.Catch(&err)
	outputs := append(slices.Clip(rows), objective)
	plan := newPlan(ctx, g, len(d.Start), outputs)
	d.Linear = plan.degree(objective) <= 2 && !slices.ContainsFunc(rows, func(row expr.Node) bool { return plan.degree(row) > 1 })
	if maxEntries <= 0 || maxEntries > math.MaxInt32/2 {
		maxEntries = math.MaxInt32 / 2
	}
	p := &Problem{
		description: d, maxEntries: maxEntries, meter: halt.On(ctx),
		variables: int32(len(d.Start)), firstOutput: int32(len(d.Start) + len(plan.intermediates)),
	}
	p.split(plan, outputs)
	if err := p.planGradients(); err != nil {
		return nil, err
	}
	if err := p.planHessian(); err != nil {
		return nil, err
	}
	p.meter = halt.Meter{}
	p.values = make([]float64, len(d.Start)+len(p.constants))
	p.partials = make([]float64, len(p.columns))
	if p.firstOutput > p.variables {
		p.work = make([]float64, p.firstOutput)
	}
	return p, nil
}

// checkSize holds entries of the result to the limit, and those of the work behind it to a multiple.
func (p *Problem) checkSize(result, work int) error {
	const workPerEntry = 8
	switch {
	case result > p.maxEntries:
		return &SizeError{Entries: result, Max: p.maxEntries}
	case work/workPerEntry > p.maxEntries+len(p.linear) || work > math.MaxInt32*3/4:
		return &SizeError{Entries: work, Max: p.maxEntries}
	}
	return nil
}

// Describe returns what does not depend on x.
func (p *Problem) Describe() *interior.Description { return &p.description }

// Evaluate fills the outputs of e, up to e.Order. If one is not finite, it
// fills the others of that order too, and returns a *newton.UndefinedError.
func (p *Problem) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	if err := p.checkLengths(e); err != nil {
		return err
	}
	if p.known == 0 || !sameBits(p.values[:p.variables], e.X) {
		p.findValues(e.X)
		p.known = interior.Values
	}
	outputs := p.values[p.firstOutput:]
	copy(e.RowValues, outputs[:len(outputs)-1])
	e.Objective = outputs[len(outputs)-1]
	if !allFinite(outputs) {
		return p.explainValues()
	}
	if e.Order < interior.Gradients {
		return nil
	}
	if p.known < interior.Gradients {
		p.findGradients()
		p.known = interior.Gradients
	}
	p.writeGradients(e)
	if !p.gradientsFinite {
		return p.explainGradients()
	}
	if e.Order < interior.Hessians {
		return nil
	}
	if err := p.findHessian(ctx, e); err != nil {
		return err
	}
	if allFinite(e.Hessian) {
		return nil
	}
	if p.dropFixedEntries(e.Hessian); !allFinite(e.Hessian) {
		return p.explainHessian(e)
	}
	return nil
}

func (p *Problem) checkLengths(e *interior.Evaluation) error {
	d := &p.description
	for _, field := range [...]struct {
		name      string
		order     interior.Order
		got, want int
	}{
		{"X", 0, len(e.X), len(d.Start)},
		{"RowValues", 0, len(e.RowValues), len(d.RowLower)},
		{"Gradient", interior.Gradients, len(e.Gradient), len(d.Start)},
		{"Jacobian", interior.Gradients, len(e.Jacobian), d.Jacobian.Len()},
		{"RowWeights", interior.Hessians, len(e.RowWeights), len(d.RowLower)},
		{"Hessian", interior.Hessians, len(e.Hessian), d.Hessian.Len()},
	} {
		if e.Order >= field.order && field.got != field.want {
			return fmt.Errorf("model: Evaluation.%s has length %d, not %d; make it with Description.NewEvaluation",
				field.name, field.got, field.want)
		}
	}
	return nil
}

func (p *Problem) local(f int32) span { return span{p.localStart[f], p.localStart[f+1]} }
