package derive

import (
	"context"

	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/expr"
)

// Sizes count the nodes of an expression written out as a tree.
const (
	maxTermSize   = 48 // an operand that is larger becomes an intermediate
	maxCopiedSize = 12 // a shared node that is larger is evaluated once
	maxTermWidth  = 6  // as is a sum of more terms, inside a nonlinear operation
	callSize      = 3  // the extra size of a call such as exp, which is dear to repeat
	nonPolynomial = 3  // stands for every degree above 2
)

// plan decides which nodes of a graph become intermediates.
type plan struct {
	graph *expr.Graph
	nodes []nodeFacts
	// standIn holds, for an intermediate, the variable that stands for it, and otherwise 0.
	standIn       []expr.Node
	intermediates []expr.Node
	hidden        []expr.Node  // former intermediates, whose stand-ins are variables; they are the first outputs
	mentions      int          // of variables
	terms         [2]expr.Term // room for operands
}

type nodeFacts struct {
	uses         uint8 // 0, 1, or 2 for more
	size, width  uint8
	degree       uint8
	large        bool // too large to be part of a term
	intermediate bool
}

func newPlan(ctx context.Context, b *budget.Budget, g *expr.Graph, variables int, outputs []expr.Node) *plan {
	meter := halt.On(ctx)
	p := &plan{graph: g, nodes: budget.Make[nodeFacts](b, g.Len()), standIn: budget.Make[expr.Node](b, g.Len())}
	for _, output := range outputs {
		p.use(output)
	}
	for n := expr.Node(g.Len() - 1); n >= 0; n-- {
		meter.Spend(1)
		if p.nodes[n].uses > 0 {
			operands, _ := p.operands(n)
			for _, operand := range operands {
				p.use(operand.Node)
			}
		}
	}
	for n := range expr.Node(g.Len()) {
		meter.Spend(1)
		if p.nodes[n].uses > 0 {
			p.measure(n)
		}
	}
	for n, facts := range p.nodes {
		if facts.intermediate {
			p.standIn[n] = expr.Var(variables + len(p.intermediates))
			p.intermediates = append(p.intermediates, expr.Node(n))
		}
	}
	return p
}

// cutAt returns a plan in which the listed intermediates are hidden.
func (p *plan) cutAt(b *budget.Budget, hidden []int32, variables int) *plan {
	cut := &plan{graph: p.graph, mentions: p.mentions, standIn: budget.Make[expr.Node](b, len(p.standIn))}
	for f, n := range p.intermediates {
		if next := len(cut.hidden); next < len(hidden) && int(hidden[next]) == f {
			cut.standIn[n], cut.hidden = expr.Var(variables+next), append(cut.hidden, n)
		} else {
			cut.standIn[n] = expr.Var(variables + len(hidden) + len(cut.intermediates))
			cut.intermediates = append(cut.intermediates, n)
		}
	}
	return cut
}

func (p *plan) use(n expr.Node) {
	if n.IsVar() {
		p.mentions++
	} else {
		p.nodes[n].uses = min(p.nodes[n].uses+1, 2)
	}
}

// operands returns those of n, until the next call. If n is linear in them, they carry their weights.
func (p *plan) operands(n expr.Node) (operands []expr.Term, linear bool) {
	op := p.graph.Op(n)
	switch op {
	case expr.Constant:
		return nil, false
	case expr.Sum, expr.If:
		return p.graph.Terms(n), op == expr.Sum
	}
	a, b := p.graph.Operands(n)
	p.terms = [2]expr.Term{{Node: a}, {Node: b}}
	if divisor, constant := p.graph.Value(b); op == expr.Div && constant && expr.Finite(1/divisor) {
		p.terms[0].Weight = 1 / divisor
		return p.terms[:1], true
	}
	if op.BinaryFunc() == nil {
		return p.terms[:1], false
	}
	return p.terms[:], false
}

// measure finds the facts of n from those of its operands, and cuts it off from large ones.
func (p *plan) measure(n expr.Node) {
	op := p.graph.Op(n)
	operands, linear := p.operands(n)
	size, width, large := 1, 0, false
	if op == expr.Constant {
		return
	}
	if op >= expr.Exp {
		size += callSize
	}
	for k, operand := range operands {
		if operand.Node.IsVar() {
			size, width = size+1, width+1
			continue
		}
		facts := &p.nodes[operand.Node]
		// A branch is cut off so that its derivatives meet nothing when it is not taken.
		branch := op == expr.If && k > 0 && facts.size > 0
		if branch || facts.large && !linear {
			facts.intermediate = true
		}
		if facts.intermediate {
			size, width = size+1, width+1
			continue
		}
		size, width, large = size+int(facts.size), width+int(facts.width), large || facts.large
	}
	if !linear {
		width = 1
	}
	facts := &p.nodes[n]
	facts.large = large || size > maxTermSize || width > maxTermWidth
	facts.size, facts.width = uint8(min(size, maxTermSize+1)), uint8(min(width, maxTermWidth+1))
	facts.intermediate = facts.uses > 1 && (facts.large || size > maxCopiedSize)
	facts.degree = p.degreeFrom(op, operands, linear)
}

func (p *plan) degreeFrom(op expr.Op, operands []expr.Term, linear bool) (degree uint8) {
	switch {
	case linear:
		for _, operand := range operands {
			degree = max(degree, p.degree(operand.Node))
		}
		return degree
	case op == expr.Mul:
		return min(p.degree(operands[0].Node)+p.degree(operands[1].Node), nonPolynomial)
	case op == expr.Pow:
		if exponent, _ := p.graph.Value(operands[1].Node); exponent == 2 {
			return min(2*p.degree(operands[0].Node), nonPolynomial)
		}
	}
	return nonPolynomial
}

func (p *plan) degree(n expr.Node) uint8 {
	if n.IsVar() {
		return 1
	}
	return p.nodes[n].degree
}
