package interior_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

func positive(name string, start float64) model.Variable { return within(name, start, 0, inf) }

// In each, the start says little of the sizes at the answer. What is wanted is the first variable, in closed form.
func TestAStartOfTheWrongSizeExcusesNoWrongPoint(t *testing.T) {
	can := func(volume string) statement {
		return statement{variables: vars(positive("r", 1), positive("h", 1)), objective: "r^2 + r*h", rows: []string{"r^2*h = 2*" + volume}}
	}
	for name, c := range map[string]struct {
		statement
		want float64
	}{
		"a can of micrometres": {can("1e-15"), 1e-5},
		"a can of nanometres":  {can("125e-27"), 5e-9},
		"a solubility product": {statement{variables: vars(positive("a", 1e-3), positive("s", 1e-3)), rows: []string{"a^2*s = 4e-51", "a = 2*s"}}, 2e-17},
		"a tenth of a picofarad": {
			statement{variables: vars(positive("c", 1e-13), positive("r", 1e5)), objective: "1e12*c + 1e-6*r", rows: []string{"1e-2*r*c >= 1e-8"}}, 1e-12,
		},
		"a penalty that dwarfs the rest": {
			statement{variables: vars(free("x", 1), positive("y", 1e-3), positive("s", 1)), objective: "1e-8*(1e10*s + 1e-6*(x - 40)^2 + (y - 2e-4)^2)", rows: []string{"x + 1e4*y - s <= 100"}}, 40,
		},
		"a linear program far from zero": {
			statement{variables: vars(positive("x", 0), positive("y", 0)), objective: "-3e-17*x - 5e4*y", rows: []string{"2e8*y <= 12", "3e-13*x + 2e8*y <= 18"}}, 2e13,
		},
		"a faint slope with far to go": {
			statement{variables: vars(positive("x", 0), positive("y", 1)), objective: "cosh(y - 2) - 1e-12*x", rows: []string{"x <= 5e12"}}, 5e12,
		},
		"a maximum a nanometre wide": {statement{variables: vars(free("x", 0), free("y", 0)), objective: "1e-19*((x/1e-9)^2 - 1)^2 + 0.3*y^2"}, 1e-9},
		"a rate constant with no start": {
			statement{
				variables: vars(positive("a", 0), positive("e", 0)),
				objective: "sum((a/2e13*exp((1e5 - e)/(8.314*(300 + 20*i))) - 1)^2 for i in 0..5)",
			}, 2e13,
		},
	} {
		if r, _ := run(t, c.problem(t), nil); r.Status != newton.Optimal || math.Abs(math.Abs(r.X[0])/c.want-1) > 1e-3 {
			t.Errorf("%s: x = %v, want %v (%s)", name, r.X, c.want, r.Message)
		}
	}
}

// The rounding of 1 − p, times four billion trials, is more than the last steps gain.
func TestANoisyLikelihoodDoesNotCrawl(t *testing.T) {
	s := statement{variables: vars(within("p", 1e-9, 0, 1e-6)), objective: "-0.1*(37*log(1e6*p) + (4e9 - 37)*log(1 - 1e6*p))"}
	r, _ := run(t, s.problem(t), func(o *interior.Options) { o.MaxIter = 100 })
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "p, against the share of successes", []float64{r.X[0] * 1e6 / (37 / 4e9)}, []float64{1}, 1e-3)
}

func TestARowInSmallUnitsIsNamedWhenItIsViolated(t *testing.T) {
	s := statement{variables: vars(within("a", 1e-9, 0, 2e-9), within("b", 1e-9, 0, 2e-9)), objective: "1e9*a", rows: []string{"a + b >= 5e-9"}}
	r, _ := run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Infeasible)
	if len(r.Violations) != 1 || math.Abs(r.Violations[0].Amount/1e-9-1) > 1e-3 {
		t.Errorf("the violations are %v, want the one row, by 1e-9", r.Violations)
	}
}

// reversed gives the objective's gradient the wrong sign.
type reversed struct{ interior.Problem }

func (p reversed) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	err := p.Problem.Evaluate(ctx, e)
	for j := range e.Gradient {
		e.Gradient[j] = -e.Gradient[j]
	}
	return err
}

func TestStepsThatAreCutToNothingPointAtTheDerivatives(t *testing.T) {
	s := statement{variables: vars(free("x", 0), free("y", 0)), objective: "(x - 1)^2 + (y - 1)^2 + 0*x^4"}
	r, _ := run(t, reversed{s.problem(t)}, func(o *interior.Options) { o.Hessian, o.MaxIter = interior.HessianLBFGS, 100 })
	if r.Status != newton.IterationLimit || !strings.Contains(r.Message, "check_derivatives") {
		t.Errorf("the solve is %s: %s", r.Status, r.Message)
	}
}
