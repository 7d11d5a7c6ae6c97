package derive

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/newton"
)

var x, y, z = expr.Var(0), expr.Var(1), expr.Var(2)

func power(g *expr.Graph, a expr.Node, p float64) expr.Node { return g.Binary(expr.Pow, a, g.Const(p)) }

func TestEveryOperationMatchesHyperdualNumbers(t *testing.T) {
	var g expr.Graph
	var rows []expr.Node
	product := g.Binary(expr.Mul, x, y)
	for op := range unaryOracles {
		if op == expr.Acosh {
			rows = append(rows, g.Unary(op, g.Add(product, g.Const(1))))
		} else {
			rows = append(rows, g.Unary(op, product))
		}
	}
	for op := range binaryOracles {
		rows = append(rows, g.Binary(op, product, z), g.Binary(op, z, product), g.Binary(op, g.Const(2.5), z), g.Binary(op, z, g.Const(2.5)))
	}
	for p := -18.0; p <= 18; p++ {
		rows = append(rows, power(&g, g.Add(x, z), p))
	}
	p := mustCompile(t, &g, 3, product, rows...)
	checkWithOracle(t, &g, product, rows, p.Describe(), mustEvaluate(t, p, 0.7, 0.9, 0.4))
}

// randomNodes draws expressions that share operands freely and stay of moderate size.
func randomNodes(random *rand.Rand, g *expr.Graph, variables, count int) []expr.Node {
	var nodes []expr.Node
	for j := range variables {
		nodes = append(nodes, expr.Var(j))
	}
	recent := 1 + random.IntN(30)
	draw := func() expr.Node {
		if random.IntN(3) == 0 {
			return nodes[random.IntN(variables)]
		}
		return nodes[len(nodes)-1-random.IntN(min(recent, len(nodes)))]
	}
	positive := func() expr.Node { return g.Add(g.Unary(expr.Sin, draw()), g.Const(2+random.Float64())) }
	for range count {
		var n expr.Node
		switch random.IntN(9) {
		case 0, 1:
			terms := make([]expr.Term, 1+random.IntN(10))
			for k := range terms {
				terms[k] = expr.Term{Weight: random.NormFloat64() / float64(len(terms)), Node: draw()}
			}
			n = g.Sum(terms...)
		case 2, 3:
			n = g.Binary(expr.Mul, draw(), draw())
		case 4:
			n = g.Unary(expr.Cos, draw())
		case 5:
			n = g.Binary(expr.Div, draw(), positive())
		case 6:
			n = g.Binary(expr.Div, power(g, positive(), random.Float64()), g.Const(3))
		case 7:
			n = g.Binary(expr.Max, draw(), g.Const(random.Float64()-1))
		case 8:
			// The logarithm is undefined where it is not taken.
			a := g.Add(draw(), g.Const(random.Float64()-0.5))
			n = g.If(g.Binary(expr.Less, g.Const(0.3), a), g.Binary(expr.Mul, g.Unary(expr.Log, a), draw()), draw())
		}
		nodes = append(nodes, n)
	}
	return nodes
}

func TestRandomGraphsMatchHyperdualNumbers(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		var g expr.Graph
		variables := 1 + random.IntN(14)
		nodes := randomNodes(random, &g, variables, 1+random.IntN(120))
		objective, rows := nodes[len(nodes)-1], make([]expr.Node, random.IntN(20))
		for i := range rows {
			rows[i] = nodes[random.IntN(len(nodes))]
		}
		p := mustCompile(t, &g, variables, objective, rows...)
		e := at(p)
		for range 2 {
			for j := range e.X {
				e.X[j] = 2*random.Float64() - 1
			}
			for i := range e.RowWeights {
				e.RowWeights[i] = float64(random.IntN(5) - 2)
			}
			for _, e.Order = range []interior.Order{interior.Order(1 + random.IntN(3)), interior.Hessians} {
				if err := p.Evaluate(t.Context(), e); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
			checkWithOracle(t, &g, objective, rows, p.Describe(), e)
		}
	}
}

