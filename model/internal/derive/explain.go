package derive

import (
	"fmt"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/model/internal/kernel"
	"github.com/saddle/saddle/newton"
)

type termRef struct {
	batch *batch
	term  int
}

func (w *workspace) termsOf(node int32) []termRef {
	if w.owned == nil {
		w.owned = make([][]termRef, len(w.constants))
		for _, b := range w.batches {
			for t, owner := range b.owners {
				w.owned[owner-w.variables] = append(w.owned[owner-w.variables], termRef{b, t})
			}
		}
	}
	return w.owned[node-w.variables]
}

func (w *workspace) undefined(output int32, operation string) error {
	row := int(output - w.firstOutput)
	if int(output) == len(w.values)-1 {
		row = newton.Objective
	}
	return &newton.UndefinedError{Row: row, Operation: operation}
}

func notFinite(v float64) bool { return !expr.Finite(v) }

// explainValues follows the first output that is not finite down to the operation that failed.
func (w *workspace) explainValues() error {
	output := w.firstOutput + int32(slices.IndexFunc(w.values[w.firstOutput:], notFinite))
	node := output
	for node >= w.variables {
		fault := w.valueFault(node)
		if fault.Operation != "" {
			return w.undefined(output, fault.Operation)
		}
		node = fault.Source
	}
	return w.undefined(output, fmt.Sprintf("variable %d is %g", node, w.values[node]))
}

func (w *workspace) valueFault(node int32) kernel.Fault {
	for _, t := range w.termsOf(node) {
		if fault, found := t.batch.Explain(&w.terms, kernel.Values, t.term, w.values); found {
			return fault
		}
	}
	local := w.local(node - w.variables)
	for k := local.from; k < local.to; k++ {
		if input := w.columns[k]; notFinite(w.values[input]) && (w.linear[k] != 0 || input < w.variables) {
			return kernel.Fault{Source: input}
		}
	}
	return kernel.Fault{Operation: fmt.Sprintf("a sum comes to %g", w.values[node])}
}

func (w *workspace) explainGradients() error {
	output := w.firstOutput
	for allFinite(w.partialsIn(w.gradients[output-w.variables])) {
		output++
	}
	if operation := w.derivativeFault(output, kernel.Gradients, newNodeSet(int32(len(w.values)))); operation != "" {
		return w.undefined(output, operation)
	}
	return w.undefined(output, "its derivative overflows")
}

func (w *workspace) explainHessian(e *interior.Evaluation) error {
	seen := newNodeSet(int32(len(w.values)))
	for output := w.firstOutput; int(output) < len(w.values); output++ {
		switch weight := w.adjoints[output]; {
		case notFinite(weight):
			return w.undefined(output, fmt.Sprintf("its weight in the Hessian is %g", weight))
		case weight != 0:
			if operation := w.derivativeFault(output, kernel.Hessians, seen); operation != "" {
				return w.undefined(output, operation)
			}
		}
	}
	// No term is at fault, so blame the first output that has a curved part in the entry's variable.
	variable := w.description.Hessian.Row[slices.IndexFunc(e.Hessian, notFinite)]
	if variable >= w.variables {
		variable = w.firstVariableOf(w.border.sums[variable-w.variables])
	}
	output := w.firstOutput
	for ; int(output) < len(w.values)-1; output++ {
		curved := len(w.termsOf(output)) > 0 || w.readsIntermediate(w.local(output-w.variables))
		if curved && w.adjoints[output] != 0 && slices.Contains(w.nodesIn(w.gradients[output-w.variables]), variable) {
			break
		}
	}
	return w.undefined(output, fmt.Sprintf("its second derivative by variable %d overflows", variable))
}

func (w *workspace) firstVariableOf(node int32) int32 {
	for node >= w.variables && w.local(node-w.variables).len() > 0 {
		node = w.columns[w.localStart[node-w.variables]]
	}
	return node
}

// derivativeFault searches an output, and the unseen intermediates that bear on
// it, for a term whose derivatives of one order are not finite.
func (w *workspace) derivativeFault(output int32, stage kernel.Stage, seen *nodeSet) string {
	next := len(seen.nodes)
	for seen.add(output); next < len(seen.nodes); next++ {
		node := seen.nodes[next]
		for _, t := range w.termsOf(node) {
			if fault, _ := t.batch.Explain(&w.terms, stage, t.term, w.values); fault.Operation != "" {
				return fault.Operation
			}
		}
		local := w.local(node - w.variables)
		for k := local.from; k < local.to; k++ {
			if w.columns[k] >= w.variables && w.partials[k] != 0 {
				seen.add(w.columns[k])
			}
		}
	}
	return ""
}
