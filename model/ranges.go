package model

import (
	"math"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/expr"
)

// interval holds every value that an expression takes within the bounds of its variables.
type interval struct{ low, high float64 }

func anything() interval { return interval{math.Inf(-1), math.Inf(1)} }

func (a interval) times(b interval) interval {
	product := interval{math.Inf(1), math.Inf(-1)}
	for _, p := range [...]float64{a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high} {
		if math.IsNaN(p) { // 0·∞
			p = 0
		}
		product = interval{min(product.low, p), max(product.high, p)}
	}
	return product
}

func (a interval) abs() interval { return interval{max(a.low, -a.high, 0), max(-a.low, a.high)} }

// ranges holds an interval for each node of a graph. They serve to find signs, so most functions get a crude one.
type ranges struct {
	description *interior.Description
	nodes       []interval
}

func findRanges(g *expr.Graph, d *interior.Description, meter *halt.Meter) *ranges {
	r := &ranges{description: d, nodes: make([]interval, g.Len())}
	for n := range expr.Node(g.Len()) {
		meter.Spend(1)
		if r.nodes[n] = r.fromOperands(g, n); !(r.nodes[n].low <= r.nodes[n].high) {
			r.nodes[n] = anything()
		}
	}
	return r
}

func (r *ranges) of(n expr.Node) interval {
	if !n.IsVar() {
		return r.nodes[n]
	}
	return variableRange(r.description, int(n.Index()))
}

// variableRange returns the bounds of a variable, with an infinity for one that is absent.
func variableRange(d *interior.Description, j int) interval {
	bounds := anything()
	if len(d.Lower) > 0 && d.Lower[j] > -noBound {
		bounds.low = d.Lower[j]
	}
	if len(d.Upper) > 0 && d.Upper[j] < noBound {
		bounds.high = d.Upper[j]
	}
	return bounds
}

func (r *ranges) fromOperands(g *expr.Graph, n expr.Node) interval {
	op := g.Op(n)
	switch value, _ := g.Value(n); op {
	case expr.Constant:
		return interval{value, value}
	case expr.If:
		return anything()
	case expr.Sum:
		var sum interval
		for _, t := range g.Terms(n) {
			term := r.of(t.Node).times(interval{t.Weight, t.Weight})
			sum = interval{sum.low + term.low, sum.high + term.high}
		}
		return sum
	}
	first, second := g.Operands(n)
	a, b := r.of(first), r.of(second)
	switch {
	case op == expr.Abs:
		return a.abs()
	case op == expr.Max:
		return interval{max(a.low, b.low), max(a.high, b.high)}
	case op == expr.Min:
		return interval{min(a.low, b.low), min(a.high, b.high)}
	case op == expr.Mul && first == second:
		return a.abs().times(a.abs())
	case op == expr.Mul:
		return a.times(b)
	case op == expr.Div && (b.low > 0 || b.high < 0):
		return a.times(interval{1 / b.high, 1 / b.low})
	case op == expr.Pow && (a.low >= 0 || b.low == b.high && math.Mod(b.low, 2) == 0):
		return interval{0, math.Inf(1)}
	case op == expr.Exp:
		return interval{math.Exp(a.low), math.Exp(a.high)}
	case op == expr.Sqrt:
		return interval{math.Sqrt(max(a.low, 0)), math.Sqrt(a.high)}
	}
	return anything()
}
