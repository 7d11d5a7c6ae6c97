package model

import (
	"math"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/model/internal/nl"
)

// pair is a complementarity constraint: the body of a row is zero, unless its variable is at a
// bound. At the lower one the body may be positive, and at the upper one negative.
type pair struct {
	row, variable int
	bounds        interval
	body          expr.Node
	slacks        []slack // the body is their sum
}

// slack is a hidden variable that may leave zero only if the pair's variable is at bound.
type slack struct {
	variable int
	bound    float64
	product  int // the row of the restated form that says so
}

// statePairs makes each complementarity row the equation x − mid(lower, x − body, upper) = 0, which holds just when
// the pair does. So whoever evaluates the model as written has the right one, though it is not smooth.
func statePairs(d *interior.Description, g *expr.Graph, rows []expr.Node, listed []nl.Pair) (pairs []pair) {
	for _, l := range listed {
		p := pair{row: l.Row, variable: l.Variable, bounds: variableRange(d, l.Variable), body: rows[l.Row]}
		x := expr.Var(p.variable)
		if expr.Finite(p.bounds.low) {
			rows[p.row] = g.Binary(expr.Min, rows[p.row], g.Sub(x, g.Const(p.bounds.low)))
		}
		if expr.Finite(p.bounds.high) {
			rows[p.row] = g.Binary(expr.Max, rows[p.row], g.Sub(x, g.Const(p.bounds.high)))
		}
		d.RowLower[p.row], d.RowUpper[p.row] = 0, 0
		if p.bounds != anything() {
			pairs = append(pairs, p)
		}
	}
	return pairs
}

func (r *restatement) addPairs(pairs []pair) {
	if len(pairs) > 0 {
		r.productWeight = int(r.addVariable(r.graph.Const(1), 1, 1).Index())
	}
	for _, p := range pairs {
		r.addPair(p)
	}
}

// addPair writes a pair as body = s, with s ≥ 0 and (x − lower)·s ≤ 0, and likewise for an upper bound.
// Fletcher and Leyffer (2004) explain why the slack and the inequality suit a solver of smooth problems.
func (r *restatement) addPair(p pair) {
	g, inf := r.graph, math.Inf(1)
	r.rows[p.row] = p.body
	add := func(bound, lower, upper float64) {
		if !expr.Finite(bound) {
			return
		}
		s := r.addVariable(g.Binary(expr.Min, g.Binary(expr.Max, p.body, g.Const(lower)), g.Const(upper)), lower, upper)
		p.slacks = append(p.slacks, slack{variable: int(s.Index()), bound: bound, product: len(r.rows) + len(r.bodies)})
		r.rows[p.row] = g.Sub(r.rows[p.row], s)
		product := g.Binary(expr.Mul, g.Sub(expr.Var(p.variable), g.Const(bound)), s)
		r.addRow(g.Binary(expr.Mul, expr.Var(r.productWeight), product), -inf, 0, p.row)
	}
	if p.bounds.low == p.bounds.high {
		add(p.bounds.low, -inf, inf)
	} else {
		add(p.bounds.low, 0, inf)
		add(p.bounds.high, -inf, 0)
	}
	r.pairs = append(r.pairs, p)
}
