package elliptic

import (
	"context"
	"math"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/expr"
)

// Model is a problem on one grid. The variables are the inner states, the
// boundary states and the controls; there is a row for each state, in the same order.
type Model struct {
	Description interior.Description
	Graph       expr.Graph
	Objective   expr.Node
	Rows        []expr.Node
}

// Size returns the numbers of variables, rows and Jacobian entries on a grid of
// so many intervals a side. It uses floating point so that no grid overflows.
func (p Problem) Size(grid int) (variables, rows, entries float64) {
	side, faces := float64(grid-1), float64(2*p.dimension)
	inner := math.Pow(side, float64(p.dimension))
	boundary, controls := faces*inner/side, inner
	if p.boundaryControl {
		controls = boundary
	}
	return inner + boundary + controls, inner + boundary, (faces+1)*inner + 2*boundary + controls
}

// sum collects the terms of a row or of the objective.
type sum struct {
	graph  *expr.Graph
	terms  []expr.Term
	factor float64
}

func (s *sum) add(weight float64, n expr.Node) {
	s.terms = append(s.terms, expr.Term{Weight: s.factor * weight, Node: n})
}

func (s *sum) addPart(factor float64, p part, at site) {
	if s.factor = factor; p != nil {
		p(s, at)
	}
	s.factor = 1
}

func (s *sum) power(n expr.Node, exponent float64) expr.Node {
	return s.graph.Binary(expr.Pow, n, s.graph.Const(exponent))
}

// finish returns the sum, and starts another.
func (s *sum) finish() expr.Node {
	n := s.graph.Sum(s.terms...)
	s.terms = s.terms[:0]
	return n
}

type builder struct {
	Problem
	*Model
	side, inner int // inner nodes along an axis, and in all
	h           float64
	row, cost   sum
}

// Build returns the problem on a grid of so many intervals a side, which is 2 at least.
func (p Problem) Build(ctx context.Context, grid int, start Start) (_ *Model, err error) {
	defer halt.Catch(&err)
	meter := halt.On(ctx)
	variables, rows, entries := p.Size(grid)
	m := &Model{Rows: make([]expr.Node, int(rows))}
	m.Graph.Grow(12*len(m.Rows), int(entries)+8*len(m.Rows))
	b := builder{
		Problem: p, Model: m, side: grid - 1, inner: int(math.Pow(float64(grid-1), float64(p.dimension))), h: 1 / float64(grid),
		row: sum{graph: &m.Graph, factor: 1}, cost: sum{graph: &m.Graph, terms: make([]expr.Term, 0, 2*len(m.Rows))},
	}
	b.describe(int(variables), start)
	at := site{x: make([]float64, p.dimension)}
	for node := range b.inner {
		meter.Spend(2*p.dimension + 1)
		b.innerNode(node, at)
	}
	m.Objective = b.cost.finish()
	return m, nil
}

func (b *builder) describe(variables int, start Start) {
	states := len(b.Rows)
	byKind := func(inner, boundary, control float64) []float64 {
		values := slices.Repeat([]float64{control}, variables)
		for j := range states {
			if values[j] = boundary; j < b.inner {
				values[j] = inner
			}
		}
		return values
	}
	b.Model.Description = interior.Description{
		Start:    byKind(start.State, start.State, start.Control),
		Lower:    byKind(math.Inf(-1), math.Inf(-1), b.controlMin),
		Upper:    byKind(b.stateMax, math.Inf(1), b.controlMax),
		RowLower: make([]float64, states), RowUpper: make([]float64, states),
	}
}

// innerNode adds the row and the cost of an inner node, and of the boundary nodes beside it.
// The last axis varies fastest.
func (b *builder) innerNode(node int, at site) {
	var boundary []int
	stride := b.inner
	for axis := range b.dimension {
		stride /= b.side
		position := node / stride % b.side
		at.x[axis] = float64(position+1) * b.h
		onFace := node/(stride*b.side)*stride + node%stride
		for end, step := range [2]int{-1, 1} {
			neighbor := node + step*stride
			if position+step < 0 || position+step == b.side {
				neighbor = b.inner + 2*(b.dimension*onFace+axis) + end
				boundary = append(boundary, neighbor)
			}
			b.row.add(-1, expr.Var(neighbor))
		}
	}
	at.y, at.u = expr.Var(node), expr.Var(len(b.Rows)+node)
	b.row.add(float64(2*b.dimension), at.y)
	b.row.addPart(b.h*b.h, b.d, at)
	b.Rows[node] = b.row.finish()
	b.cost.addPart(math.Pow(b.h, float64(b.dimension)), b.innerCost, at)
	for _, outside := range boundary {
		b.boundaryNode(outside, node)
	}
}

func (b *builder) boundaryNode(node, neighbor int) {
	at := site{y: expr.Var(node), u: expr.Var(len(b.Rows) + node - b.inner)}
	b.row.add(1, at.y)
	b.row.add(-1, expr.Var(neighbor))
	b.row.addPart(-b.h, b.b, at)
	b.Rows[node] = b.row.finish()
	b.cost.addPart(math.Pow(b.h, float64(b.dimension-1)), b.boundaryCost, at)
}
