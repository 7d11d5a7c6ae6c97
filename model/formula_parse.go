package model

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/expr"
)

// formulaParser builds formulas into one graph, by recursive descent:
//
//	sum     = product {("+" | "-") product}
//	product = signed {("*" | "/") signed}
//	signed  = ("+" | "-") signed | atom ["^" signed]
//	atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
//
// After its first error it sees only the end of the formula, so every loop stops.
type formulaParser struct {
	graph       expr.Graph
	variables   map[string]int
	names       []string
	normalForms map[string]int // of the names, once one has not been found; -1 if two share it
	limits      Limits
	meter       halt.Meter
	budget      *budget.Budget
	equations   bool // rows are equalities, whose "= 0" may be left out

	source  string
	token   token
	end     int // of the token
	depth   int
	deepest int         // so far
	terms   []expr.Term // of the sums that are open, innermost last
	err     error
}

// deepestFormula keeps the recursion far from the end of a goroutine's stack.
const deepestFormula = 100_000

// stackPerLevel is the memory of one level of that recursion, in a stack that doubles as it grows. Empirical.
const stackPerLevel = 1500

func (p *formulaParser) objective(source string) expr.Node {
	p.begin(source)
	node := p.sum()
	if p.atRelation() {
		p.failAt(p.token, "an objective cannot hold %s; move this to the constraints", p.token.text)
	}
	p.expectEnd()
	return node
}

// constraint reads "a ~ b" or "constant ~ a ~ constant". A constant side becomes
// the bound, so that the row's value and dual are those of the other side.
func (p *formulaParser) constraint(source string) (row expr.Node, lower, upper float64) {
	p.begin(source)
	first := p.token
	left := p.sum()
	switch {
	case p.token.kind == endToken && p.equations:
		return left, 0, 0
	case p.token.kind == endToken:
		p.failAt(p.token, "a constraint needs <=, >= or =")
	case p.equations && (p.at("<=") || p.at(">=") || p.at("<") || p.at(">")):
		p.failAt(p.token, "an equation cannot hold %s; write =, or list the equations as constraints", p.token.text)
	}
	relation := p.relation()
	right := p.sum()
	if relation == "=" && p.at("=") {
		p.failAt(p.token, "a row takes one =; write two rows")
	}
	if p.atRelation() {
		lower, upper = p.interval(p.bound(left, first), relation)
		return right, lower, upper
	}
	p.expectEnd()
	row, bound := left, 0.0
	if value, ok := p.finiteConstant(right); ok {
		bound = value
	} else if value, ok := p.finiteConstant(left); ok {
		row, bound, relation = right, value, reversed[relation]
	} else {
		row = p.graph.Sub(left, right)
	}
	switch relation {
	case "<=":
		return row, math.Inf(-1), bound
	case ">=":
		return row, bound, math.Inf(1)
	}
	return row, bound, bound
}

var reversed = map[string]string{"<=": ">=", ">=": "<=", "=": "="}

// interval reads the second relation and the far end of a two-sided constraint.
func (p *formulaParser) interval(near float64, relation string) (lower, upper float64) {
	if second := p.token; p.relation() != relation || relation == "=" {
		p.failAt(second, "a two-sided constraint takes <= twice or >= twice; write two constraints")
	}
	first := p.token
	far := p.bound(p.sum(), first)
	p.expectEnd()
	if relation == ">=" {
		return far, near
	}
	return near, far
}

func (p *formulaParser) bound(node expr.Node, first token) float64 {
	value, ok := p.finiteConstant(node)
	if !ok {
		p.failAt(first, "the ends of a two-sided constraint must be finite constants; write two constraints")
	}
	return value
}

