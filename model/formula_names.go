package model

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/saddle/saddle/model/internal/expr"
)

// formulaFunctions maps each name that may be called to its operation.
var formulaFunctions = map[string]expr.Op{
	"abs": expr.Abs, "sqrt": expr.Sqrt, "exp": expr.Exp, "log": expr.Log, "ln": expr.Log, "log10": expr.Log10,
	"sin": expr.Sin, "cos": expr.Cos, "tan": expr.Tan, "asin": expr.Asin, "acos": expr.Acos, "atan": expr.Atan,
	"sinh": expr.Sinh, "cosh": expr.Cosh, "tanh": expr.Tanh, "asinh": expr.Asinh, "acosh": expr.Acosh, "atanh": expr.Atanh,
	"pow": expr.Pow, "atan2": expr.Atan2, "min": expr.Min, "max": expr.Max,
}

// name resolves a variable, a parameter, an index or, unless one of those has taken its name, a constant.
func (p *formulaParser) name(t token) expr.Node {
	if s, ok := p.symbols[t.text]; ok {
		return p.element(t, s)
	}
	if value, ok := p.index(t.text); ok {
		return p.graph.Const(float64(value))
	}
	if _, ok := formulaFunctions[t.text]; ok || t.text == "sum" {
		return p.failAt(t, "%s is a function; write %[1]s(...)", t.text)
	}
	if t.text == "pi" || t.text == "π" {
		return p.graph.Const(math.Pi)
	}
	if s, ok := p.symbols[p.lookAlike(t.text)]; ok {
		return p.element(t, s)
	}
	return p.failAt(t, "%.40q is not a declared variable%s", t.text, cmp.Or(p.nameFix(t), "; add it to the variables or the parameters"))
}

// element reads the index that follows the name of an array.
func (p *formulaParser) element(name token, s symbol) expr.Node {
	k := 0
	switch {
	case s.size == 0 && p.at("["):
		return p.failAt(p.token, "%.40s is not an array; declare it with a size or a list, or write *( to multiply", name.text)
	case s.size > 0 && !p.accept("["):
		return p.failAt(name, "%.40s is an array; give an index, as in %.40[1]s[0]", name.text)
	case s.size > 0:
		if k = p.wholeNumber(); p.at(",") {
			return p.failAt(p.token, "an array takes one index; number a table's entries like %.40s[i*columns + j]", name.text)
		}
		if !p.accept("]") {
			return p.unexpected("an operator or ]")
		}
		if k < 0 || k >= s.size {
			return p.failAt(name, "%.40s[%d] does not exist%s; its indices run from 0 to %d", name.text, k, p.where(), s.size-1)
		}
	}
	if p.structural != nil && p.openIndices > 0 {
		p.structural[name.text] = true
	}
	if s.first < 0 {
		return p.graph.Const(s.values[k])
	}
	if s.values == nil {
		p.mentions++
	} else {
		p.varyingMentions++
	}
	return expr.Var(s.first + k)
}

// lookAlike returns the one declared name that is another form of the same letters, as µ (micro) is of μ (mu), or "".
func (p *formulaParser) lookAlike(name string) string {
	if p.normalForms == nil {
		p.normalForms = make(map[string]string, len(p.names))
		for _, declared := range p.names {
			form := norm.NFKC.String(declared)
			if _, taken := p.normalForms[form]; taken {
				declared = ""
			}
			p.normalForms[form] = declared
		}
	}
	return p.normalForms[norm.NFKC.String(name)]
}

// nameFix guesses what an undeclared name was meant to be.
func (p *formulaParser) nameFix(t token) string {
	switch guess := suggestion(t.text, p.names); {
	case p.at("."):
		return "; write a function without its module, as in exp(x)"
	case guess != "":
		return guess
	case t.text == "e":
		return "; for a power of Euler's number write exp(...)"
	case strings.EqualFold(t.text, "inf"), strings.EqualFold(t.text, "infinity"):
		return "; leave out a side that has no bound"
	}
	return ""
}

// call reads the arguments of the function that t names.
func (p *formulaParser) call(t token) expr.Node {
	if t.text == "sum" {
		return p.rangeSum(t)
	}
	op, ok := formulaFunctions[t.text]
	if !ok {
		return p.unknownFunction(t)
	}
	opening := p.token
	p.advance()
	arguments := p.arguments(op)
	p.closeBracket(opening)

	switch count := len(arguments); {
	case op.UnaryFunc() != nil && count == 1:
		return p.graph.Unary(op, arguments[0])
	case op.UnaryFunc() != nil:
		return p.failAt(t, "%s takes one argument, not %d", t.text, count)
	case count == 0:
		return p.failAt(t, "the range of this %s is empty%s", t.text, p.where())
	case count != 2 && op != expr.Min && op != expr.Max:
		return p.failAt(t, "%s takes two arguments, not %d", t.text, count)
	}
	node := arguments[0]
	for _, argument := range arguments[1:] {
		node = p.graph.Binary(op, node, argument)
	}
	return node
}

// arguments reads a list or, for min and max, what a range repeats.
func (p *formulaParser) arguments(op expr.Op) []expr.Node {
	if r, found := p.repetitions[p.token.offset]; found && (op == expr.Min || op == expr.Max) {
		return p.repeated(r)
	}
	arguments := []expr.Node{p.sum()}
	for p.accept(",") {
		arguments = append(arguments, p.sum())
	}
	return arguments
}

func (p *formulaParser) unknownFunction(t token) expr.Node {
	if s, ok := p.symbols[t.text]; ok && s.size > 0 {
		return p.failAt(p.token, "%.40s is an array, not a function; put its index between [ and ]", t.text)
	} else if ok {
		return p.failAt(p.token, "%.40s is a %s, not a function; write * to multiply", t.text, s.kind())
	}
	if t.text == "range" {
		return p.failAt(t, "write a range like for i in 0..9, which includes both ends")
	}
	known := append(slices.Sorted(maps.Keys(formulaFunctions)), "sum")
	return p.failAt(t, "%.40q is not a function%s The functions are %s", t.text, cmp.Or(suggestion(t.text, known), "."), strings.Join(known, ", "))
}
