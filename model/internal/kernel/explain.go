package kernel

import (
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/model/internal/expr"
)

// Fault says why a term is not finite: an operation failed, or else the value at Source is to blame.
type Fault struct {
	Operation string // such as "log(-1)"
	Source    int32
}

// Explain evaluates one term by itself, and traces any output of the stage that is not finite.
func (b *Batch) Explain(w *Workspace, stage Stage, term int, values []float64) (fault Fault, found bool) {
	results := b.replay(w, term, values)
	for _, out := range b.Outputs[stage] {
		if expr.Finite(results[out.formula]) {
			continue
		}
		r := b.firstFailure(out.formula, results)
		switch x := b.formulas[r]; {
		case x.op == expr.Variable:
			return Fault{Source: b.Sources(int(x.number()))[term]}, true
		case stage == Values || b.origin[r] == zero:
			return Fault{Operation: x.describe(results, r)}, true
		case stage == Gradients:
			return Fault{Operation: "the derivative of " + b.formulas[b.origin[r]].describe(results, r)}, true
		}
		return Fault{Operation: "the second derivative of " + b.formulas[b.origin[r]].describe(results, r)}, true
	}
	return Fault{}, false
}

// replay returns the result of every formula for one term.
func (b *Batch) replay(w *Workspace, term int, values []float64) []float64 {
	w.replayed = slices.Grow(w.replayed[:0], len(b.formulas))
	results := w.replayed[:len(b.formulas)]
	for r, x := range b.formulas {
		switch x.op {
		case expr.Variable:
			results[r] = values[b.Sources(int(x.number()))[term]]
		case parameter:
			results[r] = b.fixedColumn(b.home[r])[term]
		default:
			in := instruction{op: x.op, k: x.number()}
			in.apply(results[r:r+1], results[x.a:], results[x.b:], results[x.c:])
		}
	}
	return results
}

// firstFailure follows operands that are not finite down to a formula that has none.
func (b *Batch) firstFailure(r ref, results []float64) ref {
	x := b.formulas[r]
	if x.op == expr.If && !math.IsNaN(results[x.a]) {
		if results[x.a] != 0 {
			return b.firstFailure(x.b, results)
		}
		return b.firstFailure(x.c, results)
	}
	for _, operand := range x.operands() {
		if !expr.Finite(results[operand]) {
			return b.firstFailure(operand, results)
		}
	}
	return r
}

// describe writes x with the values of its operands.
func (x formula) describe(results []float64, r ref) string {
	a, b := results[x.a], results[x.b]
	switch x.op {
	case literal, parameter:
		return fmt.Sprintf("the constant %g", results[r])
	case plus:
		return infix(a, "+", b)
	case minus:
		return infix(a, "-", b)
	case shift:
		return infix(x.number(), "+", a)
	case scale:
		return infix(x.number(), "*", a)
	case wholePower:
		return infix(a, "^", x.number())
	case expr.Mul, expr.Div, expr.Pow:
		return infix(a, x.op.String(), b)
	}
	if x.arity() == 1 {
		return fmt.Sprintf("%v(%g)", x.op, a)
	}
	return fmt.Sprintf("%v(%g, %g)", x.op, a, b)
}

func infix(a float64, sign string, b float64) string {
	operand := func(v float64) string {
		if v < 0 {
			return fmt.Sprintf("(%g)", v)
		}
		return fmt.Sprintf("%g", v)
	}
	return operand(a) + sign + operand(b)
}
