// Package formtest states small models for the tests of the solver's parts.
package formtest

import (
	"context"

	"github.com/saddle/saddle/interior/internal/form"
)

// Sum is the function Constant + Σ Linear[j]·xⱼ + Σ Squares[j]·xⱼ². Either list may be short.
type Sum struct {
	Constant        float64
	Linear, Squares []float64
}

// Row is the constraint Lower ≤ Sum ≤ Upper.
type Row struct {
	Sum
	Lower, Upper float64
}

// Model minimises a Sum subject to rows.
type Model struct {
	Description form.Description
	objective   Sum
	rows        []Row
}

// New returns a model whose variables are free and begin at start.
func New(start []float64, objective Sum, rows ...Row) *Model {
	m := &Model{Description: form.Description{Start: start, Supplies: form.Hessians}, objective: objective, rows: rows}
	d := &m.Description
	for i, row := range rows {
		d.RowLower, d.RowUpper = append(d.RowLower, row.Lower), append(d.RowUpper, row.Upper)
		for j := range start {
			d.Jacobian.Add(i, j)
		}
	}
	for j := range start {
		d.Hessian.Add(j, j)
	}
	return m
}

// Describe returns the description.
func (m *Model) Describe() *form.Description { return &m.Description }

// Evaluate fills every output.
func (m *Model) Evaluate(_ context.Context, e *form.Evaluation) error {
	clear(e.Hessian)
	e.Objective = m.objective.evaluate(e, e.Gradient, e.ObjectiveWeight)
	for i, row := range m.rows {
		e.RowValues[i] = row.evaluate(e, e.Jacobian[i*len(e.X):], e.RowWeights[i])
	}
	return nil
}

func (s Sum) evaluate(e *form.Evaluation, gradient []float64, weight float64) float64 {
	value := s.Constant
	clear(gradient[:len(e.X)])
	for j, slope := range s.Linear {
		value, gradient[j] = value+slope*e.X[j], slope
	}
	for j, square := range s.Squares {
		value += square * e.X[j] * e.X[j]
		gradient[j] += 2 * square * e.X[j]
		e.Hessian[j] += 2 * square * weight
	}
	return value
}
