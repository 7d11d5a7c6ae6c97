// Package form states the user's model in the solver's terms, and holds the one way back.
//
// A [Shape] is what every solve of a model shares. A [Form] adds the numbers of one
// solve: the bounds and the scaling. A [Solution] is a point in the user's terms again.
package form

import (
	"context"
	"math"

	"github.com/saddle/saddle/sparse"
)

// Model is package interior's Problem, once checked.
type Model interface {
	Describe() *Description
	Evaluate(ctx context.Context, e *Evaluation) error
}

// Description is package interior's, which documents the fields. Supplies is never zero.
type Description struct {
	Maximize           bool
	Start              []float64
	Lower, Upper       []float64
	RowLower, RowUpper []float64
	Supplies           Order
	Estimated          bool // the first derivatives are finite differences
	Jacobian, Hessian  sparse.Coordinates
	HessianBorder      int
	Linear             bool
	Names, RowNames    []string
	Duals              Duals
	Scales             Scales
}

// Duals holds multipliers in the user's numbering, units and signs.
type Duals struct{ Row, Lower, Upper []float64 }

// Scales holds the user's scale factors. A factor of 0, or an empty slice, gives none.
type Scales struct {
	Objective       float64
	Variables, Rows []float64
}

// Order says how many derivatives an Evaluation holds.
type Order int

// The orders, which equal the public ones.
const (
	Values Order = iota + 1
	Gradients
	Hessians
)

// Evaluation is package interior's, in the user's numbering and units.
type Evaluation struct {
	Order           Order
	X               []float64
	ObjectiveWeight float64
	RowWeights      []float64
	Threads         int

	Objective                              float64
	RowValues, Gradient, Jacobian, Hessian []float64
	Noise                                  Noise
}

// Noise bounds the errors of an Evaluation beyond rounding. It is zero, and its slices nil, where derivatives are exact.
type Noise struct {
	Objective                     float64
	RowValues, Gradient, Jacobian []float64
}

// NewEvaluation returns an Evaluation with room for every output.
func (d *Description) NewEvaluation() *Evaluation {
	n, m := len(d.Start), len(d.RowLower)
	return &Evaluation{
		X: make([]float64, n), RowWeights: make([]float64, m),
		RowValues: make([]float64, m), Gradient: make([]float64, n),
		Jacobian: make([]float64, d.Jacobian.Len()), Hessian: make([]float64, d.Hessian.Len()),
	}
}

// NoBound is the size from which a bound counts as absent, as modelling tools assume.
const NoBound = 1e19

// Bounds returns those of variable j, infinite if absent.
func (d *Description) Bounds(j int) (lower, upper float64) { return boundsAt(d.Lower, d.Upper, j) }

// RowBounds returns those of row i, infinite if absent.
func (d *Description) RowBounds(i int) (lower, upper float64) {
	return boundsAt(d.RowLower, d.RowUpper, i)
}

func boundsAt(lowers, uppers []float64, i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if len(lowers) > 0 && lowers[i] > -NoBound {
		lower = lowers[i]
	}
	if len(uppers) > 0 && uppers[i] < NoBound {
		upper = uppers[i]
	}
	return lower, upper
}

// RowExcess is how far a row's value lies beyond a bound, and which.
func (d *Description) RowExcess(i int, value float64) (excess, bound float64) {
	lower, upper := d.RowBounds(i)
	if value < lower {
		return lower - value, lower
	}
	return value - upper, upper
}
