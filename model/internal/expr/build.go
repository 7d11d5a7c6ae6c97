package expr

import (
	"math"
	"slices"
)

// Const returns a constant.
func (g *Graph) Const(value float64) Node {
	bits := math.Float64bits(value)
	return g.add(Constant, int32(bits>>32), int32(bits))
}

// Sum returns the weighted sum of the terms, which it copies. Terms of weight 0 are dropped.
func (g *Graph) Sum(terms ...Term) Node {
	if len(g.terms)+len(terms) > cap(g.terms) {
		g.terms = slices.Grow(g.terms, len(g.terms)+len(terms))
	}
	start, offset := len(g.terms), 0.0
	for _, t := range terms {
		if t.Weight == 0 {
			continue
		}
		if value, constant := g.Value(t.Node); constant {
			offset += t.Weight * value
			continue
		}
		inner := g.asTerm(t.Node)
		g.terms = append(g.terms, Term{t.Weight * inner.Weight, inner.Node})
	}
	switch {
	case len(g.terms) == start:
		return g.Const(offset)
	case offset != 0:
		g.terms = append(g.terms, Term{1, g.Const(offset)})
	case len(g.terms) == start+1 && g.terms[start].Weight == 1:
		only := g.terms[start].Node
		g.terms = g.terms[:start]
		return only
	}
	return g.add(Sum, int32(start), int32(len(g.terms)))
}

// asTerm separates n from its constant factor.
func (g *Graph) asTerm(n Node) Term {
	if g.Op(n) == Sum && len(g.Terms(n)) == 1 {
		return g.Terms(n)[0]
	}
	return Term{1, n}
}

// Add returns a + b.
func (g *Graph) Add(a, b Node) Node { return g.Sum(Term{1, a}, Term{1, b}) }

// Sub returns a − b.
func (g *Graph) Sub(a, b Node) Node { return g.Sum(Term{1, a}, Term{-1, b}) }

// Neg returns −a.
func (g *Graph) Neg(a Node) Node { return g.Sum(Term{-1, a}) }

// Scale returns factor·a.
func (g *Graph) Scale(factor float64, a Node) Node { return g.Sum(Term{factor, a}) }

// Unary returns op(a), for an op from Not to Bernoulli.
func (g *Graph) Unary(op Op, a Node) Node {
	// An undefined constant stays an operation, so that an error can name it.
	if value, constant := g.Value(a); constant {
		if result := op.UnaryFunc()(value); Finite(result) {
			return g.Const(result)
		}
	}
	return g.add(op, int32(a), int32(a))
}

// Binary returns op(a, b), for an op from Mul to Or.
func (g *Graph) Binary(op Op, a, b Node) Node {
	left, leftConstant := g.Value(a)
	right, rightConstant := g.Value(b)
	switch {
	case leftConstant && rightConstant:
		if result := op.BinaryFunc()(left, right); Finite(result) {
			return g.Const(result)
		}
	case op == Mul && leftConstant:
		return g.Scale(left, b)
	case op == Mul && rightConstant:
		return g.Scale(right, a)
	case op == Mul:
		// (c·x)·y has the shape of x·y.
		if s, t := g.asTerm(a), g.asTerm(b); s.Node.IsVar() && t.Node.IsVar() && s.Weight*t.Weight != 1 {
			return g.Scale(s.Weight*t.Weight, g.add(Mul, int32(s.Node), int32(t.Node)))
		}
	case (op == Div || op == Pow) && rightConstant && right == 1:
		return a
	case op == Pow && rightConstant && right == 0:
		return g.Const(1)
	case op == Pow && rightConstant && right == 0.5:
		return g.Unary(Sqrt, a)
	}
	return g.add(op, int32(a), int32(b))
}

// If returns then where condition is not 0, and otherwise elsewhere.
// The branch that is not taken may be undefined.
func (g *Graph) If(condition, then, otherwise Node) Node {
	if value, constant := g.Value(condition); constant && !math.IsNaN(value) {
		if value != 0 {
			return then
		}
		return otherwise
	}
	start := int32(len(g.terms))
	g.terms = append(g.terms, Term{1, condition}, Term{1, then}, Term{1, otherwise})
	return g.add(If, start, start+3)
}
