package nl

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/saddle/saddle/model/internal/expr"
)

// builtIn holds the imported functions that are plain mathematics, and so need no library: those
// of IDAES's library "functions", and two that AMPL imported before it had operators for them.
var builtIn = map[string]int{"cbrt": opCbrt, "x_over_exp_x_minus_one": opBernoulli, "logistic": opLogistic, "signpow": opSignPow}

// importedFunction reads an F segment.
func (r *reader) importedFunction() {
	number := r.integer("the function's number")
	r.integer("the function's kind")
	r.integer("the number of arguments")
	name := r.name("the function's name")
	if _, known := builtIn[name]; !known {
		r.refuse(fmt.Sprintf("the imported function %q", name),
			"write it out as an expression. Those built in are "+strings.Join(slices.Sorted(maps.Keys(builtIn)), ", "))
	}
	if r.functions == nil {
		r.functions = make(map[int]string)
	}
	r.functions[number] = name
}

// beginCall reads the head of a call, whose arguments follow as an operator's do.
func (r *reader) beginCall() {
	number := r.integer("the function's number")
	name, declared := r.functions[number]
	if !declared {
		r.fail("f%d is called before segment F%d declares it", number, number)
	}
	code := builtIn[name]
	if got, want := r.count("the number of arguments"), operators[code].operands; got != want {
		r.fail("%s is called with %d arguments; it takes %d", name, got, want)
	}
	r.await(code, operators[code].operands)
}

// signPow builds sign(x)·|x|ᵖ. The sign is 1 at 0, so that the derivatives there are those of the right side.
func (r *reader) signPow(x, p expr.Node) expr.Node {
	g := &r.Graph
	sign := g.Sum(expr.Term{Weight: 1, Node: r.one}, expr.Term{Weight: -2, Node: g.Binary(expr.Less, x, g.Const(0))})
	return g.Binary(expr.Mul, sign, g.Binary(expr.Pow, g.Unary(expr.Abs, x), p))
}
