package model

import "github.com/saddle/saddle/model/internal/expr"

// monotoneOperands lists the operands with which n rises (a positive weight) or falls, even when they pass
// their true values. It must do so strictly: where n were flat, a stand-in could stray and fake an optimum.
// A corner that is replaced lists its pieces, which for abs are its operand both ways.
func (c *cornerRemover) monotoneOperands(n expr.Node, p pressure) []expr.Term {
	op := c.graph.Op(n)
	if op == expr.Sum {
		return c.graph.Terms(n)
	}
	if op == expr.If {
		return nil // a hidden row would have to hold where its branch is not taken
	}
	a, b := c.graph.Operands(n)
	rising := []expr.Term{{Weight: 1, Node: a}}
	switch op {
	case expr.Min, expr.Max:
		if c.replaceable(n, p) {
			return append(rising, expr.Term{Weight: 1, Node: b})
		}
	case expr.Abs:
		if c.replaceable(n, p) {
			return append(rising, expr.Term{Weight: -1, Node: a})
		}
	case expr.Mul:
		return append(c.timesFactor(a, b), c.timesFactor(b, a)...)
	case expr.Div:
		return c.timesFactor(a, b)
	case expr.Exp, expr.Sinh, expr.Asinh:
		return rising
	case expr.Sqrt, expr.Log, expr.Log10:
		if p == up || c.ranges.of(a).low > 0 { // or else a stand-in would widen the domain
			return rising
		}
	case expr.Pow:
		if exponent, _ := c.graph.Value(b); p == down && exponent > 1 && c.ranges.of(a).low >= 0 && !c.touchesZeroAtItsCorner(a) {
			return rising
		}
	}
	return nil
}

// timesFactor lists a, if a factor or divisor stays clear of zero and will not itself be replaced.
func (c *cornerRemover) timesFactor(a, factor expr.Node) []expr.Term {
	switch values := c.ranges.of(factor); {
	case c.within(factor) || !c.within(a):
		return nil
	case values.low > 0:
		return []expr.Term{{Weight: 1, Node: a}}
	case values.high < 0:
		return []expr.Term{{Weight: -1, Node: a}}
	}
	return nil
}

// touchesZeroAtItsCorner knows |a| and max(a, 0). A power of one has no corner, and its stand-in would converge slowly.
func (c *cornerRemover) touchesZeroAtItsCorner(n expr.Node) bool {
	op := c.graph.Op(n)
	if op != expr.Abs && op != expr.Max {
		return false
	}
	a, b := c.graph.Operands(n)
	isZero := func(n expr.Node) bool { return c.ranges.of(n) == interval{} }
	return !c.within(a) && !c.within(b) && (op == expr.Abs || isZero(a) || isZero(b))
}