func TestManyTermsOfOneShapeKeepTheirOwnConstants(t *testing.T) {
	var g expr.Graph
	rows := make([]expr.Node, 300)
	for i := range rows {
		angle := g.Add(expr.Var(i%4), g.Const(float64(i+1)/100))
		rows[i] = g.Binary(expr.Mul, power(&g, expr.Var((i+1)%4), 1.25+float64(i%3)), g.Add(g.Unary(expr.Sin, angle), g.Unary(expr.Exp, angle)))
	}
	p := mustCompile(t, &g, 4, x, rows...)
	if len(p.batches) != 1 {
		t.Errorf("%d shapes were compiled; want 1", len(p.batches))
	}
	e := mustEvaluate(t, p, 0.5, 0.6, 0.7, 0.8)
	checkWithOracle(t, &g, x, rows, p.Describe(), e)
}

func TestEvaluateDoesNotAllocate(t *testing.T) {
	var g expr.Graph
	nodes := randomNodes(rand.New(rand.NewPCG(1, 2)), &g, 20, 500)
	p := mustCompile(t, &g, 20, nodes[len(nodes)-1], nodes[400:]...)
	e, ctx := at(p), t.Context()
	if n := testing.AllocsPerRun(5, func() {
		e.X[0] += 0.1
		if err := p.Evaluate(ctx, e); err != nil {
			t.Fatal(err)
		}
	}); n != 0 {
		t.Errorf("Evaluate allocates %v times", n)
	}
}

func TestPatternsHaveNoStructuralZeros(t *testing.T) {
	var g expr.Graph
	sign := g.If(g.Binary(expr.Less, z, g.Const(0)), g.Neg(x), x)
	p := mustCompile(t, &g, 3, g.Binary(expr.Mul, x, g.Add(y, z)), sign, g.Add(g.Unary(expr.Abs, y), g.Sub(z, z)))
	d := p.Describe()
	if !slices.Equal(d.Jacobian.Col, []int32{0, 1}) || !slices.Equal(d.Hessian.Row, []int32{2, 1}) || !slices.Equal(d.Hessian.Col, []int32{0, 0}) {
		t.Errorf("Jacobian %v, Hessian %v; want (0,0) (1,1) and (2,0) (1,0)", d.Jacobian, d.Hessian)
	}
}

func TestLinearMeansLinearRowsAndAQuadraticObjective(t *testing.T) {
	var g expr.Graph
	linear := g.Binary(expr.Div, g.Sub(x, y), g.Const(3))
	quadratic := g.Add(power(&g, linear, 2), g.Binary(expr.Mul, x, linear))
	for k, c := range []struct {
		objective, row expr.Node
		want           bool
	}{
		{linear, linear, true}, {quadratic, linear, true}, {linear, quadratic, false},
		{g.Binary(expr.Mul, quadratic, x), linear, false}, {linear, g.Unary(expr.Abs, x), false}, {g.Binary(expr.Div, x, y), x, false},
	} {
		if got := mustCompile(t, &g, 2, c.objective, c.row).Describe().Linear; got != c.want {
			t.Errorf("case %d: Linear = %v", k, got)
		}
	}
}

