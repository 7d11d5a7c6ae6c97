package model

import (
	"cmp"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/expr"
)

// formulaParser builds formulas into one graph, by recursive descent:
//
//	row     = sum {relation sum} [ranges]
//	ranges  = "for" name "in" sum ".." sum {("for" | ",") name "in" sum ".." sum}
//	sum     = product {("+" | "-") product}
//	product = signed {("*" | "/") signed}
//	signed  = ("+" | "-") signed | atom ["^" signed]
//	atom    = number | name ["[" sum "]"] | name "(" sum ({"," sum} | ranges) ")" | "(" sum ")"
//
// It reads the body of a range once for each value of the index.
// After its first error it sees only the end of the formula, so every loop stops.
type formulaParser struct {
	*symbolTable
	normalForms map[string]string // the declared name of each, once a name has not been found; "" if two share it
	limits      Limits
	meter       halt.Meter
	budget      *budget.Budget
	equations   bool // rows are equalities, whose "= 0" may be left out

	graph           expr.Graph
	rows            []formulaRow
	sides           []side // room for those of a constraint
	mentions        int    // of variables, so far
	varyingMentions int    // of parameters that vary
	moving          []movingBound
	structural      map[string]bool // if not nil, gathers the parameters that indices and ranges read
	ranger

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

// enter counts a level of nesting, and reports whether it is allowed.
func (p *formulaParser) enter() bool {
	p.depth++
	if err := cmp.Or(p.limits.checkDepth(p.depth), Limits{Depth: deepestFormula}.checkDepth(p.depth)); err != nil {
		p.fail(err)
		return false
	}
	if p.depth > p.deepest {
		p.deepest = p.depth
		p.budget.Spend(stackPerLevel)
	}
	return true
}

func (p *formulaParser) leave() { p.depth-- }

func (p *formulaParser) signed() expr.Node {
	defer p.leave()
	if !p.enter() {
		return expr.Var(0)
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
	p.source = source
	p.findRepetitions()
	p.seek(0)
}

// seek moves to the token at offset, unless there has been an error.
func (p *formulaParser) seek(offset int) {
	if p.end = offset; p.err != nil {
		p.end = len(p.source)
	}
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
	case t.kind == nameToken && t.text == "for":
		return p.failAt(t, "a range belongs at the end of a constraint, or within sum, min or max")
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
