package derive

import (
	"context"
	"math"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/expr"
)

// border keeps long sums in the Hessian, as interior.Description.HessianBorder lays out: each
// has a hidden variable, and a hidden row that ties the variable's change to its inputs'.
//
// They belong to the matrix alone. The sums are still computed from x, so the Newton steps
// are those of the whole Hessian. Were they unknowns of the model, a step would have
// to follow each sum's curve, and log Σeˣ would take thousands where it takes a few.
type border struct {
	// cut is the model in which the sums are variables, after the user's. Its first rows define them.
	cut  *Problem
	sums []int32 // their nodes in the whole model
}

// planBorder lists the entries of the cut model's Hessian, then each hidden row's, with its own variable last.
func (p *builder) planBorder(whole *plan, outputs []expr.Node, hidden []int32) error {
	n, k := p.variables, int32(len(hidden))
	plan := whole.cutAt(p.Budget, hidden, int(n))
	cut := newBuilder(interior.Description{}, int(n+k), plan, p.Options, p.meter)
	cut.split(plan, slices.Concat(plan.hidden, outputs))
	if err := cut.planGradients(); err != nil {
		return err
	}
	if err := cut.planHessian(); err != nil {
		return err
	}
	p.border = &border{cut: cut.Problem}
	entries := cut.description.Hessian.Len()
	for i, f := range hidden {
		p.border.sums = append(p.border.sums, n+f)
		entries += cut.outputGradient(i).len() + 1
	}
	h := &p.description.Hessian
	h.Row = append(budget.Grow(p.Budget, h.Row, entries), cut.description.Hessian.Row...)
	h.Col = append(budget.Grow(p.Budget, h.Col, entries), cut.description.Hessian.Col...)
	for i := range k {
		h.Col = append(append(h.Col, cut.nodesIn(cut.outputGradient(int(i)))...), n+i)
		for len(h.Row) < len(h.Col) {
			h.Row = append(h.Row, n+k+i)
		}
	}
	p.description.HessianBorder, cut.description = int(k), interior.Description{}
	cut.reserveWorkspace()
	p.planAdjoints()
	return p.checkSize(entries, entries)
}

func (p *Problem) outputGradient(output int) span {
	return p.gradients[int(p.firstOutput-p.variables)+output]
}

// borderWorkspace is what a workspace adds for a border.
type borderWorkspace struct {
	cut     *workspace
	request interior.Evaluation
	units   []float64 // of the hidden variables
}

func (b *border) newWorkspace() *borderWorkspace {
	rows := len(b.cut.constants) - int(b.cut.firstOutput-b.cut.variables) - 1
	return &borderWorkspace{
		cut: b.cut.newWorkspace(), units: make([]float64, len(b.sums)),
		request: interior.Evaluation{X: make([]float64, b.cut.variables), RowWeights: make([]float64, rows)},
	}
}

// findBorderedHessian is findHessian for a problem with a border. Each sum's row is weighted by the sum's adjoint.
func (w *workspace) findBorderedHessian(ctx context.Context, e *interior.Evaluation) error {
	cut, request := w.bordered.cut, &w.bordered.request
	cut.threads = w.threads
	w.findAdjoints(e)
	copy(request.X, e.X)
	for i, node := range w.border.sums {
		request.X[int(w.variables)+i], request.RowWeights[i] = w.values[node], w.adjoints[node]
	}
	copy(request.RowWeights[len(w.border.sums):], e.RowWeights)
	request.ObjectiveWeight, request.Hessian = e.ObjectiveWeight, e.Hessian[:len(cut.hessianColumns)-int(cut.firstEntry)]
	cut.findValues(request.X)
	cut.findGradients()
	if err := cut.findHessian(ctx, request); err != nil {
		return err
	}
	w.writeHiddenRows(e.Hessian[len(request.Hessian):])
	pattern := &w.description.Hessian
	for k := 0; k < len(request.Hessian) && pattern.Row[k] >= w.variables; k++ {
		e.Hessian[k] = w.inUnitsOf(pattern.Col[k], w.inUnitsOf(pattern.Row[k], e.Hessian[k]))
	}
	return nil
}

// writeHiddenRows measures each sum in units of its steepest slope, so that its
// curvature is as large as the largest entry that it stands for.
func (w *workspace) writeHiddenRows(entries []float64) {
	cut := w.bordered.cut
	for i := range w.border.sums {
		gradient := cut.outputGradient(i)
		row, partials, unit := entries[:gradient.len()], cut.partialsIn(gradient), 0.0
		for k, node := range cut.nodesIn(gradient) {
			row[k] = w.inUnitsOf(node, partials[k])
			unit = max(unit, math.Abs(row[k]))
		}
		if w.bordered.units[i] = unit; unit == 0 || notFinite(unit) {
			clear(row) // if an undefined sum matters, its unit spoils its curvature
			unit = 1
		}
		for k := range row {
			row[k] /= unit
		}
		entries[len(row)] = -1
		entries = entries[len(row)+1:]
	}
}

// inUnitsOf converts a derivative by a variable, which may be hidden.
func (w *workspace) inUnitsOf(variable int32, derivative float64) float64 {
	if variable < w.variables {
		return derivative
	}
	return product(derivative, w.bordered.units[variable-w.variables])
}
