package derive

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/num/hyperdual"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/expr"
)

type number = hyperdual.Number

var unaryOracles = map[expr.Op]func(number) number{
	expr.Abs: hyperdual.Abs, expr.Sqrt: hyperdual.Sqrt, expr.Exp: hyperdual.Exp, expr.Log: hyperdual.Log,
	expr.Sin: hyperdual.Sin, expr.Cos: hyperdual.Cos, expr.Tan: hyperdual.Tan,
	expr.Asin: hyperdual.Asin, expr.Acos: hyperdual.Acos, expr.Atan: hyperdual.Atan,
	expr.Sinh: hyperdual.Sinh, expr.Cosh: hyperdual.Cosh, expr.Tanh: hyperdual.Tanh,
	expr.Asinh: hyperdual.Asinh, expr.Acosh: hyperdual.Acosh, expr.Atanh: hyperdual.Atanh,
	expr.Log10: func(a number) number { return hyperdual.Scale(1/math.Ln10, hyperdual.Log(a)) },
	expr.Floor: func(a number) number { return number{Real: math.Floor(a.Real)} },
}

var binaryOracles = map[expr.Op]func(a, b number) number{
	expr.Mul: hyperdual.Mul,
	expr.Div: func(a, b number) number { return hyperdual.Mul(a, hyperdual.Inv(b)) },
	expr.Pow: hyperdual.Pow, // for a > 0
	expr.Rem: func(a, b number) number { return hyperdual.Sub(a, hyperdual.Scale(math.Trunc(a.Real/b.Real), b)) },
	expr.Min: func(a, b number) number { return pick(a.Real <= b.Real, a, b) },
	expr.Max: func(a, b number) number { return pick(a.Real >= b.Real, a, b) },
	// This holds for b > 0.
	expr.Atan2: func(a, b number) number { return hyperdual.Atan(hyperdual.Mul(a, hyperdual.Inv(b))) },
	expr.Less:  func(a, b number) number { return pick(a.Real < b.Real, number{Real: 1}, number{}) },
}

func pick(first bool, a, b number) number {
	if first {
		return a
	}
	return b
}

// oracle evaluates every node in gonum's hyperdual numbers, which carry the derivatives by x[i], x[j] and both.
func oracle(g *expr.Graph, x []float64, i, j int) func(expr.Node) number {
	values := make([]number, g.Len())
	at := func(n expr.Node) number {
		if !n.IsVar() {
			return values[n]
		}
		k := int(n.Index())
		return hyperdual.Add(pick(k == i, number{Real: x[k], E1mag: 1}, number{Real: x[k]}), pick(k == j, number{E2mag: 1}, number{}))
	}
	for n := range expr.Node(g.Len()) {
		switch op := g.Op(n); op {
		case expr.Constant:
			values[n].Real, _ = g.Value(n)
		case expr.Sum:
			for _, term := range g.Terms(n) {
				values[n] = hyperdual.Add(values[n], hyperdual.Scale(term.Weight, at(term.Node)))
			}
		case expr.If:
			terms := g.Terms(n)
			values[n] = pick(at(terms[0].Node).Real != 0, at(terms[1].Node), at(terms[2].Node))
		default:
			if a, b := g.Operands(n); op.UnaryFunc() != nil {
				values[n] = unaryOracles[op](at(a))
			} else {
				values[n] = binaryOracles[op](at(a), at(b))
			}
		}
	}
	return at
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func mustCompile(t failer, g *expr.Graph, variables int, objective expr.Node, rows ...expr.Node) *Problem {
	t.Helper()
	d := interior.Description{Start: make([]float64, variables), RowLower: make([]float64, len(rows))}
	p, err := NewProblem(context.Background(), d, g, objective, rows, Options{})
	if err != nil {
		t.Fatalf("NewProblem: %v", err)
	}
	return p
}

// at returns a request for Hessians with every weight 1.
func at(p *Problem, x ...float64) *interior.Evaluation {
	e := p.Describe().NewEvaluation()
	e.Order, e.ObjectiveWeight = interior.Hessians, 1
	copy(e.X, x)
	for i := range e.RowWeights {
		e.RowWeights[i] = 1
	}
	return e
}

func mustEvaluate(t *testing.T, p *Problem, x ...float64) *interior.Evaluation {
	t.Helper()
	e := at(p, x...)
	if err := p.Evaluate(t.Context(), e); err != nil {
		t.Fatal(err)
	}
	return e
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-9*max(1, math.Abs(want)) }

// checkWithOracle compares every entry, listed or not, and requires that none is listed twice.
func checkWithOracle(t failer, g *expr.Graph, objective expr.Node, rows []expr.Node, d *interior.Description, e *interior.Evaluation) {
	t.Helper()
	jacobian, hessian := map[[2]int]float64{}, map[[2]int]float64{}
	for k, v := range e.Jacobian {
		jacobian[[2]int{int(d.Jacobian.Row[k]), int(d.Jacobian.Col[k])}] = v
	}
	for k, v := range e.Hessian {
		hessian[[2]int{int(d.Hessian.Row[k]), int(d.Hessian.Col[k])}] = v
	}
	if len(jacobian) < len(e.Jacobian) || len(hessian) < len(e.Hessian) {
		t.Fatalf("an entry is repeated in %v or %v", d.Jacobian, d.Hessian)
	}
	check := func(what string, i, j int, got, want float64) {
		if t.Helper(); !near(got, want) {
			t.Fatalf("%s (%d, %d) = %v; want %v", what, i, j, got, want)
		}
	}
	for i := range e.X {
		for j := range i + 1 {
			value := oracle(g, e.X, i, j)
			second := e.ObjectiveWeight * value(objective).E1E2mag
			check("objective", 0, 0, e.Objective, value(objective).Real)
			check("gradient", 0, i, e.Gradient[i], value(objective).E1mag)
			for r, row := range rows {
				second += e.RowWeights[r] * value(row).E1E2mag
				check("row", r, 0, e.RowValues[r], value(row).Real)
				check("Jacobian", r, i, jacobian[[2]int{r, i}], value(row).E1mag)
			}
			check("Hessian", i, j, hessian[[2]int{i, j}], second)
		}
	}
}
