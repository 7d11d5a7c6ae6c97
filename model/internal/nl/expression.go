package nl

import (
	"slices"

	"github.com/saddle/saddle/model/internal/expr"
)

// operation is an operator that waits for operands[first:end].
type operation struct {
	code       int
	first, end int
}

// expression reads prefix notation, with stacks of its own in place of recursion.
// Operands are terms, so that numbers and constant factors make no nodes.
func (r *reader) expression() expr.Term {
	const what = "an expression (a line that begins with o, v or n)"
	for {
		var t expr.Term
		switch key := r.key(what); key {
		case 'o':
			r.beginOperation()
			continue
		case 'v':
			t = expr.Term{Weight: 1, Node: r.variable()}
		case 'n':
			t = expr.Term{Weight: r.number("a number"), Node: r.one}
		case 's':
			t = expr.Term{Weight: float64(r.short("an integer")), Node: r.one}
		case 'l':
			t = expr.Term{Weight: float64(r.integer("an integer")), Node: r.one}
		case 'f':
			r.beginCall()
			continue
		case 'h':
			r.refuse("a string", "use numbers only")
		default:
			r.at--
			r.unexpectedKey(what)
		}
		for {
			last := len(r.pending) - 1
			if last < 0 {
				return t
			}
			op := r.pending[last]
			if r.operands = append(r.operands, t); len(r.operands) < op.end {
				break
			}
			t = r.apply(op.code, r.operands[op.first:])
			r.operands, r.pending = r.operands[:op.first], r.pending[:last]
		}
	}
}

func (r *reader) variable() expr.Node {
	j := r.index("a variable", r.Header.Variables+len(r.defined))
	if j < r.Header.Variables {
		return expr.Var(j)
	}
	n := r.defined[j-r.Header.Variables]
	if n == undefined {
		r.fail("v%d is used before segment V%d defines it", j, j)
	}
	return n
}

func (r *reader) beginOperation() {
	var code int
	if r.shortOpcodes {
		code = r.short("an operator's number")
	} else {
		code = r.integer("an operator's number")
	}
	if code < 0 || code >= operatorCodes || operators[code].operands == 0 {
		r.refuseOperator(code)
	}
	operands := operators[code].operands
	if operands == counted {
		r.nextLine()
		if operands = r.count("the number of operands"); code == opPiecewise {
			operands *= 2 // the slopes, the breakpoints between them, and the argument
		}
	}
	if operands == 0 {
		r.fail("operator o%d has no operands; give it one at least", code)
	}
	r.await(code, operands)
}

// await makes an operation wait for its operands.
func (r *reader) await(code, operands int) {
	first := len(r.operands)
	if operands > cap(r.operands)-first && r.reserved+operands <= len(r.data) {
		r.operands, r.reserved = slices.Grow(r.operands, operands), r.reserved+operands
	}
	r.pending = append(r.pending, operation{code, first, first + operands})
	if r.maxDepth > 0 && len(r.pending) > r.maxDepth {
		panic(bailout{&DepthError{len(r.pending)}})
	}
}

func (r *reader) node(t expr.Term) expr.Node {
	if t.Weight == 1 {
		return t.Node
	}
	return r.Graph.Sum(t)
}
