package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/pool"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

// Equations returns the rows of p as a system F(x) = 0, where F is each row less
// its right-hand side. It refuses, with the reason, a problem that is not square
// or that has an inequality, a bound or an objective that depends on x.
// The system follows the parameters and right-hand sides of an [interior.Session]'s Problem.
func Equations(p interior.Problem) (newton.System, error) {
	if p == nil || p.Describe() == nil {
		return nil, errors.New("the problem or its description is nil")
	}
	d := p.Describe()
	if err := checkSquare(d, "solve the model as an optimisation problem"); err != nil {
		return nil, fmt.Errorf("not a system of equations: %w", err)
	}
	if objectiveVaries(p) {
		return nil, errors.New("not a system of equations: it has an objective; remove it, or solve the model as an optimisation problem")
	}
	n := len(d.RowLower)
	s := &equations{problem: p, rightSide: d.RowLower, description: newton.Description{
		Name: d.Name, Start: slices.Clone(d.Start[:n]), Jacobian: d.Jacobian, Names: d.Names[:min(len(d.Names), n)], RowNames: d.RowNames,
	}}
	s.evaluations.New = func() *interior.Evaluation {
		return &interior.Evaluation{Gradient: make([]float64, len(d.Start))}
	}
	if d.Parameters.Count > 0 {
		s.hideParameters(d)
	}
	if d.Supplies == interior.Values {
		s.description.Supplies = newton.Values
	}
	return s, nil
}

// checkSquare says why the rows and bounds of d are no system of equations, and offers fix as the other way out.
func checkSquare(d *interior.Description, fix string) error {
	if len(d.RowLower) != len(d.RowUpper) {
		return fmt.Errorf("RowLower has length %d and RowUpper %d; give each row's right-hand side in both", len(d.RowLower), len(d.RowUpper))
	}
	for i, lower := range d.RowLower {
		if lower != d.RowUpper[i] {
			return fmt.Errorf("row %s is not an equality; make it one, or %s", nameOrIndex(d.RowNames, i), fix)
		}
	}
	n, m := len(d.Start)-d.Parameters.Count, len(d.RowLower)
	if n != m {
		return fmt.Errorf("it has %s in %s; give as many of each, or %s", counted(m, "equation"), counted(n, "variable"), fix)
	}
	if j := max(firstBound(d.Lower[:min(len(d.Lower), n)], -1), firstBound(d.Upper[:min(len(d.Upper), n)], 1)); j >= 0 {
		return fmt.Errorf("variable %s has a bound; remove it, or %s", nameOrIndex(d.Names, j), fix)
	}
	return nil
}

// noBound is the size from which a bound counts as absent, as interior.Description has it.
const noBound = 1e19

// firstBound returns the index of the first bound that binds on the side of sign, or -1.
func firstBound(bounds []float64, sign float64) int {
	return slices.IndexFunc(bounds, func(bound float64) bool { return !(sign*bound >= noBound) })
}

func counted(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return strconv.Itoa(count) + " " + noun
}

func nameOrIndex(names []string, i int) string {
	if i < len(names) && names[i] != "" {
		return strconv.Quote(names[i])
	}
	return strconv.Itoa(i)
}

// objectiveVaries looks at the start and at an irregular point beside it,
// since a Description does not say what the objective depends on.
func objectiveVaries(p interior.Problem) bool {
	d := p.Describe()
	e := d.NewEvaluation()
	e.Order = interior.Gradients
	if d.Supplies == interior.Values {
		e.Order = interior.Values
	}
	var seen []float64
	for _, distance := range []float64{0, 1e-3} {
		for j, start := range d.Start {
			e.X[j] = start + distance*(1+math.Abs(start))*(2+math.Sin(float64(j)))
		}
		var undefined *newton.UndefinedError
		switch err := p.Evaluate(context.Background(), e); {
		case errors.As(err, &undefined) && undefined.Row == newton.Objective:
			return true
		case err == nil && slices.ContainsFunc(e.Gradient, func(g float64) bool { return g != 0 }):
			return true
		case err == nil:
			seen = append(seen, e.Objective)
		}
	}
	return len(seen) == 2 && seen[0] != seen[1]
}

type equations struct {
	description newton.Description
	problem     interior.Problem
	rightSide   []float64
	evaluations pool.Of[interior.Evaluation] // each borrows the caller's slices, unless there are parameters

	parameters []float64
	entries    []int32 // of the problem's Jacobian that are the system's
}

// hideParameters drops their columns from the Jacobian.
func (s *equations) hideParameters(d *interior.Description) {
	n := len(d.RowLower)
	s.parameters, s.description.Jacobian, s.evaluations.New = d.Lower[n:], sparse.Coordinates{}, d.NewEvaluation
	for k, j := range d.Jacobian.Col {
		if int(j) < n {
			s.description.Jacobian.Add(int(d.Jacobian.Row[k]), int(j))
			s.entries = append(s.entries, int32(k))
		}
	}
}

func (s *equations) Describe() *newton.Description { return &s.description }

func (s *equations) Evaluate(ctx context.Context, e *newton.Evaluation) error {
	inner := s.evaluations.Take()
	defer s.evaluations.Return(inner)
	inner.Order, inner.RowValues = interior.Values, e.RowValues
	if s.parameters == nil {
		inner.X, inner.Jacobian = e.X, e.Jacobian
	} else {
		inner.X = append(append(inner.X[:0], e.X...), s.parameters...)
	}
	if e.Order == newton.Gradients {
		inner.Order = interior.Gradients
	}
	if err := s.problem.Evaluate(ctx, inner); err != nil {
		return err
	}
	for k := 0; e.Order == newton.Gradients && k < len(s.entries); k++ {
		e.Jacobian[k] = inner.Jacobian[s.entries[k]]
	}
	for i, b := range s.rightSide {
		e.RowValues[i] -= b
	}
	return nil
}
