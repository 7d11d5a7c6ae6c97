package derive

import (
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/expr"
)

// awkward lists models that defeat one or another simple way to differentiate.
// Each builds its objective and rows on n variables.
var awkward = map[string]func(g *expr.Graph, n int) (expr.Node, []expr.Node){
	"function of a long sum": func(g *expr.Graph, n int) (expr.Node, []expr.Node) {
		sum := g.Const(1)
		for j := range n {
			sum = g.Add(sum, power(g, expr.Var(j), 2))
		}
		return g.Unary(expr.Log, sum), nil
	},
	"long product": func(g *expr.Graph, n int) (expr.Node, []expr.Node) {
		product := x
		for j := 1; j < n; j++ {
			product = g.Binary(expr.Mul, product, expr.Var(j))
		}
		return product, nil
	},
	"recurrence through every variable": func(g *expr.Graph, n int) (expr.Node, []expr.Node) {
		state := x
		for j := range n {
			state = g.Unary(expr.Sin, g.Add(g.Scale(0.5, state), g.Binary(expr.Mul, state, expr.Var(j))))
		}
		return state, nil
	},
	"shared at every level": func(g *expr.Graph, n int) (expr.Node, []expr.Node) {
		a, b := x, y
		for range n {
			a, b = g.Unary(expr.Sin, g.Add(a, b)), g.Unary(expr.Cos, g.Binary(expr.Mul, a, b))
		}
		return a, []expr.Node{b}
	},
	"a row at every step of a recurrence": func(g *expr.Graph, n int) (expr.Node, []expr.Node) {
		state, rows := x, []expr.Node(nil)
		for j := range n {
			state = g.Unary(expr.Sin, g.Add(state, y))
			rows = append(rows, g.Binary(expr.Mul, state, expr.Var(j)))
		}
		return x, rows
	},
	"running total used at every step": func(g *expr.Graph, n int) (expr.Node, []expr.Node) {
		total, objective := x, x
		for j := range n {
			total = g.Add(total, power(g, expr.Var(j), 2))
			objective = g.Add(objective, total)
		}
		return objective, []expr.Node{total}
	},
	"large sum shared by every row": func(g *expr.Graph, n int) (expr.Node, []expr.Node) {
		shared, rows := x, make([]expr.Node, n)
		for j := range n {
			shared = g.Add(shared, g.Unary(expr.Sin, g.Add(g.Scale(float64(j), x), y)))
		}
		for i := range rows {
			rows[i] = g.Binary(expr.Mul, shared, expr.Var(i))
		}
		return x, rows
	},
	"maximum of every variable": func(g *expr.Graph, n int) (expr.Node, []expr.Node) {
		largest := x
		for j := range n {
			largest = g.Binary(expr.Max, largest, g.Scale(float64(j), power(g, expr.Var(j), 2)))
		}
		return largest, nil
	},
}

// operations counts the multiplications of the chain rule, and the terms' outputs, in one evaluation.
func (p *Problem) operations() int {
	count := len(p.columns) + len(p.hessianColumns)
	for _, b := range p.batches {
		count += len(b.gradientSlots) + len(b.hessianSlots)
	}
	for _, node := range p.swept {
		count += p.gradients[node-p.variables].len()
	}
	for _, u := range p.updates {
		count += u.gradient.len() + u.row.len()
	}
	return count
}

func TestCostIsLinearInTheSizeOfModelAndResult(t *testing.T) {
	for name, build := range awkward {
		t.Run(name, func(t *testing.T) {
			costPerEntry := func(n int) float64 {
				var g expr.Graph
				objective, rows := build(&g, n)
				p := mustCompile(t, &g, n, objective, rows...)
				return float64(p.operations()) / float64(g.Len()+p.description.Jacobian.Len()+p.description.Hessian.Len())
			}
			if small, large := costPerEntry(250), costPerEntry(1000); large > 1.2*small || large > 10 {
				t.Errorf("operations per node or entry: %.1f at n = 250, %.1f at n = 1000", small, large)
			}
			var g expr.Graph
			objective, rows := build(&g, 45)
			p := mustCompile(t, &g, 45, objective, rows...)
			point := make([]float64, 45)
			for j := range point {
				point[j] = 1 + 0.2*math.Sin(float64(j))
			}
			checkWithOracle(t, &g, objective, rows, p.Describe(), mustEvaluate(t, p, point...))
		})
	}
}

func TestAHugeHessianIsRefusedBeforeItIsBuilt(t *testing.T) {
	const n = 100_000
	var g expr.Graph
	objective, _ := awkward["function of a long sum"](&g, n)
	_, err := NewProblem(t.Context(), interior.Description{Start: make([]float64, n)}, &g, objective, nil, Options{})
	if size, ok := errors.AsType[*SizeError](err); !ok || size.Entries != n*(n+1)/2 {
		t.Errorf("NewProblem = %v; want a SizeError of %d entries", err, n*(n+1)/2)
	}
}

func BenchmarkAwkward(b *testing.B) {
	const n = 1000
	for _, name := range slices.Sorted(maps.Keys(awkward)) {
		b.Run(name, func(b *testing.B) {
			var g expr.Graph
			objective, rows := awkward[name](&g, n)
			p := mustCompile(b, &g, n, objective, rows...)
			e := at(p, slices.Repeat([]float64{1}, n)...)
			for b.Loop() {
				e.X[0] = 2.1 - e.X[0]
				if err := p.Evaluate(b.Context(), e); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
