package interior_test

import (
	"math"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

func TestASquareSystemWithBoundsConvergesAsNewtonsMethodDoes(t *testing.T) {
	s := statement{variables: vars(within("u", 3, 0, inf), within("v", 2, 0, 1e6)), objective: "0", rows: []string{"u^2 + v^2 = 25", "1e6*u*v = 12e6"}}
	r, steps := run(t, s.problem(t), func(o *interior.Options) { o.Tol = 1e-6 })
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "x", r.X, []float64{4, 3}, 1e-14)
	// u + v and u − v follow Heron's rule for √49 from 5, and for √1 from 1.
	wantNear(t, "first step", []float64{steps[0].StepNorm}, []float64{1.2}, 1e-12)
	if r.Iterations > 5 {
		t.Errorf("it took %d iterations", r.Iterations)
	}
}

func TestASquareSystemResolvesTinyRoots(t *testing.T) {
	s := statement{variables: vars(within("h", 1, 0, inf), within("oh", 1, 0, inf)), objective: "0", rows: []string{"h = oh", "h*oh = 1e-14"}}
	r, _ := run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "h", []float64{r.X[0] / 1e-7}, []float64{1}, 1e-9)
}

func TestARootJustOutsideABoundIsAcceptableAndOneFurtherOutIsNot(t *testing.T) {
	s := statement{variables: vars(within("trace", 1e-6, 1e-12, 100), free("y", 0)), objective: "0", rows: []string{"trace = 0.9e-12", "1e12*trace + y = 5"}}
	r, _ := run(t, s.problem(t), nil)
	if wantStatus(t, r, newton.Optimal); !r.Acceptable || r.X[0] < 1e-12 || r.PrimalNorm > 1e-8 || !strings.Contains(r.Message, `"trace"`) {
		t.Errorf("at %v, violated by %g: %s", r.X, r.PrimalNorm, r.Message)
	}
	s.variables[0] = within("trace", 2e-12, 1e-12, 3e-12)
	r, _ = run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Infeasible)
}

func TestASystemThatIsSingularAtItsStartIsSolved(t *testing.T) {
	s := statement{variables: vars(free("u", 0), free("v", 0)), objective: "0", rows: []string{"u^2 + v^2 = 5", "u*v = 2"}}
	r, _ := run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "|u + v|", []float64{math.Abs(r.X[0] + r.X[1])}, []float64{3}, 1e-8)
}

// With a ≥ 0 the two rows conflict. The sum of the violations is least at a = 0 and b = −8/3, where only the first is off, by ⅔.
func TestAnInfeasibleSystemNamesOnlyTheRowThatMustGive(t *testing.T) {
	s := statement{variables: vars(within("a", 0, 0, 5), free("b", 0), within("c", 0, 0, 1)), objective: "0", rows: []string{"a - b = 2", "2*a - 3*b = 8", "c = 1e-7"}}
	r, _ := run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Infeasible)
	wantNear(t, "x", r.X, []float64{0, -8.0 / 3, 1e-7}, 1e-7)
	if len(r.Violations) != 1 || r.Violations[0].Row != 0 || r.X[0] != 0 {
		t.Errorf("violations at %v: %+v", r.X, r.Violations)
	}
}
