package derive

import (
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/kernel"
)

// findGradients fills partials, at the point of the last findValues.
func (w *workspace) findGradients() {
	copy(w.partials, w.linear)
	w.runPass(kernel.Gradients, w.gradientBlocks, nil)
	for _, s := range w.sweeps {
		w.addPartials(w.local(s.function), 1)
		for _, node := range w.swept[s.through.from:s.through.to] {
			// An adjoint of zero hides whatever is undefined in a branch not taken.
			if adjoint := w.work[node]; adjoint != 0 {
				w.work[node] = 0
				w.addPartials(w.gradients[node-w.variables], adjoint)
			}
		}
		result := w.gradients[s.function]
		drain(w.partials[result.from:], w.work, w.nodesIn(result))
	}
	w.gradientsFinite = allFinite(w.partialsIn(w.gradients[len(w.gradients)-1]))
	for _, run := range w.jacobian {
		w.gradientsFinite = w.gradientsFinite && allFinite(w.partialsIn(run))
	}
}

func (w *workspace) addGradients(b block, terms *kernel.Workspace) {
	count, outputs := len(b.owners), b.Outputs[kernel.Gradients]
	for k := range outputs {
		addWeighted(w.partials, b.gradientSlots[k*count:][b.from:b.to], b.weights[b.from:b.to], b.Result(terms, &outputs[k], b.from, b.to))
	}
}

func (w *workspace) partialsIn(s span) []float64 { return w.partials[s.from:s.to] }

func (w *workspace) addPartials(s span, scale float64) {
	addScaled(w.work, 0, w.nodesIn(s), w.partialsIn(s), scale)
}

func (w *workspace) writeGradients(e *interior.Evaluation) {
	rest := e.Jacobian
	for _, run := range w.jacobian {
		rest = rest[copy(rest, w.partialsIn(run)):]
	}
	objective := w.gradients[len(w.gradients)-1]
	partials, gradient := w.partialsIn(objective), e.Gradient
	if len(partials) == len(gradient) {
		copy(gradient, partials)
		return
	}
	clear(gradient)
	for k, j := range w.nodesIn(objective) {
		gradient[j] = partials[k]
	}
}

// finiteButForParameters lets a model be solved where it has no derivative by a parameter or a fixed variable, as xᵖ has none at x < 0.
func (w *workspace) finiteButForParameters(e *interior.Evaluation) bool {
	d := &w.description
	matters := func(j int32) bool { return int(j) < len(d.Start)-d.Parameters.Count && !w.isFixed(j) }
	for k, j := range d.Jacobian.Col {
		if notFinite(e.Jacobian[k]) && matters(j) {
			return false
		}
	}
	for j, slope := range e.Gradient {
		if notFinite(slope) && matters(int32(j)) {
			return false
		}
	}
	return true
}
