package newton

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestVerdicts(t *testing.T) {
	type fn = func(float64) float64
	square := func(c float64) fn { return func(x float64) float64 { return x*x + c } }
	twice, inverse := func(x float64) float64 { return 2 * x }, func(x float64) float64 { return 1 / x }
	pair := func(a, b float64, f func(x, y float64) (float64, float64)) Func {
		return Func{Start: []float64{a, b}, F: func(dst, x []float64) { dst[0], dst[1] = f(x[0], x[1]) }}
	}
	dependent := pair(0, 0, func(x, y float64) (float64, float64) { return x + y - 2, 2*x + 2*y - 4 })
	for name, c := range map[string]struct {
		system   System
		settings string
		status   Status
		x        float64 // |x[0]|, or NaN for any
		message  string
	}{
		"no root":             {scalar(3, square(1), twice), "", LocalMinimum, 0, "row 0 is furthest from zero, at 1"},
		"no root, estimated":  {scalar(3, square(1), nil), "", LocalMinimum, 0, "not a root"},
		"nearly a root":       {scalar(3, square(1e-6), twice), "", LocalMinimum, 0, "not a root"},
		"no root, paper":      {scalar(1, square(1), twice), "mode=paper", Stalled, 0, "singular at variable 0"},
		"no root, no pattern": {scalar(3, square(1), nil), "inner=gmres", Stalled, math.NaN(), "pattern"},
		"start at a maximum":  {scalar(0, square(-4), twice), "", Optimal, 2, ""},
		"double root":         {scalar(1, square(0), twice), "tol=1e-12", Optimal, 0, ""},
		"start at a saddle":   {pair(0, 0, func(x, y float64) (float64, float64) { return x*y - 1, x - y }), "", Optimal, 1, ""},
		"dependent rows":      {dependent, "", Optimal, 1, ""},
		"inconsistent rows":   {pair(0, 0, func(x, y float64) (float64, float64) { return x + y - 1, x + y - 3 }), "", LocalMinimum, 1, ""},
		"divergent Newton":    {scalar(100, math.Atan, nil), "", Optimal, 0, ""},
		"step leaves domain":  {scalar(50, math.Log, inverse), "mode=paper", Optimal, 1, ""},
		"undefined start":     {scalar(-1, math.Log, inverse), "", Undefined, 1, "row 0 is NaN, or is never set, at the start"},
		"infinite derivative": {scalar(0, math.Cos, inverse), "", Undefined, 0, "Jacobian at row 0, variable 0 is +Inf"},
		"root needs no slope": {scalar(0, math.Sin, inverse), "", Optimal, 0, ""},
		"root beyond domain":  {scalar(1, func(x float64) float64 { return x + 1 + 0*math.Sqrt(x) }, nil), "", Undefined, 0, "row 0 is NaN"},
		"wrong derivative":    {scalar(3, square(-2), func(x float64) float64 { return -2 * x }), "", Stalled, math.NaN(), "check_derivatives"},
		"rounding":            {scalar(1, func(x float64) float64 { return 1e12 * (x*x - 2) }, nil), "", Optimal, math.Sqrt2, "rounding"},
		"impossible tol":      {scalar(1, square(-2), twice), "tol=1e-20", Stalled, math.Sqrt2, "rounding"},
		"huge values":         {scalar(500, math.Expm1, math.Exp), "", Optimal, 0, ""},
	} {
		result, _ := solve(t, c.system, c.settings)
		if result.Status != c.status || math.Abs(math.Abs(result.X[0])-c.x) > 1e-4 || !strings.Contains(result.Message, c.message) {
			t.Errorf("%s: %s at %v after %d iterations: %s", name, result.Status, result.X, result.Iterations, result.Message)
		}
	}
}

func TestAnUndefinedErrorShortensTheStepAndIsQuoted(t *testing.T) {
	logarithm := func(start float64) System {
		return hooked{
			Func:     scalar(start, func(x float64) float64 { return math.Log(math.Abs(x)) }, nil),
			describe: func(d *Description) { d.RowNames = []string{"pH"} },
			evaluate: func(e *Evaluation) error {
				if e.X[0] <= 0 {
					return &UndefinedError{Row: 0, Operation: "log of a negative number"}
				}
				return nil
			},
		}
	}
	if result, iterations := solve(t, logarithm(50), ""); math.Abs(result.X[0]-1) > 1e-7 || iterations[0].Backtracks == 0 {
		t.Errorf("from 50: %+v", result)
	}
	if result, _ := solve(t, logarithm(-1), ""); !strings.Contains(result.Message, `row 0 ("pH") is undefined (log of a negative number)`) {
		t.Errorf("from -1: %s", result.Message)
	}
}

func TestALargeSingularSystemIsSolvedByRegularizedSteps(t *testing.T) {
	system := grid(30, 4, 0.3)
	f, jacobian := system.F, system.Jacobian
	system.F = func(dst, x []float64) {
		f(dst, x)
		dst[7] = 0
	}
	system.Jacobian = func(dst, x []float64) {
		jacobian(dst, x)
		for k, i := range system.Pattern.Row {
			if i == 7 {
				dst[k] = 0
			}
		}
	}
	result, iterations := solve(t, system, "")
	regularized := func(it Iteration) bool { return it.Rule == RuleRegularized && it.Regularization > 0 }
	if result.Status != Optimal || result.Iterations > 30 || !slices.ContainsFunc(iterations, regularized) {
		t.Fatalf("%s after %d iterations", result.Message, result.Iterations)
	}
}
