package model

import (
	"math"

	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/newton"
)

// pressure is the way in which a model gains from moving an expression. Where it presses max(a, b)
// down, a variable t with t ≥ a and t ≥ b can stand in: nothing is gained by a t above the maximum.
// The same holds for abs, which is max(a, −a), and for a min that is pressed up.
type pressure uint8

const (
	down pressure = iota
	up
)

func (p pressure) reversedIf(negative bool) pressure {
	if negative {
		return 1 - p
	}
	return p
}

// sign is that of t − a, for a t that stands in for a corner with the operand a.
func (p pressure) sign() float64 { return 1 - 2*float64(p) }

// cornerRemover replaces the abs, min and max of a restatement wherever that is exact.
type cornerRemover struct {
	*restatement
	meter     *halt.Meter
	ranges    *ranges
	hasCorner []bool
	pressed   [][2]pressedNode // by node, then by pressure
}

type pressedNode struct {
	uses       uint8 // 0, 1, or 2 for more
	underOther bool  // some use is by other than a corner that is replaced
	owner      int32 // a row, or the objective, that uses it
	smooth     expr.Node
}

// removeCorners must come before any other change to the objective or to a row that is not an equality.
func (r *restatement) removeCorners(meter *halt.Meter) {
	c := cornerRemover{restatement: r, meter: meter, hasCorner: findCorners(r.graph)}
	if c.hasCorner == nil {
		return
	}
	d := r.plain.Describe()
	c.ranges, c.pressed = findRanges(r.graph, d, meter), make([][2]pressedNode, len(c.hasCorner))
	eachOutput := func(visit func(output *expr.Node, p pressure, owner int)) {
		visit(&r.objective, down.reversedIf(d.Maximize), newton.Objective)
		for i, row := range r.rows {
			// A bound that the row cannot cross, as in 0 ≤ |x| ≤ 1, presses nothing.
			values := c.ranges.of(row)
			pressedUp, pressedDown := d.RowLower[i] > max(values.low, -noBound), d.RowUpper[i] < min(values.high, noBound)
			if pressedUp != pressedDown && d.RowLower[i] < d.RowUpper[i] {
				visit(&r.rows[i], down.reversedIf(pressedUp), i)
			}
		}
	}
	eachOutput(func(output *expr.Node, p pressure, owner int) { c.press(*output, p, int32(owner), true) })
	c.spreadPressure()
	c.rebuild()
	eachOutput(func(output *expr.Node, p pressure, _ int) { *output = c.smooth(*output, p) })
}

// findCorners says of each node whether an abs, min or max is within it. It returns nil if the graph has none.
func findCorners(g *expr.Graph) (within []bool) {
	has := func(n expr.Node) bool { return !n.IsVar() && within[n] }
	for n := range expr.Node(g.Len()) {
		switch op := g.Op(n); {
		case op == expr.Abs || op == expr.Min || op == expr.Max:
			if within == nil {
				within = make([]bool, g.Len())
			}
			within[n] = true
		case within == nil || op == expr.Constant:
		case op == expr.Sum || op == expr.If:
			for _, t := range g.Terms(n) {
				within[n] = within[n] || has(t.Node)
			}
		default:
			a, b := g.Operands(n)
			within[n] = has(a) || has(b)
		}
	}
	return within
}

func (c *cornerRemover) within(n expr.Node) bool { return !n.IsVar() && c.hasCorner[n] }

func (c *cornerRemover) press(n expr.Node, p pressure, owner int32, underOther bool) {
	if c.within(n) {
		at := &c.pressed[n][p]
		at.uses, at.owner, at.underOther = min(at.uses+1, 2), owner, at.underOther || underOther
	}
}

// smooth returns what stands for n where it is under the pressure p.
func (c *cornerRemover) smooth(n expr.Node, p pressure) expr.Node {
	if !c.within(n) {
		return n
	}
	return c.pressed[n][p].smooth
}

