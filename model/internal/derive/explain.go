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

func (p *Problem) termsOf(node int32) []termRef {
	if p.owned == nil {
		p.owned = make([][]termRef, len(p.constants))
		for _, b := range p.batches {
			for t, owner := range b.owners {
				p.owned[owner-p.variables] = append(p.owned[owner-p.variables], termRef{b, t})
			}
		}
	}
	return p.owned[node-p.variables]
}

func (p *Problem) undefined(output int32, operation string) error {
	row := int(output - p.firstOutput)
	if int(output) == len(p.values)-1 {
		row = newton.Objective
	}
	return &newton.UndefinedError{Row: row, Operation: operation}
}

func notFinite(v float64) bool { return !expr.Finite(v) }

// explainValues follows the first output that is not finite down to the operation that failed.
func (p *Problem) explainValues() error {
	output := p.firstOutput + int32(slices.IndexFunc(p.values[p.firstOutput:], notFinite))
	node := output
	for node >= p.variables {
		fault := p.valueFault(node)
		if fault.Operation != "" {
			return p.undefined(output, fault.Operation)
		}
		node = fault.Source
	}
	return p.undefined(output, fmt.Sprintf("variable %d is %g", node, p.values[node]))
}

func (p *Problem) valueFault(node int32) kernel.Fault {
	for _, t := range p.termsOf(node) {
		if fault, found := t.batch.Explain(kernel.Values, t.term, p.values); found {
			return fault
		}
	}
	local := p.local(node - p.variables)
	for k := local.from; k < local.to; k++ {
		if input := p.columns[k]; notFinite(p.values[input]) && (p.linear[k] != 0 || input < p.variables) {
			return kernel.Fault{Source: input}
		}
	}
	return kernel.Fault{Operation: fmt.Sprintf("a sum comes to %g", p.values[node])}
}

func (p *Problem) explainGradients() error {
	output := p.firstOutput
	for allFinite(p.partialsIn(p.gradients[output-p.variables])) {
		output++
	}
	if operation := p.derivativeFault(output, kernel.Gradients, newNodeSet(int32(len(p.values)))); operation != "" {
		return p.undefined(output, operation)
	}
	return p.undefined(output, "its derivative overflows")
}

func (p *Problem) explainHessian(e *interior.Evaluation) error {
	seen := newNodeSet(int32(len(p.values)))
	for output := p.firstOutput; int(output) < len(p.values); output++ {
		switch weight := p.adjoints[output]; {
		case notFinite(weight):
			return p.undefined(output, fmt.Sprintf("its weight in the Hessian is %g", weight))
		case weight != 0:
			if operation := p.derivativeFault(output, kernel.Hessians, seen); operation != "" {
				return p.undefined(output, operation)
			}
		}
	}
	// No term is at fault, so blame the first output that has a curved part in the entry's variable.
	variable := p.description.Hessian.Row[slices.IndexFunc(e.Hessian, notFinite)]
	output := p.firstOutput
	for ; int(output) < len(p.values)-1; output++ {
		curved := len(p.termsOf(output)) > 0 || p.readsIntermediate(p.local(output-p.variables))
		if curved && p.adjoints[output] != 0 && slices.Contains(p.nodesIn(p.gradients[output-p.variables]), variable) {
			break
		}
	}
	return p.undefined(output, fmt.Sprintf("its second derivative by variable %d overflows", variable))
}

// derivativeFault searches an output, and the unseen intermediates that bear on
// it, for a term whose derivatives of one order are not finite.
func (p *Problem) derivativeFault(output int32, stage kernel.Stage, seen *nodeSet) string {
	next := len(seen.nodes)
	for seen.add(output); next < len(seen.nodes); next++ {
		node := seen.nodes[next]
		for _, t := range p.termsOf(node) {
			if fault, _ := t.batch.Explain(stage, t.term, p.values); fault.Operation != "" {
				return fault.Operation
			}
		}
		local := p.local(node - p.variables)
		for k := local.from; k < local.to; k++ {
			if p.columns[k] >= p.variables && p.partials[k] != 0 {
				seen.add(p.columns[k])
			}
		}
	}
	return ""
}
