package newton

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/method/mgh"
	"github.com/saddle/saddle/sparse"
)

func TestSolvesMoreGarbowHillstromFromTheStandardStarts(t *testing.T) {
	for _, system := range mgh.Systems() {
		result, _ := solve(t, Func{Start: system.Start, F: system.F}, "")
		f := make([]float64, len(result.X))
		if system.F(f, result.X); result.Status != Optimal || floats.Norm(f, 2) > 1e-8 || !floats.Equal(f, result.RowValues) {
			t.Errorf("%s, n = %d: %s", system.Name, len(f), result.Message)
		}
	}
}

func TestEveryIterationSatisfiesThePapersConditions(t *testing.T) {
	rises := 0
	for _, settings := range []string{"", "mode=paper", "mode=paper forcing=constant eta=0.5 inner=gmres", "forcing=choice1 inner=gmres"} {
		for _, memory := range []int{0, 4} {
			for _, system := range mgh.Systems() {
				_, iterations := solve(t, Func{Start: system.Scaled(10), F: system.F}, fmt.Sprint(settings, " max_iter=150 memory=", memory))
				for k, it := range iterations {
					if it.NextResidualNorm > it.ResidualNorm {
						rises++
					}
					if broken := brokenCondition(iterations[:k+1], memory); broken != "" {
						t.Fatalf("%s with %q, N = %d, breaks %s: %+v", system.Name, settings, memory, broken, it)
					}
				}
			}
		}
	}
	if rises == 0 {
		t.Error("no step was nonmonotone")
	}
}

func brokenCondition(history []Iteration, memory int) string {
	const beta, slack = 1e-4, 1 + 1e-12
	k := len(history) - 1
	it, reference := history[k], k
	for j := k; j >= max(0, k-memory); j-- {
		if history[j].ResidualNorm > history[reference].ResidualNorm {
			reference = j
		}
	}
	switch {
	case it.K != k || k > 0 && it.ResidualNorm != history[k-1].NextResidualNorm:
		return "the sequence"
	case it.ReferenceIndex != reference || it.ReferenceNorm != history[reference].ResidualNorm:
		return "(6)"
	case it.Rule == RuleBalanced: // (7) and (8) hold in another norm
	case it.Rule != RuleCurvature && it.Rule != RuleRestoration && it.InnerResidualNorm > slack*it.Forcing*it.ReferenceNorm:
		return "(7)"
	case it.Eta != 1-it.Alpha*(1-it.Forcing) || it.NextResidualNorm > slack*(1-beta*(1-it.Eta))*it.ReferenceNorm:
		return "(8)"
	}
	return ""
}

func TestEveryRouteReachesTheKnownRoot(t *testing.T) {
	for _, wind := range []float64{0, 0.5} {
		exact := grid(24, 4, wind)
		for name, system := range map[string]Func{
			"exact":       exact,
			"coloured":    {Start: exact.Start, F: exact.F, Pattern: exact.Pattern},
			"matrix-free": {Start: exact.Start, F: exact.F},
		} {
			for _, settings := range []string{
				"", "inner=direct", "inner=gmres", "inner=gmres preconditioner=none restart=5", "mode=paper",
				"forcing=choice1", "forcing=constant eta=0",
			} {
				if name == "matrix-free" && (settings == "inner=direct" || strings.Contains(settings, "eta=0")) {
					continue // correct, but slow
				}
				result, _ := solve(t, system, settings)
				if result.Status != Optimal || result.Iterations > 15 || math.Abs(result.X[100]-math.Sin(100)) > 1e-7 {
					t.Errorf("%s, wind %g, %q: %s after %d iterations", name, wind, settings, result.Message, result.Iterations)
				}
			}
		}
	}
}

func TestAFullStepCostsOneRoundTrip(t *testing.T) {
	result, _ := solve(t, grid(5, 8, 0), "")
	if result.Backtracks != 0 || result.Evaluations != result.Iterations+1 {
		t.Fatalf("%+v", result)
	}
}

func TestAJacobianWithoutAPatternIsDenseByRows(t *testing.T) {
	// Only the right matrix takes a linear system to its root in one step.
	result, _ := solve(t, Func{
		Start:    []float64{0, 0},
		F:        func(f, x []float64) { f[0], f[1] = x[0]+2*x[1]-5, 3*x[1]-6 },
		Jacobian: func(dst, _ []float64) { copy(dst, []float64{1, 2, 0, 3}) },
	}, "")
	if result.Iterations != 1 || !floats.EqualApprox(result.X, []float64{1, 2}, 1e-12) {
		t.Errorf("got %v after %d iterations; want (1, 2) after one", result.X, result.Iterations)
	}
}

