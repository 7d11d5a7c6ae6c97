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

// name resolves a variable or, unless a variable has taken its name, a constant.
func (p *formulaParser) name(t token) expr.Node {
	if j, ok := p.variables[t.text]; ok {
		return expr.Var(j)
	}
	if _, ok := formulaFunctions[t.text]; ok {
		return p.failAt(t, "%s is a function; write %[1]s(...)", t.text)
	}
	if t.text == "pi" || t.text == "π" {
		return p.graph.Const(math.Pi)
	}
	if j, ok := p.lookAlike(t.text); ok {
		return expr.Var(j)
	}
	return p.failAt(t, "%.40q is not a declared variable%s", t.text, cmp.Or(p.nameFix(t), "; add it to the variables"))
}

// lookAlike finds the one variable whose name is another form of the same letters, as µ (micro) is of μ (mu).
func (p *formulaParser) lookAlike(name string) (int, bool) {
	if p.normalForms == nil {
		p.normalForms = make(map[string]int, len(p.names))
		for j, declared := range p.names {
			form := norm.NFKC.String(declared)
			if _, taken := p.normalForms[form]; taken {
				j = -1
			}
			p.normalForms[form] = j
		}
	}
	j, ok := p.normalForms[norm.NFKC.String(name)]
	return j, ok && j >= 0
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
	op, ok := formulaFunctions[t.text]
	if !ok {
		return p.unknownFunction(t)
	}
	opening := p.token
	p.advance()
	arguments := []expr.Node{p.sum()}
	for p.accept(",") {
		arguments = append(arguments, p.sum())
	}
	p.closeBracket(opening)

	switch count := len(arguments); {
	case op.UnaryFunc() != nil && count == 1:
		return p.graph.Unary(op, arguments[0])
	case op.UnaryFunc() != nil:
		return p.failAt(t, "%s takes one argument, not %d", t.text, count)
	case count != 2 && op != expr.Min && op != expr.Max:
		return p.failAt(t, "%s takes two arguments, not %d", t.text, count)
	}
	node := arguments[0]
	for _, argument := range arguments[1:] {
		node = p.graph.Binary(op, node, argument)
	}
	return node
}

func (p *formulaParser) unknownFunction(t token) expr.Node {
	if _, ok := p.variables[t.text]; ok {
		return p.failAt(p.token, "%.40s is a variable, not a function; write * to multiply", t.text)
	}
	known := slices.Sorted(maps.Keys(formulaFunctions))
	return p.failAt(t, "%.40q is not a function%s The functions are %s", t.text, cmp.Or(suggestion(t.text, known), "."), strings.Join(known, ", "))
}
