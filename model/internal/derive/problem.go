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

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/kernel"
	"github.com/saddle/saddle/model/internal/pool"
)

// Problem implements interior.Problem. Its structure never changes, and each
// evaluation borrows a workspace, so any number of goroutines may share it.
type Problem struct {
	description interior.Description
	variables   int32 // and so the node of function 0
	firstOutput int32 // the node of row 0

	// Function f reads the nodes columns[localStart[f]:localStart[f+1]], in increasing order.
	constants                     []float64
	localStart                    []int32
	columns                       []int32
	linear                        []float64
	batches                       []*batch
	steps                         []step
	gradientBlocks, hessianBlocks []block
	chain
	hessian
	border *border // or nil

	layout     kernel.Layout
	workspaces pool.Of[workspace]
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

// Describe returns what does not depend on x.
func (p *Problem) Describe() *interior.Description { return &p.description }

// Evaluate fills the outputs of e, up to e.Order. If one is not finite, it
// fills the others of that order too, and returns a *newton.UndefinedError.
func (p *Problem) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	if err := p.checkLengths(e); err != nil {
		return err
	}
	w := p.workspaces.Take()
	err := w.evaluate(ctx, e)
	p.workspaces.Return(w)
	return err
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