func TestAFunctionMayOverwriteItsArgument(t *testing.T) {
	result, _ := solve(t, Func{Start: []float64{1}, F: func(f, x []float64) { x[0] -= 2; f[0] = x[0] }}, "")
	if result.Status != Optimal || math.Abs(result.X[0]-2) > 1e-8 {
		t.Errorf("got %v: %s; want 2", result.X, result.Message)
	}
}

func TestAFunctionThatOverwritesItsArgumentDoesNotMisleadItsJacobian(t *testing.T) {
	system := scalar(1, math.Exp, math.Exp)
	system.F = func(f, x []float64) { f[0], x[0] = math.Exp(x[0])-1, 50 }
	if result, _ := solve(t, system, "mode=paper"); result.Status != Optimal || math.Abs(result.X[0]) > 1e-8 {
		t.Errorf("got %v: %s; want 0", result.X, result.Message)
	}
}

func TestAnObserverMayOverwriteTheIterate(t *testing.T) {
	system := scalar(1, func(x float64) float64 { return x*x - 2 }, nil)
	result, err := Solve(t.Context(), system, options(t, "report_iterates=true"), Observer{Iteration: func(it Iteration) { it.X[0] = -7 }})
	if err != nil || result.Status != Optimal || math.Abs(result.X[0]-math.Sqrt2) > 1e-8 {
		t.Errorf("got %v: %s, %v; want √2", result.X, result.Message, err)
	}
}

func TestEveryCallCountsAsAnEvaluation(t *testing.T) {
	exact := grid(3, 4, 0)
	for _, settings := range []string{"", "inner=gmres", "check_derivatives=true"} {
		calls := 0
		result, _ := solve(t, Func{Start: exact.Start, F: func(f, x []float64) { calls++; exact.F(f, x) }}, settings)
		if result.Evaluations != calls {
			t.Errorf("%q: %d evaluations are reported for %d calls", settings, result.Evaluations, calls)
		}
	}
}

func TestCommonSlipsAreNamed(t *testing.T) {
	forgetful := Func{Start: []float64{1, 1}, F: func(f, x []float64) { f[0] = x[0] }}
	if result, _ := solve(t, forgetful, ""); !strings.Contains(result.Message, "row 1 is NaN, or is never set") {
		t.Errorf("a row that is not set: %s", result.Message)
	}
	if _, err := Solve(t.Context(), forgetful, Options{}, Observer{}); err == nil || !strings.Contains(err.Error(), "DefaultOptions()") {
		t.Errorf("zero options: %v", err)
	}
}

func TestThreadsDoNotChangeTheIterates(t *testing.T) {
	one, _ := solve(t, grid(80, 4, 0), "threads=1")
	two, _ := solve(t, grid(80, 4, 0), "threads=2")
	if !slices.Equal(one.X, two.X) {
		t.Fatal("the roots differ")
	}
}

func TestForcingTermsFollowEisenstatAndWalker(t *testing.T) {
	step := Iteration{Alpha: 1, ResidualNorm: 10, InnerResidualNorm: 1, NextResidualNorm: 2}
	for _, c := range []struct {
		settings   string
		last, want float64
	}{
		{"forcing=constant", 0.3, 0.3},
		{"forcing=choice1", 0.1, 0.1},
		{"forcing=choice1", 0.5, math.Pow(0.5, math.Phi)},
		{"forcing=choice2", 0.1, 0.036},
		{"forcing=choice2", 0.5, 0.225},
		{"forcing=choice2 eta_max=0.2", 0.5, 0.2},
	} {
		opts := options(t, c.settings)
		f := forcing{opts: &opts, term: c.last}
		if f.update(step); math.Abs(f.term-c.want) > 1e-15 {
			t.Errorf("%s after %g gives %g, want %g", c.settings, c.last, f.term, c.want)
		}
	}
}

func TestLimitsReturnTheBestPoint(t *testing.T) {
	wood := mgh.Systems()[3]
	for limit := range 12 {
		result, iterations := solve(t, Func{Start: wood.Start, F: wood.F}, fmt.Sprint("max_iter=", limit))
		f := make([]float64, 4)
		wood.F(f, result.X)
		better := func(it Iteration) bool { return it.NextResidualNorm < result.ResidualNorm }
		if result.Status != IterationLimit || len(iterations) != limit || slices.ContainsFunc(iterations, better) || !floats.Equal(f, result.RowValues) {
			t.Errorf("max_iter=%d: %+v", limit, result)
		}
	}
	if result, _ := solve(t, grid(30, 4, 0), "max_cpu_time=1e-9"); result.Status != TimeLimit || len(result.X) != 900 {
		t.Errorf("time limit: %s", result.Message)
	}
}

