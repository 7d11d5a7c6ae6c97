package derive

import (
	"context"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/kernel"
)

// workspace is all that an evaluation writes to. It keeps the values and gradients
// of its last point, which saves work there and never changes a result.
type workspace struct {
	*Problem
	terms   kernel.Workspace
	threads int // that the evaluation under way may use
	pass    pass

	known           interior.Order // what values and partials hold, for the x at the start of values
	values          []float64      // by node
	partials        []float64      // as columns
	gradientsFinite bool
	work            []float64 // by node; zero between uses

	entries      []float64 // the intermediates' rows of W; the others are in the Evaluation
	adjoints     []float64 // by node: the weight of its local Hessian
	blockWeights [kernel.Block]float64
	bordered     *borderWorkspace

	owned [][]termRef // the terms of each function, once a fault has been traced
}

func (p *Problem) newWorkspace() *workspace {
	nodes := int(p.variables) + len(p.constants)
	w := &workspace{
		Problem: p, terms: p.layout.NewWorkspace(),
		values: make([]float64, nodes), partials: make([]float64, len(p.columns)),
		entries: make([]float64, p.firstEntry), adjoints: make([]float64, nodes),
	}
	if p.firstOutput > p.variables {
		w.work = make([]float64, p.firstOutput)
	}
	if p.border != nil {
		w.bordered = p.border.newWorkspace()
	}
	return w
}

// reserveWorkspace accounts for the first workspace, but for its terms, which the compiler has counted.
func (p *builder) reserveWorkspace() {
	const perNode = 3
	budget.Expect[float64](p.Budget, perNode*(int(p.variables)+len(p.constants))+len(p.columns)+int(p.firstEntry))
}

func (w *workspace) evaluate(ctx context.Context, e *interior.Evaluation) error {
	w.threads = e.Threads
	if w.known == 0 || !sameBits(w.values[:w.variables], e.X) {
		w.findValues(e.X)
		w.known = interior.Values
	}
	outputs := w.values[w.firstOutput:]
	copy(e.RowValues, outputs[:len(outputs)-1])
	e.Objective = outputs[len(outputs)-1]
	if !allFinite(outputs) {
		return w.explainValues()
	}
	if e.Order < interior.Gradients {
		return nil
	}
	if w.known < interior.Gradients {
		w.findGradients()
		w.known = interior.Gradients
	}
	w.writeGradients(e)
	if !w.gradientsFinite && !w.finiteButForParameters(e) {
		return w.explainGradients()
	}
	if e.Order < interior.Hessians || w.description.Supplies == interior.Gradients {
		return nil
	}
	if err := w.findHessian(ctx, e); err != nil {
		return err
	}
	if allFinite(e.Hessian) {
		return nil
	}
	if w.dropFixedEntries(e.Hessian); !allFinite(e.Hessian) {
		return w.explainHessian(e)
	}
	return nil
}
