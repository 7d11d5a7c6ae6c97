package interior_test

import (
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

// valuesOnly hides the derivatives of a problem, and their patterns.
func valuesOnly(p interior.Problem) interior.Problem {
	d := *p.Describe()
	d.Supplies, d.Jacobian, d.Hessian = interior.Values, sparse.Coordinates{}, sparse.Coordinates{}
	return redescribed{p, &d}
}

type redescribed struct {
	interior.Problem
	description *interior.Description
}

func (r redescribed) Describe() *interior.Description { return r.description }

func TestARowWithoutAPatternMayDependOnEveryVariable(t *testing.T) {
	none, partial := valuesOnly(hs71.problem(t)), valuesOnly(hs71.problem(t))
	for j := range 4 {
		partial.Describe().Jacobian.Add(0, j)
	}
	for _, p := range []interior.Problem{none, partial} {
		r, _ := run(t, p, nil)
		wantStatus(t, r, newton.Optimal)
		wantNear(t, "x", r.X, hs71Solution, 1e-5)
	}
}

func TestAViolatedRowThatListsNoVariableIsNamed(t *testing.T) {
	p := statement{variables: vars(free("x", 0)), objective: "x^2", rows: []string{"x >= -1", "2 <= 1"}}.problem(t)
	if r, _ := run(t, p, nil); r.Status != newton.Infeasible || !strings.HasPrefix(r.Message, `row "b"`) {
		t.Errorf("got %s: %s", r.Status, r.Message)
	}
}

func TestEvaluationsCountsEveryCall(t *testing.T) {
	for _, p := range []interior.Problem{valuesOnly(hs71.problem(t)), hs71.problem(t)} {
		calls := 0
		r, _ := run(t, spied{p, func(*interior.Evaluation) error { calls++; return nil }}, func(o *interior.Options) { o.CheckDerivatives = true })
		if r.Evaluations != calls {
			t.Errorf("%d evaluations are reported for %d calls", r.Evaluations, calls)
		}
	}
}
