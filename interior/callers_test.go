package interior_test

import (
	"context"
	"errors"
	"testing"

	"github.com/saddle/saddle/interior"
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

// meddler lets a test change an Evaluation once the problem has answered it.
type meddler struct {
	interior.Problem
	after func(*interior.Evaluation)
}

func (m meddler) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	defer m.after(e)
	return m.Problem.Evaluate(ctx, e)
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
