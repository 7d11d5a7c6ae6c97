package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

func mustSolve(t *testing.T, p interior.Problem) interior.Result {
	t.Helper()
	r, err := interior.Solve(t.Context(), p, interior.DefaultOptions(), interior.Observer{})
	if err != nil || r.Status != newton.Optimal {
		t.Fatalf("Solve = %+v, %v; want an optimum", r, err)
	}
	return r
}

func wantClose(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("%s = %v; want %v", what, got, want)
	}
}

func maximizing(f *Formulas) *Formulas {
	f.Maximize = true
	return f
}

func TestASolutionOnACornerIsFound(t *testing.T) {
	for name, c := range map[string]struct {
		*Formulas
		x, y, objective float64
		rows, duals     []float64
	}{
		"the median":                     {Formulas: inXY("abs(x-1) + abs(x-2) + abs(x-7) + abs(y)"), x: 2, objective: 6},
		"Chebyshev's line":               {Formulas: inXY("max(abs(y), abs(x/2 + y - 0.25), abs(x + y - 1))"), x: 1, y: -0.125, objective: 0.125},
		"a soft threshold":               {Formulas: inXY("(x-3)^2/2 + (y-0.5)^2/2 + (abs(x) + abs(y))/1"), x: 2, objective: 2.625},
		"a hinge":                        {Formulas: inXY("3*max(0, 1-x) + x^2 + max(y, -y, 2*y - 9)"), x: 1, objective: 1},
		"a maximin":                      {Formulas: maximizing(inXY("log(3 + min(x, 2 - x, 5)) - abs(y - x)")), x: 1, y: 1, objective: math.Log(4)},
		"nested corners":                 {Formulas: inXY("exp(max(abs(x-1) + 1, -min(y, 0))) + (abs(y-2) + 1)^2"), x: 1, y: 2, objective: math.E + 1},
		"a diamond":                      {Formulas: inXY("(x-3)^2 + (y-0.5)^2", "abs(x) + abs(y) <= 1"), x: 1, objective: 4.25, rows: []float64{1}, duals: []float64{-4}},
		"a needless bound":               {Formulas: inXY("(x-3)^2 + (y-0.5)^2", "0 <= abs(x) + abs(y) <= 1"), x: 1, objective: 4.25, rows: []float64{1}, duals: []float64{-4}},
		"a least value":                  {Formulas: inXY("x + 2*y", "min(x, y) >= 2"), x: 2, y: 2, objective: 6, rows: []float64{2}, duals: []float64{3}},
		"a row with slack":               {Formulas: inXY("(x-1)^2 + (y+2)^2", "abs(x) + abs(y) <= 50"), x: 1, y: -2, rows: []float64{3}, duals: []float64{0}},
		"Charalambous and Bandler's CB2": {Formulas: inXY("max(x^2 + y^4, (2-x)^2 + (2-y)^2, 2*exp(y-x))"), x: 1.139038, y: 0.899560, objective: 1.9522245},
	} {
		t.Run(name, func(t *testing.T) {
			r := mustSolve(t, mustCompile(t, c.Formulas))
			wantClose(t, "x, y and the objective", append(r.X, r.Objective), c.x, c.y, c.objective)
			wantClose(t, "rows", r.RowValues, c.rows...)
			wantClose(t, "duals", r.Duals.Row, c.duals...)
		})
	}
}

func TestACornerStaysWhereAStandInWouldChangeTheModel(t *testing.T) {
	for _, f := range []*Formulas{
		inXY("-abs(x)"), maximizing(inXY("max(x, y)")), inXY("min(x, y)"), inXY("min(abs(x), y)"), inXY("sin(abs(x))"), inXY("y*abs(x)"),
		inXY("y^2*abs(x)"), inXY("1/abs(x)"), inXY("(abs(x) - 1)^2"), inXY("log(max(x, y))"), inXY("abs(x)^2 + max(y, 0)^2"),
		inXY("x", "abs(x) >= 1"), inXY("x", "abs(x) = 1"), inXY("x", "1 <= abs(x) <= 2"), inXY("x", "y = max(x, 0)"),
	} {
		if _, ok := mustCompile(t, f).(*restated); ok {
			t.Errorf("%+v was restated", f)
		}
	}
}

func TestACornerThatIsPressedBothWaysStays(t *testing.T) {
	if p := mustCompile(t, inXY("abs(abs(x) - y)")).(*restated); len(p.lower) != 1 || len(p.owners) != 2 {
		t.Errorf("there are %d hidden variables and %d rows; want those of the outer abs alone", len(p.lower), len(p.owners))
	}
}

func TestOneVariableServesAWholeMaximum(t *testing.T) {
	p := mustCompile(t, inXY("max(abs(x), abs(y), x*y, 3)")).(*restated)
	if len(p.lower) != 1 || p.lower[0] != 3 || len(p.owners) != 5 {
		t.Errorf("the hidden variables start at %v, in %d rows; want one from 3, in 5", p.lower, len(p.owners))
	}
}

// randomCornered has irregular coefficients, so that no solution falls by chance on a corner that is left.
func randomCornered(random *rand.Rand, depth int) string {
	if depth == 0 {
		return fmt.Sprintf("(%.3f*x + %.3f*y + %.3f)", random.NormFloat64(), random.NormFloat64(), random.NormFloat64())
	}
	shapes := []string{
		"abs(%[1]s)", "max(%s, %s)", "min(%s, %s)", "(%s + %s)", "(%s - %s)", "(%s*%s)", "(%[1]s/(x - 3))", "(%[1]s*(y + 2))", "(%[1]s)^2", "asinh(%[1]s)",
	}
	return fmt.Sprintf(shapes[random.IntN(len(shapes))], randomCornered(random, depth-1), randomCornered(random, random.IntN(depth)))
}

func TestAnOptimumOfTheSmoothFormIsALocalMinimum(t *testing.T) {
	const cases = 60
	random, solved := rand.New(rand.NewPCG(1, 1)), 0
	for range cases {
		f := inXY(randomCornered(random, 3) + " + abs(x - 0.3)")
		for j := range f.Variables {
			f.Variables[j].Lower, f.Variables[j].Upper, f.Variables[j].Start = new(-2.0), new(2.0), 0.1+0.6*float64(j)
		}
		p, options := mustCompile(t, f), interior.DefaultOptions()
		options.MaxIter = 100
		r, err := interior.Solve(t.Context(), p, options, interior.Observer{})
		if err != nil {
			t.Fatal(err)
		}
		if r.Status != newton.Optimal {
			continue
		}
		solved++
		const step, directions = 1e-4, 16
		for k := range directions {
			dy, dx := math.Sincos(2 * math.Pi * float64(k) / directions)
			x, y := min(max(r.X[0]+step*dx, -2), 2), min(max(r.X[1]+step*dy, -2), 2)
			if near := evaluateAt(t, p, x, y).Objective; near < r.Objective-step/50*(1+math.Abs(r.Objective)) {
				t.Errorf("%s is %v at %v, but %v at (%v, %v)", f.Objective, r.Objective, r.X, near, x, y)
				break
			}
		}
	}
	if solved < cases/2 {
		t.Errorf("only %d of %d were solved", solved, cases)
	}
}
