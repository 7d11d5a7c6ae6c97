package model

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/expr"
)

// ranger is the part of a parser's state that concerns ranges.
type ranger struct {
	repetitions map[int]repetition // of the formula, by the offset of the body
	indices     []rangeIndex       // of the ranges that are open, innermost last
	openIndices int                // how many indices and ends of ranges are being read
	// While measuring, the parser keeps nothing that a range repeats, and only adds to expansion.
	measuring bool
	expansion expansion
}

// rangeIndex is the index of a range that is being read.
type rangeIndex struct {
	name  string
	value int
}

// repetition is a body that ranges repeat: "body for i in 0..9".
type repetition struct {
	body, ranges int  // the offsets of its first token, and of its first "for"
	end          int  // of the token that follows the ranges
	nested       bool // the body has ranges of its own
}

// expansion measures what the ranges come to, as if they were written out.
type expansion struct {
	length, rows int
}

const (
	lengthPerEntry   = 16      // a term such as "x[12]*y[13] + " makes one entry of a derivative or more
	longestExpansion = 1 << 30 // so that 32 bits can number the nodes
	largestIndex     = 1 << 30
)

func mayHaveRanges(formula string) bool { return strings.Contains(formula, "for") }

// findRepetitions looks ahead for each "for", since it follows what it repeats. Where an operand belongs, that word is a name.
func (p *formulaParser) findRepetitions() {
	if p.repetitions = nil; !mayHaveRanges(p.source) {
		return
	}
	p.repetitions = map[int]repetition{}
	t, end := scan(p.source, 0)
	open := []repetition{{body: t.offset}} // the whole formula, then each bracket
	for afterOperand := false; len(open) > 0; {
		p.meter.Spend(1)
		next, nextEnd := scan(p.source, end)
		r, isFor, closes := &open[len(open)-1], afterOperand && t.text == "for", t.text == ")" || t.text == "]"
		switch {
		case closes || t.kind == endToken:
			if r.end, open = t.offset, open[:len(open)-1]; r.ranges > 0 {
				budget.Expect[[2]repetition](p.budget, 1)
				p.repetitions[r.body] = *r
			}
			if len(open) > 0 && (r.ranges > 0 || r.nested) {
				open[len(open)-1].nested = true
			}
		case isFor && r.ranges == 0:
			r.ranges = t.offset
		case t.text == "(" || t.text == "[":
			open = append(budget.Grow(p.budget, open, 1), repetition{body: next.offset})
		}
		afterOperand = !isFor && (t.kind != signToken || closes)
		t, end = next, nextEnd
	}
}

// repeat calls read at the start of the body for each value of the indices, and stops at the end of the ranges.
func (p *formulaParser) repeat(r repetition, read func()) {
	p.seek(r.ranges)
	p.repeatRange(r, func() {
		p.seek(r.body)
		if read(); p.token.offset != r.ranges {
			p.unexpected("an operator or for")
		}
	})
	p.seek(r.end)
}

// repeatRange reads "for i in a..b", or the same with a comma for "for", and those that follow it.
func (p *formulaParser) repeatRange(r repetition, body func()) {
	defer p.leave()
	if !p.enter() {
		return
	}
	name, first, count := p.readRange()
	next, innermost := p.token.offset, p.token.offset == r.end
	if !innermost && p.token.text != "for" && !p.at(",") {
		p.failAt(p.token, "expected an operator, another for or the end of the range, not %.40q", p.token.text)
	}
	length, rowsBefore, repeats := r.end-next, len(p.rows), count
	if innermost {
		length = r.ranges - r.body + 1
	}
	if p.expand(count, length, 0); p.measuring && innermost && !r.nested {
		repeats = min(count, 1) // the others are of the same size
	}
	p.indices = append(p.indices, rangeIndex{name: name})
	for k := 0; k < repeats && p.err == nil; k++ {
		p.meter.Spend(length)
		p.indices[len(p.indices)-1].value = first + k
		mark := p.graph.Mark()
		if innermost {
			body()
		} else {
			p.seek(next)
			p.repeatRange(r, body)
		}
		if p.measuring {
			p.expand(count-repeats+1, 0, len(p.rows)-rowsBefore)
			p.rows = p.rows[:rowsBefore]
			p.graph.Rewind(mark)
		}
	}
	p.indices = p.indices[:len(p.indices)-1]
}

