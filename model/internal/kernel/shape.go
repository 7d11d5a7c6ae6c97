// Package kernel evaluates many small terms of one shape at a time, with their
// first and second derivatives.
//
// The shape of a term is its tree with the inputs numbered and the constants
// taken out as parameters. A shape is differentiated once, symbolically, into
// straight-line code, and each instruction then runs over a block of terms.
package kernel

import (
	"math"
	"slices"

	"github.com/saddle/saddle/model/internal/expr"
)

// maxWholePower is the largest exponent that is part of a shape, and done by multiplying.
const maxWholePower = 16

// Term is a small expression taken apart. Its slices are reused by the next Read.
type Term struct {
	Shape  []byte      // operations in prefix order
	Inputs []expr.Node // distinct
	Params []float64
}

// Read takes apart the expression at root. It stops at variables, and at the
// nodes below root that have a stand-in, which is a variable; others have 0.
// What it reaches must have under 256 nodes.
func (t *Term) Read(g *expr.Graph, root expr.Node, standIn []expr.Node) {
	t.Shape, t.Inputs, t.Params = t.Shape[:0], t.Inputs[:0], t.Params[:0]
	t.operation(g, root, standIn)
}

func (t *Term) operand(g *expr.Graph, n expr.Node, standIn []expr.Node) {
	if !n.IsVar() {
		if !standIn[n].IsVar() {
			t.operation(g, n, standIn)
			return
		}
		n = standIn[n]
	}
	i := slices.Index(t.Inputs, n)
	if i < 0 {
		i, t.Inputs = len(t.Inputs), append(t.Inputs, n)
	}
	t.Shape = append(t.Shape, byte(expr.Variable), byte(i))
}

func (t *Term) operation(g *expr.Graph, n expr.Node, standIn []expr.Node) {
	switch op := g.Op(n); op {
	case expr.Constant:
		value, _ := g.Value(n)
		t.Shape, t.Params = append(t.Shape, byte(op)), append(t.Params, value)
	case expr.Sum, expr.If:
		t.Shape = append(t.Shape, byte(op), byte(len(g.Terms(n))))
		for _, term := range g.Terms(n) {
			if op == expr.Sum {
				t.Params = append(t.Params, term.Weight)
			}
			t.operand(g, term.Node, standIn)
		}
	default:
		a, b := g.Operands(n)
		if p, constant := g.Value(b); op == expr.Pow && constant && p == math.Trunc(p) && math.Abs(p) <= maxWholePower {
			t.Shape = append(t.Shape, byte(wholePower), byte(int8(p)))
			t.operand(g, a, standIn)
			return
		}
		t.Shape = append(t.Shape, byte(op))
		t.operand(g, a, standIn)
		if op.BinaryFunc() != nil {
			t.operand(g, b, standIn)
		}
	}
}

// shapeReader turns a shape into formulas.
type shapeReader struct {
	*formulas
	shape  string
	params []ref // the formula for each parameter not yet met
}

func (r *shapeReader) next() byte {
	b := r.shape[0]
	r.shape = r.shape[1:]
	return b
}

func (r *shapeReader) param() ref {
	p := r.params[0]
	r.params = r.params[1:]
	return p
}

func (r *shapeReader) read() ref {
	switch op := expr.Op(r.next()); {
	case op == expr.Variable:
		return r.input(int(r.next()))
	case op == expr.Constant:
		return r.param()
	case op == expr.Sum:
		sum := zero
		for range r.next() {
			sum = r.add(sum, r.mul(r.param(), r.read()))
		}
		return sum
	case op == expr.If:
		r.next()
		return r.choose(r.read(), r.read(), r.read())
	case op == wholePower:
		exponent := float64(int8(r.next()))
		return r.power(r.read(), exponent)
	case op == expr.Mul:
		return r.mul(r.read(), r.read())
	case op.BinaryFunc() != nil:
		return r.binary(op, r.read(), r.read())
	default:
		return r.unary(op, r.read())
	}
}
