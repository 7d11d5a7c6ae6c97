// Package expr builds expression graphs. Package derive turns one into a
// problem with exact sparse derivatives:
//
//	var g expr.Graph
//	x, y := expr.Var(0), expr.Var(1)
//	objective := g.Add(g.Binary(expr.Pow, x, g.Const(2)), g.Unary(expr.Exp, y))
//	rows := []expr.Node{g.Binary(expr.Mul, x, y)}
//	problem, err := derive.NewProblem(ctx, description, &g, objective, rows, derive.Options{})
//
// A node may be used any number of times, and a graph may be of any depth.
// Operations on constants are carried out at once.
package expr

import (
	"math"
	"slices"
)

// Node is an expression in a Graph. Variables are negative; the others count
// from 0, and each comes after its operands.
type Node int32

// Var returns variable j, counted from 0. It belongs to every graph.
func Var(j int) Node { return ^Node(j) }

// IsVar reports whether n is a variable.
func (n Node) IsVar() bool { return n < 0 }

// Index is the number of the variable n.
func (n Node) Index() int32 { return int32(^n) }

// Term is one operand of a Sum.
type Term struct {
	Weight float64
	Node   Node
}

// Graph holds expressions. The zero value is empty and ready to use.
type Graph struct {
	nodes []node
	terms []Term
}

// node holds two operands, the halves of a constant, or a range of terms.
type node struct {
	op   Op
	a, b int32
}

// Grow makes room for more nodes and terms.
func (g *Graph) Grow(nodes, terms int) {
	g.nodes = append(make([]node, 0, len(g.nodes)+nodes), g.nodes...)
	g.terms = append(make([]Term, 0, len(g.terms)+terms), g.terms...)
}

// Mark is a state of a Graph.
type Mark struct{ nodes, terms int }

// Mark returns the present state.
func (g *Graph) Mark() Mark { return Mark{len(g.nodes), len(g.terms)} }

// Rewind forgets the nodes that were added since m.
func (g *Graph) Rewind(m Mark) { g.nodes, g.terms = g.nodes[:m.nodes], g.terms[:m.terms] }

// Fork returns a graph with the nodes of g, which it copies only if any is added.
func (g *Graph) Fork() *Graph { return &Graph{slices.Clip(g.nodes), slices.Clip(g.terms)} }

// Len is the number of nodes, variables apart.
func (g *Graph) Len() int { return len(g.nodes) }

// Op returns what n computes.
func (g *Graph) Op(n Node) Op {
	if n.IsVar() {
		return Variable
	}
	return g.nodes[n].op
}

// Value returns the value of n, if it is a constant.
func (g *Graph) Value(n Node) (value float64, constant bool) {
	if n.IsVar() || g.nodes[n].op != Constant {
		return 0, false
	}
	return math.Float64frombits(uint64(uint32(g.nodes[n].a))<<32 | uint64(uint32(g.nodes[n].b))), true
}

// Operands returns the operands of a binary operation. A unary one has only the first.
func (g *Graph) Operands(n Node) (a, b Node) { return Node(g.nodes[n].a), Node(g.nodes[n].b) }

// Terms returns the terms of a Sum, or the condition and the two branches of an If.
func (g *Graph) Terms(n Node) []Term { return g.terms[g.nodes[n].a:g.nodes[n].b] }

func (g *Graph) add(op Op, a, b int32) Node {
	if len(g.nodes) == cap(g.nodes) {
		g.nodes = slices.Grow(g.nodes, len(g.nodes)+1) // append would grow by only a quarter
	}
	g.nodes = append(g.nodes, node{op, a, b})
	return Node(len(g.nodes) - 1)
}
