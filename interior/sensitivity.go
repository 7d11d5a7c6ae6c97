package interior

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/sensitivity"
)

// ErrNoAnswer is returned for the sensitivities of a session whose latest solve was not optimal, or was before its latest change.
var ErrNoAnswer = errors.New("interior: there is no answer to differentiate; sensitivities follow an optimal solve, with no change in between")

// Outputs has a number for each part of a Result: its derivative by an input, or its weight in a sum.
type Outputs struct {
	Objective float64
	X         []float64
	Duals     Duals
}

// Sensitivity holds derivatives of an answer. Those that do not exist are NaN, and Obstacles says why.
type Sensitivity struct {
	Inputs    []string  // the numbers that they are taken by, with each element of an array apart
	Slopes    []Outputs // by each input, from Session.Sensitivity
	Gradient  []float64 // by each input, from Session.Adjoint
	Obstacles []Obstacle
}

// Sensitivity differentiates the latest answer by each of the inputs. An input is what a [Parameter] may name,
// or a bound: lower(v) or upper(v) of a variable, and row_lower(r) or row_upper(r) of a row. There v and r
// are a name, an array's name, an index, or * for all. Either of two equal bounds stands for both.
//
// The first call after a solve factorises at the answer. Each input then costs one solve with that factor.
// A bad input is a *FieldError.
func (s *Session) Sensitivity(ctx context.Context, inputs ...string) (Sensitivity, error) {
	d := &s.description
	n, m := len(d.Start)-d.Parameters.Count, len(d.RowLower)
	found, moves, err := s.beginSensitivity(ctx, inputs, 3*n+m)
	if err != nil {
		return Sensitivity{}, err
	}
	blocked := len(found.Obstacles) > 0
	for _, input := range moves {
		out := sensitivity.Outputs{X: make([]float64, n), Duals: form.Duals{Row: make([]float64, m), Lower: make([]float64, n), Upper: make([]float64, n)}}
		if blocked {
			out.Objective = math.NaN()
			out.NoValue()
		} else if obstacle, err := s.solver.analysis.Forward(ctx, &out, input); err != nil {
			return Sensitivity{}, err
		} else {
			found.note(obstacle)
		}
		found.Slopes = append(found.Slopes, Outputs{out.Objective, out.X, Duals(out.Duals)})
	}
	return s.explained(found), nil
}

// Adjoint differentiates one weighted sum of the latest answer by all the inputs, for the price of
// one input of [Session.Sensitivity]. Empty weights are zeros.
func (s *Session) Adjoint(ctx context.Context, weights Outputs, inputs ...string) (Sensitivity, error) {
	if err := s.checkWeights(weights); err != nil {
		return Sensitivity{}, err
	}
	found, moves, err := s.beginSensitivity(ctx, inputs, 1)
	if err != nil {
		return Sensitivity{}, err
	}
	if found.Gradient = slices.Repeat([]float64{math.NaN()}, len(moves)); len(found.Obstacles) == 0 {
		obstacle, err := s.solver.analysis.Adjoint(ctx, found.Gradient, sensitivity.Outputs{Objective: weights.Objective, X: weights.X, Duals: form.Duals(weights.Duals)}, moves)
		if err != nil {
			return Sensitivity{}, err
		}
		found.note(obstacle)
	}
	return s.explained(found), nil
}

func (s *Session) checkWeights(w Outputs) error {
	d := &s.description
	n, m := len(d.Start)-d.Parameters.Count, len(d.RowLower)
	return checkArrays([]array{
		{"Weights.Objective", []float64{w.Objective}, 1, false, 0},
		{"Weights.X", w.X, n, true, 0},
		{"Weights.Duals.Row", w.Duals.Row, m, true, 0},
		{"Weights.Duals.Lower", w.Duals.Lower, n, true, 0},
		{"Weights.Duals.Upper", w.Duals.Upper, n, true, 0},
	})
}

// beginSensitivity reads the inputs, each of which will have so many outputs, and settles the answer. An obstacle that it finds denies them all.
func (s *Session) beginSensitivity(ctx context.Context, names []string, outputs int) (found Sensitivity, moves [][]sensitivity.Move, err error) {
	s.memory.Release()
	inputs, err := s.readInputs(names, outputs)
	if err != nil {
		return found, nil, err
	}
	if !s.current {
		return found, nil, ErrNoAnswer
	}
	for _, in := range inputs {
		found.Inputs = append(found.Inputs, in.label)
	}
	if _, ok := s.problem.(restated); ok {
		found.Obstacles = []Obstacle{{Kind: NotSmooth}}
		return found, make([][]sensitivity.Move, len(inputs)), nil
	}
	if err := s.settle(ctx); err != nil {
		return found, nil, err
	}
	found.note(s.solver.analysis.Obstacle())
	moves, err = s.movesOf(ctx, inputs)
	return found, moves, err
}

// settle factorises at the answer, unless that has been done.
func (s *Session) settle(ctx context.Context) (err error) {
	solver, w := s.solver, s.solver.workspace
	if solver.settled {
		return nil
	}
	if solver.analysis == nil {
		defer s.memory.Keeping()()
		if solver.analysis, err = w.NewAnalysis(); err != nil {
			return err
		}
	}
	err = solver.analysis.Settle(ctx, s.opts.model(solver.user), s.answer.x, form.Duals(s.answer.duals), w.Judge.Span)
	solver.settled = err == nil
	return err
}