func TestUndefinedResultsNameTheRowAndTheOperation(t *testing.T) {
	var g expr.Graph
	buried := g.Unary(expr.Log, y)
	for range 100 {
		buried = g.Unary(expr.Sin, buried)
	}
	for _, c := range []struct {
		row   expr.Node
		order interior.Order // the first that fails, at x = 0, y = −1 and z = 1000
		want  string
	}{
		{g.Unary(expr.Log, y), interior.Values, "log(-1)"},
		{buried, interior.Values, "log(-1)"},
		{g.Binary(expr.Div, y, x), interior.Values, "(-1)/0"},
		{power(&g, y, 1.5), interior.Values, "(-1)^1.5"},
		{g.Unary(expr.Exp, z), interior.Values, "exp(1000)"},
		{g.Add(x, g.Unary(expr.Sqrt, g.Const(-2))), interior.Values, "sqrt(-2)"},
		{g.If(y, g.Unary(expr.Acos, z), g.Unary(expr.Log, y)), interior.Values, "acos(1000)"},
		{g.If(g.Binary(expr.Less, g.Unary(expr.Log, y), x), x, y), interior.Values, "log(-1)"},
		{g.Scale(1e308, z), interior.Values, "a sum comes to +Inf"},
		{g.Unary(expr.Exp, g.Unary(expr.Sqrt, x)), interior.Gradients, "the derivative of sqrt(0)"},
		{g.If(y, g.Unary(expr.Asin, y), x), interior.Gradients, "the derivative of asin(-1)"},
		{power(&g, x, 1.5), interior.Hessians, "the second derivative of 0^1.5"},
	} {
		p := mustCompile(t, &g, 3, x, y, c.row)
		e := at(p, 0, -1, 1000)
		for e.Order = interior.Values; e.Order < c.order; e.Order++ {
			if err := p.Evaluate(t.Context(), e); err != nil {
				t.Errorf("%s: order %d fails already: %v", c.want, e.Order, err)
			}
		}
		got, _ := errors.AsType[*newton.UndefinedError](p.Evaluate(t.Context(), e))
		if want := (newton.UndefinedError{Row: 1, Operation: c.want}); got == nil || *got != want {
			t.Errorf("got %v; want %v", got, &want)
		}
	}
	p := mustCompile(t, &g, 2, buried)
	if got, _ := errors.AsType[*newton.UndefinedError](p.Evaluate(t.Context(), at(p, 0, -1))); got == nil || got.Row != newton.Objective {
		t.Errorf("got %v; want the objective to be named", got)
	}
	// sin(…sin(log 1)) is 0, and a failure leaves nothing behind.
	if e := mustEvaluate(t, p, 0, 1); e.Objective != 0 || e.Gradient[1] != 1 {
		t.Errorf("f = %v, f′ = %v; want 0 and 1", e.Objective, e.Gradient[1])
	}
}

func TestWhatIsNotUsedMayBeUndefined(t *testing.T) {
	var g expr.Graph
	guarded := g.Binary(expr.And, g.Binary(expr.Less, g.Const(0), y), g.Binary(expr.Less, g.Unary(expr.Log, y), x))
	branch := g.If(guarded, g.Binary(expr.Mul, z, g.Unary(expr.Sqrt, y)), power(&g, y, 2))
	objective := g.Add(g.Binary(expr.Mul, branch, branch), power(&g, x, 2.5))
	p := mustCompile(t, &g, 3, objective, power(&g, x, 1.5), g.Binary(expr.Pow, x, z))
	e := at(p, 0, -1, 3)
	e.RowWeights[0] = 0
	if err := p.Evaluate(t.Context(), e); err != nil {
		t.Fatal(err)
	}
	// Only y⁴ is left: the powers of x vanish to second order.
	total := 0.0
	for _, v := range slices.Concat(e.Hessian, e.Jacobian) {
		total += math.Abs(v)
	}
	if e.Objective != 1 || !slices.Equal(e.Gradient, []float64{0, -4, 0}) || total != 12 {
		t.Errorf("f = %v, ∇f = %v, Jacobian %v, Hessian %v; want those of y⁴ at −1", e.Objective, e.Gradient, e.Jacobian, e.Hessian)
	}
}

func TestAFixedVariableNeedsNoCurvature(t *testing.T) {
	var g expr.Graph
	d := interior.Description{Start: []float64{0, 0}, Lower: []float64{0, 0}, Upper: []float64{0, 5}}
	p, err := NewProblem(t.Context(), d, &g, g.Add(power(&g, x, 1.5), power(&g, y, 2)), nil, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if e := mustEvaluate(t, p, 0, 1); !slices.Equal(e.Hessian, []float64{2, 0}) {
		t.Errorf("the Hessian is %v at %v; want 2 for y alone", e.Hessian, p.Describe().Hessian)
	}
}

func TestWrongLengthsAreAnError(t *testing.T) {
	p := mustCompile(t, new(expr.Graph), 2, x, y)
	if err := p.Evaluate(t.Context(), &interior.Evaluation{Order: interior.Values, X: []float64{1}}); err == nil {
		t.Error("a short X was accepted")
	}
}