func (c *cornerRemover) spreadPressure() {
	for n := expr.Node(len(c.pressed) - 1); n >= 0; n-- {
		c.meter.Spend(1)
		for p, at := range c.pressed[n] {
			if at.uses == 0 {
				continue
			}
			replaced := c.replaceable(n, pressure(p))
			for _, t := range c.monotoneOperands(n, pressure(p)) {
				c.press(t.Node, pressure(p).reversedIf(t.Weight < 0), at.owner, !replaced || t.Weight < 0)
			}
		}
	}
}

func (c *cornerRemover) rebuild() {
	for n := range expr.Node(len(c.pressed)) {
		c.meter.Spend(1)
		for _, p := range [...]pressure{down, up} {
			switch at := &c.pressed[n][p]; {
			case at.uses == 0 || c.merged(n, p):
			case c.replaceable(n, p):
				at.smooth = c.standIn(n, p)
			default:
				at.smooth = c.withSmoothOperands(n, p)
			}
		}
	}
}

// replaceable reports whether n is a corner that a variable can stand in for. One that is pressed both
// ways is not: its stand-in would draw the solution onto the corner that is left, where one slope would hide the other.
func (c *cornerRemover) replaceable(n expr.Node, p pressure) bool {
	if c.pressed[n][p.reversedIf(true)].uses > 0 {
		return false
	}
	switch c.graph.Op(n) {
	case expr.Abs:
		a, _ := c.graph.Operands(n)
		return p == down && c.ranges.of(a).low < 0 && c.ranges.of(a).high > 0
	case expr.Max:
		return p == down
	default:
		return p == up && c.graph.Op(n) == expr.Min
	}
}

// merged reports whether n needs no variable of its own, as one serves all of max(|a|, max(b, c)).
func (c *cornerRemover) merged(n expr.Node, p pressure) bool {
	return c.within(n) && c.pressed[n][p].uses == 1 && !c.pressed[n][p].underOther && c.replaceable(n, p)
}

// standIn adds the variable that stands for the corner n, and its rows.
func (c *cornerRemover) standIn(n expr.Node, p pressure) expr.Node {
	g, sign := c.graph, p.sign()
	var pieces []expr.Node
	bound := math.Inf(-1) // on sign·t
	for open := []expr.Node{n}; len(open) > 0; {
		corner := open[len(open)-1]
		open = open[:len(open)-1]
		for _, t := range c.monotoneOperands(corner, p) {
			switch value, constant := g.Value(t.Node); {
			case constant && expr.Finite(value):
				bound = max(bound, sign*t.Weight*value)
			case t.Weight > 0 && c.merged(t.Node, p):
				open = append(open, t.Node)
			default:
				pieces = append(pieces, g.Scale(t.Weight, c.smooth(t.Node, p.reversedIf(t.Weight < 0))))
			}
		}
	}
	lower, upper := bound, math.Inf(1)
	if p == up {
		lower, upper = math.Inf(-1), -bound
	}
	t := c.addVariable(n, lower, upper)
	for _, piece := range pieces {
		c.addRow(g.Scale(sign, g.Sub(t, piece)), 0, math.Inf(1), int(c.pressed[n][p].owner))
	}
	return t
}

// withSmoothOperands returns a copy of n in which stand-ins have replaced what they can.
func (c *cornerRemover) withSmoothOperands(n expr.Node, p pressure) expr.Node {
	g, op, operands := c.graph, c.graph.Op(n), c.monotoneOperands(n, p)
	if len(operands) == 0 {
		return n
	}
	if op == expr.Sum {
		terms := make([]expr.Term, len(operands))
		for k, t := range operands {
			terms[k] = expr.Term{Weight: t.Weight, Node: c.smooth(t.Node, p.reversedIf(t.Weight < 0))}
		}
		return g.Sum(terms...)
	}
	a, b := g.Operands(n)
	for _, t := range operands {
		if smooth := c.smooth(t.Node, p.reversedIf(t.Weight < 0)); t.Node == a {
			a = smooth
		} else {
			b = smooth
		}
	}
	if op.UnaryFunc() != nil {
		return g.Unary(op, a)
	}
	return g.Binary(op, a, b)
}
