package interior_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

// Tests of what a careless Problem or Observer can do to a solve.

func TestAnObserverMayWriteToItsIterate(t *testing.T) {
	opts := interior.DefaultOptions()
	opts.ReportIterates = true
	r, err := interior.Solve(t.Context(), hs71.problem(t), opts, interior.Observer{Iteration: func(it interior.Iteration) { clear(it.X) }})
	if err != nil {
		t.Fatal(err)
	}
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "x", r.X, hs71Solution, 1e-6)
}

func TestReportedDualsAccountForTheDualNorm(t *testing.T) {
	problem, opts, reports := hs71.problem(t), interior.DefaultOptions(), 0
	opts.ReportIterates, opts.ReportDuals = true, true
	check := func(x []float64, duals interior.Duals, want float64) {
		pattern := problem.Describe().Jacobian
		e := interior.Evaluation{
			Order: interior.Gradients, X: x,
			RowValues: make([]float64, 2), Gradient: make([]float64, 4), Jacobian: make([]float64, pattern.Len()),
		}
		if err := problem.Evaluate(t.Context(), &e); err != nil {
			t.Fatal(err)
		}
		for k, entry := range e.Jacobian {
			e.Gradient[pattern.Col[k]] -= duals.Row[pattern.Row[k]] * entry
		}
		norm := 0.0
		for j, g := range e.Gradient {
			norm = max(norm, math.Abs(g-duals.Lower[j]-duals.Upper[j]))
		}
		wantNear(t, "‖∇ₓL‖∞", []float64{norm}, []float64{want}, 1e-9)
		reports++
	}
	r, err := interior.Solve(t.Context(), problem, opts, interior.Observer{
		Started:   func(s interior.Started) { check(s.X, s.Duals, s.DualNorm) },
		Iteration: func(it interior.Iteration) { check(it.X, it.Duals, it.DualNorm) },
	})
	if err != nil || reports != r.Iterations+1 {
		t.Errorf("%d reports of %d iterations, and %v", reports, r.Iterations, err)
	}
}

// meddler lets a test change an Evaluation once the problem has answered it.
type meddler struct {
	interior.Problem
	after func(*interior.Evaluation)
}

func (m meddler) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	defer m.after(e)
	return m.Problem.Evaluate(ctx, e)
}

func TestAFullFilterStepAfterAnotherIsOneEvaluation(t *testing.T) {
	checked := 0
	for _, grid := range []int{5, 10, 15, 20} {
		problem, err := model.Example{Name: "P7", Grid: grid}.Problem(t.Context(), model.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		calls, wasFull := 0, false
		counted := meddler{problem, func(*interior.Evaluation) { calls++ }}
		_, err = interior.Solve(t.Context(), counted, interior.DefaultOptions(), interior.Observer{Iteration: func(it interior.Iteration) {
			full := it.Rule == newton.RuleFilter && it.Backtracks == 0
			if full && wasFull && it.Regularization == 0 { // after a shift, λ may be fitted afresh
				if checked++; calls != 1 {
					t.Errorf("grid %d: step %d made %d evaluations", grid, it.K, calls)
				}
			}
			calls, wasFull = 0, full
		}})
		if err != nil {
			t.Fatal(err)
		}
	}
	if checked == 0 {
		t.Error("the filter judged no full steps in a row; choose a harder model")
	}
}

func TestAModelMayWriteToItsInputsAndAnswerInItsOwnSlices(t *testing.T) {
	own := make([]float64, 4)
	for name, after := range map[string]func(*interior.Evaluation){
		"inputs":    func(e *interior.Evaluation) { clear(e.X); clear(e.RowWeights); e.Order = 0 },
		"own slice": func(e *interior.Evaluation) { copy(own, e.Gradient); clear(e.Gradient); e.Gradient = own },
	} {
		r, _ := run(t, meddler{hs71.problem(t), after}, nil)
		wantStatus(t, r, newton.Optimal)
		wantNear(t, name, r.X, hs71Solution, 1e-6)
	}
}

func TestAnOutputOfTheWrongLengthIsNamed(t *testing.T) {
	short := meddler{hs71.problem(t), func(e *interior.Evaluation) { e.Jacobian = e.Jacobian[:1] }}
	_, err := interior.Solve(t.Context(), short, interior.DefaultOptions(), interior.Observer{})
	if fault, ok := errors.AsType[*interior.FieldError](err); !ok || fault.Field != "Evaluation.Jacobian" {
		t.Errorf("got %v, want an error about the Jacobian", err)
	}
}