func TestAnyEvaluationMayCancelOrFail(t *testing.T) {
	exact, broken := grid(2, 4, 0), errors.New("connection lost")
	for _, c := range []struct {
		system   Func
		settings string
	}{
		{exact, "check_derivatives=true"},
		{Func{Start: exact.Start, F: exact.F}, ""},
		{Func{Start: exact.Start, F: exact.F}, "inner=gmres"},
		{scalar(0, func(x float64) float64 { return x*x + 1 }, nil), ""},
	} {
		whole, _ := solve(t, c.system, c.settings)
		for last := range whole.Evaluations {
			for _, cancels := range []bool{true, false} {
				ctx, cancel := context.WithCancel(t.Context())
				calls := 0
				result, err := Solve(ctx, hooked{Func: c.system, evaluate: func(*Evaluation) error {
					if calls++; calls <= last {
						return nil
					}
					if cancels {
						cancel()
					}
					return broken
				}}, options(t, c.settings), Observer{})
				cancel()
				if calls != last+1 || cancels && (err != nil || result.Status != Cancelled) || !cancels && !errors.Is(err, broken) {
					t.Fatalf("%q, call %d of %d: %s, %v", c.settings, last+1, calls, result.Status, err)
				}
			}
		}
	}
}

func TestARefusedReservationEndsTheSolve(t *testing.T) {
	full := errors.New("no memory")
	for name := range innerSolvers {
		opts := options(t, "inner="+string(name))
		opts.Reserve = func(int64) error { return full }
		if _, err := Solve(t.Context(), grid(24, 4, 0), opts, Observer{}); !errors.Is(err, full) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// With no preconditioner there is no factor, and each step of GMRES keeps two vectors.
func TestTheKrylovBasisIsReserved(t *testing.T) {
	const side, restart = 24, 7
	opts, reserved := options(t, "inner=gmres preconditioner=none restart=7 eta=1e-8 max_iter=1"), int64(0)
	opts.Reserve = func(bytes int64) error {
		reserved += bytes
		return nil
	}
	if _, err := Solve(t.Context(), grid(side, 4, 0), opts, Observer{}); err != nil || reserved != restart*2*8*side*side {
		t.Errorf("reserved %d bytes, with error %v", reserved, err)
	}
	full := errors.New("no memory")
	opts.Reserve = func(int64) error { return full }
	if _, err := Solve(t.Context(), grid(side, 4, 0), opts, Observer{}); !errors.Is(err, full) {
		t.Errorf("a refusal gives %v", err)
	}
}

func TestDerivativeCheckNamesTheEntry(t *testing.T) {
	system := hooked{
		Func:     scalar(1, math.Sin, math.Sin),
		describe: func(d *Description) { d.Names, d.RowNames = []string{"angle"}, []string{"level"} },
	}
	var warnings []string
	_, err := Solve(t.Context(), system, options(t, "check_derivatives=true max_iter=0"), Observer{Started: func(s Started) { warnings = s.Warnings }})
	want := `row 0 ("level"), variable 0 ("angle") is given as 0.841471, but finite differences give 0.540302`
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], want) {
		t.Fatalf("got %q, %v", warnings, err)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	good := grid(2, 4, 0)
	described := func(change func(*Description)) System { return hooked{Func: good, describe: change} }
	for want, c := range map[string]struct {
		system   System
		settings string
	}{
		"is nil":           {},
		"Func.F":           {system: Func{Start: []float64{1}}},
		"no variables":     {system: Func{}},
		"Start[1] is NaN":  {system: Func{Start: []float64{1, math.NaN()}}},
		"1 Names":          {system: described(func(d *Description) { d.Names = []string{"x"} })},
		"pattern is empty": {system: described(func(d *Description) { d.Jacobian = sparse.Coordinates{} })},
		"is at (4, 0)":     {system: described(func(d *Description) { d.Jacobian = sparse.Coordinates{Row: []int32{4}, Col: []int32{0}} })},
		"changed the len":  {system: hooked{Func: good, evaluate: func(e *Evaluation) error { e.RowValues = nil; return nil }}},
		"theta_min":        {good, "theta_min=0.9"},
		"eta_max":          {good, "eta=0.95"},
		"add inner=gmres":  {good, "preconditioner=none"},
		"auto or gmres":    {Func{Start: make([]float64, 5000), F: good.F}, "inner=direct"},
	} {
		if _, err := Solve(t.Context(), c.system, options(t, c.settings), Observer{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
