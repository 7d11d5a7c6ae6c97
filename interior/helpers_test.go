package interior_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

var inf = math.Inf(1)

func free(name string, start float64) model.Variable { return model.Variable{Name: name, Start: start} }

func within(name string, start, lower, upper float64) model.Variable {
	return model.Variable{Name: name, Start: start, Lower: &lower, Upper: &upper}
}

// statement is a small model, written as formulas.
type statement struct {
	variables []model.Variable
	objective string
	rows      []string
	maximize  bool
}

func vars(v ...model.Variable) []model.Variable { return v }

func (s statement) problem(t testing.TB) interior.Problem {
	t.Helper()
	f := model.Formulas{Variables: s.variables, Objective: s.objective, Maximize: s.maximize}
	for i, row := range s.rows {
		f.Constraints = append(f.Constraints, model.Constraint{Name: rowName(i), Formula: row})
	}
	p, err := f.Problem(t.Context(), model.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// hs71 is problem 71 of Hock and Schittkowski, whose published optimum is hs71Objective.
var hs71 = statement{
	variables: vars(within("p", 1, 1, 5), within("q", 5, 1, 5), within("r", 5, 1, 5), within("s", 1, 1, 5)),
	objective: "p*s*(p+q+r) + r",
	rows:      []string{"p*q*r*s >= 25", "p^2 + q^2 + r^2 + s^2 = 40"},
}

const hs71Objective = 17.0140173

var hs71Solution = []float64{1, 4.7429994, 3.8211503, 1.3794082}

func example(t testing.TB, name string, grid int) interior.Problem {
	t.Helper()
	p, err := model.Example{Name: name, Grid: grid}.Problem(t.Context(), model.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// run solves p with the default options, as changed by change, and returns the result with every iteration.
func run(t testing.TB, p interior.Problem, change func(*interior.Options)) (interior.Result, []interior.Iteration) {
	t.Helper()
	opts := interior.DefaultOptions()
	if change != nil {
		change(&opts)
	}
	var steps []interior.Iteration
	result, err := interior.Solve(t.Context(), p, opts, interior.Observer{
		Iteration: func(it interior.Iteration) { steps = append(steps, it) },
	})
	if err != nil {
		t.Fatal(err)
	}
	return result, steps
}

func paperMode(o *interior.Options) { o.Mode = newton.Paper }

func wantStatus(t testing.TB, r interior.Result, want newton.Status) {
	t.Helper()
	if r.Status != want {
		t.Fatalf("status %s after %d iterations (%s), want %s", r.Status, r.Iterations, r.Message, want)
	}
}

func wantNear(t testing.TB, what string, got, want []float64, tol float64) {
	t.Helper()
	for i, w := range want {
		if !(math.Abs(got[i]-w) <= tol*max(1, math.Abs(w))) {
			t.Errorf("%s[%d] = %v, want %v", what, i, got[i], w)
		}
	}
}

// spied lets a test watch or change what a problem is asked.
type spied struct {
	interior.Problem
	before func(*interior.Evaluation) error
}

func (s spied) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	if err := s.before(e); err != nil {
		return err
	}
	return s.Problem.Evaluate(ctx, e)
}

// rowName is a, b, c and so on, then a number.
func rowName(i int) string {
	if i < 26 {
		return string(rune('a' + i))
	}
	return fmt.Sprint("row", i)
}
