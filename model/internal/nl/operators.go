package nl

import (
	"fmt"

	"github.com/saddle/saddle/model/internal/expr"
)

// The operators that are not simply one of package expr.
const (
	opPlus        = 0
	opMinus       = 1
	opTimes       = 2
	opLess        = 6 // max(a − b, 0)
	opNegate      = 16
	opIf          = 35
	opSum         = 54
	opIntDivide   = 55
	opTruncate    = 58
	opCount       = 59
	opNumberOf    = 60
	opPiecewise   = 64
	opImplies     = 72
	opIff         = 73
	opSquare      = 77
	opLogistic    = 79
	opSignPow     = 80
	counted       = -1 // in place of a number of operands: it is on the next line
	operatorCodes = 81
)

// The imported functions that are built in come after the operators of the format.
const (
	opCbrt = operatorCodes + iota
	opBernoulli
)

var operators = [...]struct {
	operands         int
	op               expr.Op
	swapped, negated bool
}{
	opPlus: {operands: 2}, opMinus: {operands: 2}, opLess: {operands: 2}, opNegate: {operands: 1},
	opIf: {operands: 3}, opImplies: {operands: 3}, opIff: {operands: 2}, opSquare: {operands: 1},
	opIntDivide: {operands: 2}, opTruncate: {operands: 2}, opSignPow: {operands: 2},
	opSum: {operands: counted}, opCount: {operands: counted}, opNumberOf: {operands: counted}, opPiecewise: {operands: counted},

	opTimes: {operands: 2, op: expr.Mul},
	3:       {operands: 2, op: expr.Div},
	4:       {operands: 2, op: expr.Rem},
	5:       {operands: 2, op: expr.Pow},
	11:      {operands: counted, op: expr.Min},
	12:      {operands: counted, op: expr.Max},
	13:      {operands: 1, op: expr.Floor},
	14:      {operands: 1, op: expr.Ceil},
	15:      {operands: 1, op: expr.Abs},
	20:      {operands: 2, op: expr.Or},
	21:      {operands: 2, op: expr.And},
	22:      {operands: 2, op: expr.Less},
	23:      {operands: 2, op: expr.LessEqual},
	24:      {operands: 2, op: expr.Equal},
	28:      {operands: 2, op: expr.LessEqual, swapped: true},
	29:      {operands: 2, op: expr.Less, swapped: true},
	30:      {operands: 2, op: expr.Equal, negated: true},
	34:      {operands: 1, op: expr.Not},
	37:      {operands: 1, op: expr.Tanh},
	38:      {operands: 1, op: expr.Tan},
	39:      {operands: 1, op: expr.Sqrt},
	40:      {operands: 1, op: expr.Sinh},
	41:      {operands: 1, op: expr.Sin},
	42:      {operands: 1, op: expr.Log10},
	43:      {operands: 1, op: expr.Log},
	44:      {operands: 1, op: expr.Exp},
	45:      {operands: 1, op: expr.Cosh},
	46:      {operands: 1, op: expr.Cos},
	47:      {operands: 1, op: expr.Atanh},
	48:      {operands: 2, op: expr.Atan2},
	49:      {operands: 1, op: expr.Atan},
	50:      {operands: 1, op: expr.Asinh},
	51:      {operands: 1, op: expr.Asin},
	52:      {operands: 1, op: expr.Acosh},
	53:      {operands: 1, op: expr.Acos},
	56:      {operands: 2, op: expr.Precision},
	57:      {operands: 2, op: expr.Round},
	62:      {operands: 2, op: expr.LessEqual},                               // atleast
	63:      {operands: 2, op: expr.LessEqual, swapped: true},                // atmost
	66:      {operands: 2, op: expr.Equal},                                   // exactly
	67:      {operands: 2, op: expr.LessEqual, negated: true},                // not atleast
	68:      {operands: 2, op: expr.LessEqual, swapped: true, negated: true}, // not atmost
	69:      {operands: 2, op: expr.Equal, negated: true},                    // not exactly
	70:      {operands: counted, op: expr.And},                               // forall
	71:      {operands: counted, op: expr.Or},                                // exists
	76:      {operands: 2, op: expr.Pow},                                     // with a constant exponent
	78:      {operands: 2, op: expr.Pow},                                     // with a constant base

	opLogistic:  {operands: 1, op: expr.Logistic},
	opCbrt:      {operands: 1, op: expr.Cbrt},
	opBernoulli: {operands: 1, op: expr.Bernoulli},
}

func (r *reader) refuseOperator(code int) {
	names := map[int]string{61: "a symbolic numberof", 65: "a symbolic if", 74: "alldiff", 75: "a negated alldiff"}
	if name, known := names[code]; known {
		r.refuse(fmt.Sprintf("%s (o%d)", name, code), "use a constraint programming solver")
	}
	r.fail("o%d is not an operator of the .nl format", code)
}

