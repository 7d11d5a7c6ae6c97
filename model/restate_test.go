package model

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/newton"
)

// absoluteProblem minimises |x − 3| + 2y² subject to |inside(x − y)| ≤ limit, with each abs restated.
func absoluteProblem(t *testing.T, limit float64, inside func(*expr.Graph, expr.Node) expr.Node) interior.Problem {
	t.Helper()
	var g expr.Graph
	inf, x, y := math.Inf(1), expr.Var(0), expr.Var(1)
	miss, gap, squares := g.Sub(x, g.Const(3)), inside(&g, g.Sub(x, y)), g.Scale(2, g.Binary(expr.Mul, y, y))
	objective, rows := g.Add(g.Unary(expr.Abs, miss), squares), []expr.Node{g.Unary(expr.Abs, gap)}
	d := interior.Description{Start: []float64{-5, 0}, RowLower: []float64{-inf}, RowUpper: []float64{limit}, RowNames: []string{"gap"}}
	plain, err := compile(t.Context(), d, &g, objective, rows, Limits{})
	if err != nil {
		t.Fatal(err)
	}
	r := restate(plain, &g, objective, rows)
	above := func(e expr.Node, owner int) expr.Node {
		bound := r.addVariable(g.Unary(expr.Abs, e), -inf, inf)
		r.addRow(g.Sub(bound, e), 0, inf, owner)
		r.addRow(g.Add(bound, e), 0, inf, owner)
		return bound
	}
	r.objective = g.Add(above(miss, newton.Objective), squares)
	r.rows[0] = above(gap, 0)
	p, err := r.compile(t.Context(), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func asItIs(_ *expr.Graph, e expr.Node) expr.Node { return e }

func TestARestatedSolveReportsInTheUsersTerms(t *testing.T) {
	options := interior.DefaultOptions()
	options.ReportIterates = true
	r, err := interior.Solve(t.Context(), absoluteProblem(t, 1, asItIs), options, interior.Observer{
		Started: func(s interior.Started) {
			if s.Variables != 2 || s.Equalities != 0 || s.Inequalities != 1 {
				t.Errorf("the solve starts with %+v; want 2 variables and 1 inequality", s)
			}
		},
		Iteration: func(it interior.Iteration) {
			if want := math.Abs(it.X[0]-3) + 2*it.X[1]*it.X[1]; len(it.X) != 2 || math.Abs(it.Objective-want) > 1e-12 {
				t.Errorf("at %v the objective is %v; want %v", it.X, it.Objective, want)
			}
		},
	})
	if err != nil || r.Status != newton.Optimal {
		t.Fatalf("Solve = %+v, %v", r, err)
	}
	// With x = y + 1 the objective is 2 − y + 2y², and it falls by as much as the limit rises.
	for name, pair := range map[string][2][]float64{
		"x": {r.X, {1.25, 0.25}}, "objective": {{r.Objective}, {1.875}}, "rows": {r.RowValues, {1}},
		"row duals": {r.Duals.Row, {-1}}, "lower duals": {r.Duals.Lower, {0, 0}}, "upper duals": {r.Duals.Upper, {0, 0}},
	} {
		if !floats.EqualApprox(pair[0], pair[1], 1e-6) {
			t.Errorf("%s = %v; want %v", name, pair[0], pair[1])
		}
	}
}

func TestHiddenVariablesFollowAnotherStart(t *testing.T) {
	p := absoluteProblem(t, 1, asItIs).(*restated)
	d := *p.Describe()
	d.Start, d.Duals.Row = []float64{10, 9.5}, []float64{-1}
	options := interior.DefaultOptions()
	options.MaxIter, options.WarmStart = 0, true
	r, err := interior.Solve(t.Context(), p.Redescribed(d), options, interior.Observer{})
	if err != nil || !floats.Equal(r.X, d.Start) || r.PrimalNorm != 0 {
		t.Errorf("Solve = %+v, %v; want the start %v, which is feasible", r, err, d.Start)
	}
}

func TestFaultsOfHiddenRowsAreTheirOwners(t *testing.T) {
	for want, p := range map[string]interior.Problem{
		`row "gap" by`: absoluteProblem(t, 1, func(g *expr.Graph, e expr.Node) expr.Node {
			return g.Scale(0.1, g.Add(g.Binary(expr.Mul, e, e), g.Const(30)))
		}),
		`row "gap" is undefined`: absoluteProblem(t, 1, func(g *expr.Graph, e expr.Node) expr.Node {
			return g.Unary(expr.Log, g.Sub(g.Const(-1), g.Binary(expr.Mul, e, e)))
		}),
	} {
		r, err := interior.Solve(t.Context(), p, interior.DefaultOptions(), interior.Observer{})
		if err != nil || !strings.Contains(r.Message, want) || len(r.X) != 2 || len(r.RowValues) != 1 {
			t.Errorf("Solve = %+v, %v; want %q", r, err, want)
		}
		if r.Status == newton.Infeasible && (len(r.Violations) != 1 || r.Violations[0].Name != "gap" || math.Abs(r.Violations[0].Amount-2) > 1e-3) {
			t.Errorf("the violations are %+v; want gap by 2", r.Violations)
		}
	}
}
