package interior_test

import (
	"math"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

func withoutHessian(o *interior.Options) { o.Hessian = interior.HessianLBFGS }

func TestWithoutAHessianASaddlePointIsStillLeft(t *testing.T) {
	edge := statement{variables: vars(within("x", 1, 0, 50), within("y", 1, 0, 50)), objective: "-x^2 - y^2", rows: []string{"x + y <= 6"}}
	hidden := indexed(6, 0, -inf, inf) // one direction in six curves down
	hidden.objective = "(x0-1)^2 + 2*(x1-1)^2 + 3*x2^2 + 4*x3^2 + 5*x4^2 + x5^4 - 2*x5^2"
	for want, s := range map[float64]statement{-36: edge, -1: hidden} {
		r, _ := run(t, s.problem(t), withoutHessian)
		wantStatus(t, r, newton.Optimal)
		wantNear(t, "objective", []float64{r.Objective}, []float64{want}, 1e-6)
	}
}

func TestWhatCannotBeVerifiedIsSaid(t *testing.T) {
	many := indexed(40, 0, -inf, inf)
	many.objective = join(40, "(1 + %[1]d)*(x%[1]d - 1)^2")
	flat := statement{variables: vars(free("x", 0), free("y", 1)), objective: "x^4 + cosh(y)"}
	for name, c := range map[string]struct {
		statement
		change func(*interior.Options)
		want   string
	}{
		"a strict minimum":    {hs71, nil, ""},
		"few directions":      {hs71, withoutHessian, ""},
		"too many directions": {many, withoutHessian, "no Hessian"},
		"a flat minimum":      {flat, nil, "singular"},
	} {
		r, _ := run(t, c.problem(t), c.change)
		if wantStatus(t, r, newton.Optimal); !strings.Contains(r.Unverified, c.want) || c.want == "" && r.Unverified != "" {
			t.Errorf("%s: %q is unverified, want %q", name, r.Unverified, c.want)
		}
	}
}

// The slope in y is never reported below 3e-7, so the search fails at the saddle point (0, log 3).
func TestAnAcceptablePointIsTestedForCurvature(t *testing.T) {
	s := statement{variables: vars(free("x", 0), free("y", 3)), objective: "exp(y) - 3*y + x^4 - 2*x^2"}
	r, _ := run(t, meddler{s.problem(t), func(e *interior.Evaluation) {
		e.Gradient[1] = math.Copysign(max(3e-7, math.Abs(e.Gradient[1])), e.Gradient[1])
	}}, nil)
	wantStatus(t, r, newton.Optimal)
	if !r.Acceptable {
		t.Errorf("the result does not say that it settled: %s", r.Message)
	}
	wantNear(t, "objective", []float64{r.Objective}, []float64{2 - 3*math.Log(3)}, 1e-9)
}

// Newton's method converges to the inflection of a cubic from one side, and the slope there vanishes faster than the curvature.
func TestAnInflectionIsNoMinimum(t *testing.T) {
	for _, start := range []float64{30, 1, 1e-3} {
		xy := vars(within("x", start, -2, inf), free("y", start))
		for _, c := range []struct {
			statement
			want float64
		}{
			{statement{variables: vars(free("x", start)), objective: "x^3 + x^4/100"}, -75},
			{statement{variables: xy, objective: "x^3 + (y-1)^2"}, -2},
			{statement{variables: xy, objective: "(x-1)^3 + 1e4*(y-x)^2"}, -2},
			{statement{variables: xy, objective: "100 + y", rows: []string{"y = x^3"}}, -2},
			{statement{variables: xy, objective: "y", rows: []string{"y >= x^3"}}, -2},
		} {
			if r, _ := run(t, c.problem(t), nil); r.Status != newton.Optimal || math.Abs(r.X[0]-c.want) > 1e-5 {
				t.Errorf("%s with %v from %g: %s at %v, want x = %g", c.objective, c.rows, start, r.Status, r.X, c.want)
			}
		}
	}
}
