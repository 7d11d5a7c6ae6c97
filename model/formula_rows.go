package model

import (
	"math"
	"strconv"
	"strings"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/expr"
)

type formulaRow struct {
	name         string
	body         expr.Node
	lower, upper float64
}

// side is one of the expressions between the relations of a constraint.
type side struct {
	first        token
	node         expr.Node
	hasVariables bool // other than parameters that vary
	varies       bool // it has such a parameter
}

// constraint adds the rows of a formula: one or a chain, for each value of any indices.
func (p *formulaParser) constraint(c Constraint) {
	p.begin(c.Formula)
	if r, found := p.repetitions[p.token.offset]; found {
		p.repeat(r, func() { p.chain(c.Name) })
	} else {
		p.chain(c.Name)
	}
	p.expectEnd()
}

// chain reads "a ~ b", or "a ~ b ~ c" and so on, which is a row for each relation unless both ends of three are constant.
func (p *formulaParser) chain(name string) {
	sides := p.sides[:0]
	sides = append(sides, p.side())
	ended := p.token.kind == endToken || p.token.text == "for"
	switch {
	case ended && p.equations:
		p.addRow(name, -1, sides[0].node, 0, 0)
		return
	case ended:
		p.failAt(p.token, "a constraint needs <=, >= or =")
	case p.equations && (p.at("<=") || p.at(">=") || p.at("<") || p.at(">")):
		p.failAt(p.token, "an equation cannot hold %s; write =, or list the equations as constraints", p.token.text)
	}
	relation := p.relation()
	for sides = append(sides, p.side()); p.atRelation(); sides = append(sides, p.side()) {
		if relation == "=" && p.at("=") {
			p.failAt(p.token, "a row takes one =; write two rows")
		}
		if next := p.token; p.relation() != relation || relation == "=" {
			p.failAt(next, "a two-sided constraint takes <= throughout or >= throughout; write two constraints")
		}
	}
	switch p.sides = sides; {
	case len(sides) == 2:
		p.link(name, -1, sides[0], relation, sides[1])
	case len(sides) == 3 && p.twoSided(name, relation, sides):
	default:
		for k := range len(sides) - 1 {
			p.link(name, k, sides[k], relation, sides[k+1])
		}
	}
}

func (p *formulaParser) side() side {
	first, before, varyingBefore := p.token, p.mentions, p.varyingMentions
	node := p.sum()
	return side{first, node, p.mentions > before, p.varyingMentions > varyingBefore}
}

// twoSided adds "constant ~ a ~ constant" as one row, and reports whether the sides are such.
func (p *formulaParser) twoSided(name, relation string, sides []side) bool {
	near, far := sides[0], sides[2]
	if !p.isBound(near) || !p.isBound(far) {
		if !p.measuring && !near.hasVariables && !far.hasVariables {
			p.failAt(near.first, "the ends of a two-sided constraint must be finite; write two constraints")
		}
		return false
	}
	if relation == ">=" {
		near, far = far, near
	}
	p.addRow(name, -1, sides[1].node, p.bound(near, true, false), p.bound(far, false, true))
	return true
}

// link adds the row "left ~ right". A constant side becomes the bound, so that the row's value and dual are those of the other side.
func (p *formulaParser) link(name string, number int, left side, relation string, right side) {
	if !p.isBound(right) && p.isBound(left) {
		left, right, relation = right, left, reversed[relation]
	}
	row, bound := left.node, 0.0
	if p.isBound(right) {
		bound = p.bound(right, relation != "<=", relation != ">=")
	} else {
		row = p.graph.Sub(left.node, right.node)
	}
	switch relation {
	case "<=":
		p.addRow(name, number, row, math.Inf(-1), bound)
	case ">=":
		p.addRow(name, number, row, bound, math.Inf(1))
	default:
		p.addRow(name, number, row, bound, bound)
	}
}

// isBound reports whether a side is a finite constant, but for any parameters that vary.
func (p *formulaParser) isBound(s side) bool {
	value, constant := p.graph.Value(s.node)
	return constant && expr.Finite(value) || !constant && s.varies && !s.hasVariables
}

// bound returns the value of such a side, as a bound of the next row. One that follows parameters is noted, and set later.
func (p *formulaParser) bound(s side, lower, upper bool) float64 {
	value, constant := p.graph.Value(s.node)
	if !constant && !p.measuring {
		p.moving = append(budget.Grow(p.budget, p.moving, 1), movingBound{interior.RowBound{Row: len(p.rows), Lower: lower, Upper: upper}, s.node})
	}
	return value
}

var reversed = map[string]string{"<=": ">=", ">=": "<=", "=": "="}

// addRow names a row by the values of its indices and, unless that is negative, by the number of its link in a chain.
func (p *formulaParser) addRow(name string, link int, body expr.Node, lower, upper float64) {
	if name != "" && (len(p.indices) > 0 || link >= 0) {
		var subscripts []string
		for _, index := range p.indices {
			subscripts = append(subscripts, strconv.Itoa(index.value))
		}
		if link >= 0 {
			subscripts = append(subscripts, strconv.Itoa(link))
		}
		p.budget.Spend(len(name))
		name += "[" + strings.Join(subscripts, ",") + "]"
	}
	if p.rows = append(p.rows, formulaRow{name, body, lower, upper}); !p.measuring {
		if err := p.limits.check(0, len(p.rows), 0); err != nil {
			p.fail(err)
		}
	}
}

func (p *formulaParser) atRelation() bool { return p.at("<=") || p.at(">=") || p.at("=") }

func (p *formulaParser) relation() string {
	relation := p.token.text
	if !p.atRelation() {
		p.unexpected("an operator, <=, >= or =")
	}
	p.advance()
	return relation
}
