package model

import (
	"math"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

const longSum = 700

func sum(pattern string) string { return "(" + series(longSum, pattern, " + ") + ")" }

func solveBordered(t *testing.T, f *Formulas, options interior.Options) interior.Result {
	t.Helper()
	p, err := f.Problem(t.Context(), Limits{Hessian: HessianBordered, Entries: 10 * longSum})
	if err != nil {
		t.Fatal(err)
	}
	r, err := interior.Solve(t.Context(), p, options, interior.Observer{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestFunctionsOfLongSumsAreSolvedSparsely(t *testing.T) {
	const n = longSum
	fixed := inMany(n, 0, sum("x#^2")+" + ("+sum("x#")+" - 1)^2")
	fixed.Variables[3].Lower, fixed.Variables[3].Upper = new(2.0), new(2.0)
	for name, c := range map[string]struct {
		model        *Formulas
		objective, x float64 // by symmetry, all the free variables are equal
	}{
		"norm":             {inMany(n, 1e-3, sum("(x# - 1)^2"), "sqrt"+sum("x#^2")+" <= 1"), math.Pow(math.Sqrt(n)-1, 2), 1 / math.Sqrt(n)},
		"penalty":          {inMany(n, 0, sum("(x# - 1)^2")+" + ("+sum("x#")+" - 1)^2"), (n - 1.0) * (n - 1) / (n + 1), 2.0 / (n + 1)},
		"log-sum-exp":      {inMany(n, 30, "log"+sum("exp(x#)")+" + "+sum("(x# + 30)^2")), math.Log(n) - 30 - 0.25/n, -30 - 0.5/n},
		"a fixed variable": {fixed, 4 + 1.0/n, -1.0 / n},
	} {
		for _, inner := range interior.InnerAuto.Choices() {
			options := interior.DefaultOptions()
			options.Inner = interior.InnerName(inner)
			r := solveBordered(t, c.model, options)
			if r.Status != newton.Optimal || len(r.X) != n || math.Abs(r.Objective/c.objective-1) > 1e-7 || math.Abs(r.X[0]-c.x) > 1e-6 || r.Iterations > 20 {
				t.Errorf("%s, %s: %s after %d iterations, with objective %v and x₀ = %v; want %v and %v",
					name, inner, r.Message, r.Iterations, r.Objective, r.X[0], c.objective, c.x)
			}
		}
	}
}

func TestSafeguardsSeeTheCurvatureInABorder(t *testing.T) {
	// The origin is a saddle point. With s = Σx the least value of (s² − 1)² + s²/n is at s² = 1 − 1/2n.
	r := solveBordered(t, inMany(longSum, 0, "("+sum("x#")+"^2 - 1)^2 + "+sum("x#^2")), interior.DefaultOptions())
	if want := (1 - 0.25/longSum) / longSum; r.Status != newton.Optimal || math.Abs(r.Objective-want) > 1e-9 {
		t.Errorf("from a saddle point: %s, with objective %v; want %v", r.Message, r.Objective, want)
	}
	r = solveBordered(t, inMany(longSum, 0.5, sum("x#^2"), "sqrt"+sum("x#^2")+" <= 1", sum("x#")+" >= 100"), interior.DefaultOptions())
	if r.Status != newton.Infeasible {
		t.Errorf("with a plane that misses the ball: %s", r.Message)
	}
}