// apply may overwrite the operands.
func (r *reader) apply(code int, operands []expr.Term) expr.Term {
	switch {
	case code == opNegate:
		return expr.Term{Weight: -operands[0].Weight, Node: operands[0].Node}
	case code == opTimes && operands[0].Node == r.one:
		return expr.Term{Weight: operands[0].Weight * operands[1].Weight, Node: operands[1].Node}
	case code == opTimes && operands[1].Node == r.one, code == opTimes && operands[0].Node.IsVar() && operands[1].Node.IsVar():
		return expr.Term{Weight: operands[0].Weight * operands[1].Weight, Node: r.Graph.Binary(expr.Mul, operands[0].Node, operands[1].Node)}
	case operators[code].op == expr.Variable:
		return expr.Term{Weight: 1, Node: r.compound(code, operands)}
	}
	operator, result := operators[code], r.node(operands[0])
	if operator.operands == 1 {
		result = r.Graph.Unary(operator.op, result)
	}
	for _, operand := range operands[1:] {
		a, b := result, r.node(operand)
		if operator.swapped {
			a, b = b, a
		}
		result = r.Graph.Binary(operator.op, a, b)
	}
	if operator.negated {
		result = r.Graph.Unary(expr.Not, result)
	}
	return expr.Term{Weight: 1, Node: result}
}

// compound builds the operators that are sums, or are made from several others.
func (r *reader) compound(code int, operands []expr.Term) expr.Node {
	g := &r.Graph
	arg := func(k int) expr.Node { return r.node(operands[k]) }
	switch code {
	case opMinus:
		operands[1].Weight = -operands[1].Weight
	case opLess:
		return g.Binary(expr.Max, g.Sub(arg(0), arg(1)), g.Const(0))
	case opIf, opImplies:
		return g.If(arg(0), arg(1), arg(2))
	case opIff:
		return g.Binary(expr.Equal, g.Unary(expr.Not, arg(0)), g.Unary(expr.Not, arg(1)))
	case opSquare:
		return g.Binary(expr.Pow, arg(0), g.Const(2))
	case opIntDivide:
		return g.Unary(expr.Trunc, g.Binary(expr.Div, arg(0), arg(1)))
	case opTruncate:
		return r.truncate(arg(0), arg(1))
	case opSignPow:
		return r.signPow(arg(0), arg(1))
	case opPiecewise:
		return r.piecewiseLinear(operands[:len(operands)-1], arg(len(operands)-1))
	case opCount:
		for k := range operands {
			operands[k] = expr.Term{Weight: 1, Node: g.If(arg(k), r.one, g.Const(0))}
		}
	case opNumberOf:
		sought := arg(0)
		operands = operands[1:]
		for k := range operands {
			operands[k] = expr.Term{Weight: 1, Node: g.Binary(expr.Equal, sought, arg(k))}
		}
	}
	return g.Sum(operands...)
}

// truncate cuts x to so many decimal places: it rounds, and steps back if that went away from zero.
func (r *reader) truncate(x, places expr.Node) expr.Node {
	g := &r.Graph
	rounded := g.Binary(expr.Round, x, places)
	unit := g.Binary(expr.Pow, g.Const(10), g.Neg(g.Unary(expr.Trunc, places)))
	wentAway := g.Binary(expr.Less, g.Unary(expr.Abs, x), g.Unary(expr.Abs, rounded))
	step := g.Binary(expr.Mul, wentAway, g.Binary(expr.Mul, g.Unary(expr.Sign, x), unit))
	return g.Binary(expr.Round, g.Sub(rounded, step), places)
}

// piecewiseLinear builds the function that is 0 at 0, from slopes that alternate
// with breakpoints. Each breakpoint adds a hinge that opens away from 0.
func (r *reader) piecewiseLinear(table []expr.Term, x expr.Node) expr.Node {
	g := &r.Graph
	for _, entry := range table {
		if entry.Node != r.one {
			r.fail("the slopes and breakpoints of a piecewise-linear term must be numbers")
		}
	}
	terms := []expr.Term{{Weight: table[0].Weight, Node: x}}
	for k := 1; k < len(table); k += 2 {
		before, breakpoint, after := table[k-1].Weight, table[k].Weight, table[k+1].Weight
		if k > 1 && breakpoint < table[k-2].Weight {
			r.fail("the breakpoints of a piecewise-linear term must increase, but %g follows %g", breakpoint, table[k-2].Weight)
		}
		beyond, zero := g.Sub(x, g.Const(breakpoint)), g.Const(0)
		if breakpoint >= 0 {
			terms = append(terms, expr.Term{Weight: after - before, Node: g.Binary(expr.Max, zero, beyond)})
			continue
		}
		terms[0].Weight = after
		terms = append(terms, expr.Term{Weight: before - after, Node: g.Binary(expr.Min, beyond, zero)})
	}
	return g.Sum(terms...)
}