func (p *formulaParser) readRange() (name string, first, count int) {
	p.advance()
	t := p.token
	if _, isIndex := p.index(t.text); t.kind != nameToken {
		p.unexpected("the name of an index")
	} else if _, declared := p.symbols[t.text]; declared || isIndex {
		p.failAt(t, "%.40q has a meaning already; give the index another name", t.text)
	}
	p.advance()
	p.expectInRange("in")
	start := p.token
	first = p.wholeNumber()
	p.expectInRange("..")
	last := p.wholeNumber()
	if last < first-1 && len(p.indices) == 0 {
		p.failAt(start, "the range %d..%d runs backwards; put the smaller end first", first, last)
	}
	return t.text, first, max(last-first+1, 0)
}

func (p *formulaParser) expectInRange(word string) {
	if p.token.text != word {
		p.failAt(p.token, "expected %q; write a range like for i in 0..9, which includes both ends", word)
	}
	p.advance()
}

// wholeNumber reads an index or an end of a range.
func (p *formulaParser) wholeNumber() int {
	first, mark := p.token, p.graph.Mark()
	p.openIndices++
	value, constant := p.graph.Value(p.sum())
	p.openIndices--
	p.graph.Rewind(mark)
	switch {
	case !constant:
		p.failAt(first, "an index or a range must be a finite constant; use numbers, indices and parameters that do not vary")
	case value != math.Trunc(value) || math.Abs(value) >= largestIndex:
		p.failAt(first, "this is %v%s; an index or a range takes a whole number of up to nine digits", value, p.where())
	default:
		return int(value)
	}
	return 0
}

// expand counts so many repeats of a text, or of some rows, against the limits.
func (p *formulaParser) expand(repeats, length, rows int) {
	if !p.measuring {
		return
	}
	e := &p.expansion
	e.length, e.rows = e.length+repeats*length, e.rows+repeats*rows
	entries := e.length / lengthPerEntry
	if err := cmp.Or(p.limits.check(0, e.rows, entries), Limits{Entries: longestExpansion / lengthPerEntry}.check(0, 0, entries)); err != nil {
		p.fail(err)
	}
}

// rangeSum reads what follows the word sum: "(term for i in a..b)".
func (p *formulaParser) rangeSum(word token) expr.Node {
	opening := p.token
	p.advance()
	r, found := p.repetitions[p.token.offset]
	if !found {
		return p.failAt(word, "a sum needs a range; write it like sum(x[i] for i in 0..9)")
	}
	nodes := p.repeated(r)
	p.closeBracket(opening)
	terms := make([]expr.Term, len(nodes))
	for k, node := range nodes {
		terms[k] = expr.Term{Weight: 1, Node: node}
	}
	return p.graph.Sum(terms...)
}

// repeated returns the expressions that r stands for.
func (p *formulaParser) repeated(r repetition) (nodes []expr.Node) {
	if p.openIndices > 0 {
		return []expr.Node{p.failAt(p.token, "an index or a range cannot hold a range; give its value as a parameter")}
	}
	constant := true
	p.repeat(r, func() {
		node := p.sum()
		if _, isConstant := p.graph.Value(node); p.measuring {
			constant = constant && isConstant
		} else {
			nodes = append(nodes, node)
		}
	})
	switch { // the number of a chain's rows depends only on whether its ends are constant
	case !p.measuring:
		return nodes
	case constant:
		return []expr.Node{p.graph.Const(1)}
	}
	return []expr.Node{expr.Var(0)}
}

func (p *formulaParser) index(name string) (value int, ok bool) {
	for _, index := range p.indices {
		if index.name == name {
			return index.value, true
		}
	}
	return 0, false
}

// where gives the values of the indices, for a message.
func (p *formulaParser) where() string {
	if len(p.indices) == 0 {
		return ""
	}
	values := make([]string, len(p.indices))
	for k, index := range p.indices {
		values[k] = fmt.Sprintf("%.40s = %d", index.name, index.value)
	}
	return " where " + strings.Join(values, ", ")
}