func (p *formulaParser) finiteConstant(node expr.Node) (float64, bool) {
	value, ok := p.graph.Value(node)
	return value, ok && expr.Finite(value)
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

func (p *formulaParser) sum() expr.Node {
	open := len(p.terms)
	for weight := 1.0; ; {
		node := p.product()
		p.terms = append(budget.Grow(p.budget, p.terms, 1), expr.Term{Weight: weight, Node: node})
		switch {
		case p.accept("+"):
			weight = 1
		case p.accept("-"):
			weight = -1
		default:
			if len(p.terms) > open+1 {
				node = p.graph.Sum(p.terms[open:]...)
			}
			p.terms = p.terms[:open]
			return node
		}
	}
}

func (p *formulaParser) product() expr.Node {
	for node := p.signed(); ; {
		switch {
		case p.accept("*"):
			node = p.graph.Binary(expr.Mul, node, p.signed())
		case p.accept("/"):
			node = p.graph.Binary(expr.Div, node, p.signed())
		default:
			return node
		}
	}
}

func (p *formulaParser) signed() expr.Node {
	p.depth++
	defer func() { p.depth-- }()
	if err := cmp.Or(p.limits.checkDepth(p.depth), Limits{Depth: deepestFormula}.checkDepth(p.depth)); err != nil {
		return p.fail(err)
	}
	if p.depth > p.deepest {
		p.deepest = p.depth
		p.budget.Spend(stackPerLevel)
	}
	switch {
	case p.accept("+"):
		return p.signed()
	case p.accept("-"):
		return p.graph.Neg(p.signed())
	}
	base := p.atom()
	if p.accept("^") {
		return p.graph.Binary(expr.Pow, base, p.signed())
	}
	return base
}

func (p *formulaParser) atom() expr.Node {
	t := p.token
	switch {
	case t.kind == numberToken:
		value, err := strconv.ParseFloat(t.text, 64)
		if err != nil {
			return p.failAt(t, "%.40s is too large for double precision", t.text)
		}
		p.advance()
		return p.graph.Const(value)
	case t.kind == nameToken:
		if p.advance(); p.at("(") {
			return p.call(t)
		}
		return p.name(t)
	case p.accept("("):
		node := p.sum()
		p.closeBracket(t)
		return node
	}
	return p.unexpected("a number, a name or (")
}

func (p *formulaParser) closeBracket(opening token) {
	if p.token.kind == endToken {
		p.failAt(opening, "this ( is never closed; add a )")
	} else if !p.accept(")") {
		p.unexpected("an operator or )")
	}
}

func (p *formulaParser) expectEnd() {
	if p.at(")") {
		p.failAt(p.token, "this ) closes nothing; remove it, or add a (")
	} else if p.token.kind != endToken {
		p.unexpected("an operator or the end")
	}
}

func (p *formulaParser) begin(source string) {
	p.source, p.end = source, 0
	p.advance()
}

func (p *formulaParser) advance() {
	p.meter.Spend(1)
	p.token, p.end = scan(p.source, p.end)
}

func (p *formulaParser) at(sign string) bool {
	return p.token.kind == signToken && p.token.text == sign
}

func (p *formulaParser) accept(sign string) bool {
	if !p.at(sign) {
		return false
	}
	p.advance()
	return true
}

func (p *formulaParser) unexpected(wanted string) expr.Node {
	switch t := p.token; {
	case t.kind == endToken:
		return p.failAt(t, "the formula ends where %s should come", wanted)
	case p.at("<") || p.at(">"):
		return p.failAt(t, "a strict inequality has no optimum on its boundary; write %s=", t.text)
	case t.kind == nameToken && t.text == "and":
		return p.failAt(t, "a formula holds one row; give each its own")
	case foreignSignFix(t) != "":
		return p.failAt(t, "%q is not read here; %s", t.text, foreignSignFix(t))
	case t.kind != signToken || p.at("("):
		return p.failAt(t, "an operator is missing before %.40q; write * to multiply", t.text)
	default:
		return p.failAt(t, "expected %s, not %q", wanted, t.text)
	}
}

func (p *formulaParser) failAt(t token, format string, args ...any) expr.Node {
	if p.err != nil {
		return p.fail(p.err)
	}
	column := utf8.RuneCountInString(p.source[:t.offset]) + 1
	return p.fail(&SyntaxError{Column: column, Offset: t.offset, Reason: fmt.Sprintf(format, args...)})
}

// fail keeps the first error, skips to the end, and returns a node to carry on with.
func (p *formulaParser) fail(err error) expr.Node {
	p.err, p.end = cmp.Or(p.err, err), len(p.source)
	p.advance()
	return expr.Var(0)
}
