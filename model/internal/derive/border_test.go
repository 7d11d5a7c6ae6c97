package derive

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/newton"
)

func compileWith(t *testing.T, opts Options, g *expr.Graph, variables int, objective expr.Node, rows ...expr.Node) *Problem {
	t.Helper()
	d := interior.Description{Start: make([]float64, variables), RowLower: make([]float64, len(rows))}
	p, err := NewProblem(t.Context(), d, g, objective, rows, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// withoutBorder multiplies out P·W·Pᵀ, and lists its lower triangle in copies of d and e.
func withoutBorder(d interior.Description, e interior.Evaluation) (*interior.Description, *interior.Evaluation) {
	n, order := len(d.Start), len(d.Start)+d.HessianBorder
	w, p := mat.NewSymDense(order, nil), mat.NewDense(order, n, nil)
	for j := range n {
		p.Set(j, j, 1)
	}
	for k, value := range e.Hessian {
		switch i, j := int(d.Hessian.Row[k]), int(d.Hessian.Col[k]); {
		case i < order:
			w.SetSym(i, j, w.At(i, j)+value)
		case j < i-d.HessianBorder:
			row := p.RowView(i - d.HessianBorder).(*mat.VecDense)
			row.AddScaledVec(row, value, p.RowView(j))
		}
	}
	var whole mat.Dense
	whole.Product(p.T(), w, p)
	d.Hessian.Row, d.Hessian.Col, e.Hessian = nil, nil, nil
	for i := range n {
		for j := range i + 1 {
			d.Hessian.Add(i, j)
			e.Hessian = append(e.Hessian, whole.At(i, j))
		}
	}
	return &d, &e
}

func TestAnyIntermediatesCanBeHidden(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		var g expr.Graph
		variables := 1 + random.IntN(10)
		nodes := randomNodes(random, &g, variables, 1+random.IntN(120))
		outputs := []expr.Node{nodes[random.IntN(len(nodes))], nodes[random.IntN(len(nodes))], nodes[len(nodes)-1]}
		objective, rows := outputs[2], outputs[:2]
		p := &builder{Problem: compileWith(t, Options{NoHessian: true}, &g, variables, objective, rows...), Options: Options{MaxEntries: 1e6}}
		var hidden []int32
		for f := range p.firstOutput - p.variables {
			if random.IntN(3) == 0 {
				hidden = append(hidden, f)
			}
		}
		p.description.Supplies = interior.Hessians
		if err := p.planBorder(newPlan(t.Context(), nil, &g, variables, outputs), outputs, hidden); err != nil {
			t.Fatal(err)
		}
		e := at(p.Problem)
		for j := range e.X {
			e.X[j] = 2*random.Float64() - 1
		}
		e.RowWeights[0] = float64(random.IntN(5) - 2)
		if err := p.Evaluate(t.Context(), e); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		d, whole := withoutBorder(p.description, *e)
		checkWithOracle(t, &g, objective, rows, d, whole)
	}
}

func TestABorderKeepsEveryAwkwardHessianSparse(t *testing.T) {
	const n = 3000
	for name, build := range awkward {
		var g expr.Graph
		objective, rows := build(&g, n)
		p := compileWith(t, Options{Border: true}, &g, n, objective, rows...)
		if entries := p.description.Hessian.Len(); entries > minHiddenLength*n {
			t.Errorf("%s: the Hessian has %d entries", name, entries)
		}
		e, ctx := at(p, slices.Repeat([]float64{1}, n)...), t.Context()
		var err error
		if count := testing.AllocsPerRun(2, func() { e.X[0] += 1e-9; err = p.Evaluate(ctx, e) }); count != 0 || err != nil {
			t.Errorf("%s: Evaluate allocates %v times, and returns %v", name, count, err)
		}
	}
}

func sumOf(g *expr.Graph, from, to int, term func(j int) expr.Term) expr.Node {
	var terms []expr.Term
	for j := from; j < to; j++ {
		terms = append(terms, term(j))
	}
	return g.Sum(terms...)
}

func plain(j int) expr.Term { return expr.Term{Weight: 1, Node: expr.Var(j)} }

func TestASumIsHiddenOnlyWhereThatSavesMuch(t *testing.T) {
	squares := func(count, length, stride int) func(g *expr.Graph) expr.Node {
		return func(g *expr.Graph) expr.Node {
			return sumOf(g, 0, count, func(i int) expr.Term {
				return expr.Term{Weight: 1, Node: power(g, sumOf(g, i*stride, i*stride+length, plain), 2)}
			})
		}
	}
	for name, c := range map[string]struct {
		variables, hidden int
		objective         func(g *expr.Graph) expr.Node
	}{
		"a small model":               {300, 0, squares(1, 300, 0)},
		"one long sum":                {1000, 1, squares(1, 1000, 0)},
		"a few over all variables":    {1000, 10, squares(10, 1000, 0)},
		"many over all variables":     {600, 0, squares(200, 600, 0)},
		"many over their own":         {10_000, 100, squares(100, 100, 100)},
		"many that are short":         {20_000, 0, squares(1000, 20, 20)},
		"a long sum times a variable": {1000, 0, func(g *expr.Graph) expr.Node { return g.Binary(expr.Mul, x, sumOf(g, 1, 1000, plain)) }},
		"a long sum times another one": {2000, 2, func(g *expr.Graph) expr.Node {
			return g.Binary(expr.Mul, sumOf(g, 0, 1000, plain), sumOf(g, 1000, 2000, plain))
		}},
	} {
		var g expr.Graph
		if got := compileWith(t, Options{Border: true}, &g, c.variables, c.objective(&g)).description.HessianBorder; got != c.hidden {
			t.Errorf("%s: %d sums are hidden; want %d", name, got, c.hidden)
		}
	}
}

func TestAFaultBehindABorderIsTraced(t *testing.T) {
	const n = 1000
	var g expr.Graph
	row := power(&g, sumOf(&g, 0, n, plain), 1.5)
	p := compileWith(t, Options{Border: true}, &g, n, x, row)
	e := at(p)
	undefined, ok := errors.AsType[*newton.UndefinedError](p.Evaluate(t.Context(), e))
	if !ok || undefined.Row != 0 || p.description.HessianBorder != 1 {
		t.Errorf("the curvature of (Σx)^1.5 at 0 gives %v; want a fault in row 0", undefined)
	}
	e.RowWeights[0] = 0
	if err := p.Evaluate(t.Context(), e); err != nil || slices.ContainsFunc(e.Hessian, math.IsNaN) {
		t.Errorf("with no weight on the row, Evaluate = %v", err)
	}
}
