package form

import (
	"math"
	"slices"

	"github.com/saddle/saddle/internal/base/vector"
)

// Solution is a point in the user's numbering, units and signs.
type Solution struct {
	X, RowValues []float64
	Duals        Duals
	Gradient     []float64 // nil unless it is estimated, so that the user cannot compute it
}

// NewSolution stands in for a point until the model has been evaluated: it is the start, within the bounds.
func (d *Description) NewSolution() Solution {
	n, m := len(d.Start), len(d.RowLower)
	s := Solution{X: make([]float64, n), RowValues: make([]float64, m), Duals: Duals{make([]float64, m), make([]float64, n), make([]float64, n)}}
	for j, x := range d.Start {
		lower, upper := d.Bounds(j)
		s.X[j] = min(max(x, lower), upper)
	}
	vector.Fill(s.RowValues, math.NaN())
	if d.Estimated {
		s.Gradient = slices.Repeat([]float64{math.NaN()}, n)
	}
	return s
}

// ToUser writes into dst the point that raw evaluates, with the solver's multipliers y and w.
func (f *Form) ToUser(dst Solution, raw *Evaluation, y, w []float64) {
	copy(dst.X, raw.X)
	copy(dst.RowValues, raw.RowValues)
	copy(dst.Gradient, raw.Gradient)
	unscale := 1 / f.Scale.Objective
	for i, row := range f.Rows {
		dst.Duals.Row[row] = y[i] * f.Scale.Rows[i] * unscale
	}
	for k, at := range f.Sides[:f.BoundSides] {
		if at.Sign > 0 {
			dst.Duals.Lower[f.Variables[at.Body]] = w[k] * unscale / f.Unit(int(at.Body))
		} else {
			dst.Duals.Upper[f.Variables[at.Body]] = -w[k] * unscale / f.Unit(int(at.Body))
		}
	}
	if f.N < len(dst.X) {
		f.priceFixedVariables(dst.Duals, raw)
	}
}

// priceFixedVariables gives each fixed variable the dual that closes ∇f = c′ᵀy + z.
func (f *Form) priceFixedVariables(duals Duals, raw *Evaluation) {
	jacobian, z := f.User.Jacobian, duals.Lower
	for _, j := range f.fixed {
		z[j] = raw.Gradient[j]
	}
	for _, k := range f.fixedEntries {
		if y := duals.Row[jacobian.Row[k]]; y != 0 {
			z[jacobian.Col[k]] -= y * raw.Jacobian[k]
		}
	}
	for _, j := range f.fixed {
		if duals.Upper[j] = 0; z[j]*f.Scale.Objective < 0 {
			z[j], duals.Upper[j] = 0, z[j]
		}
	}
}

// StartX is the user's start of variable j, in the solver's units.
func (f *Form) StartX(j int) float64 { return f.FromUser(f.User.Start, j) }

// FromUser is variable j of a point in the user's terms, in the solver's units.
func (f *Form) FromUser(x []float64, j int) float64 { return x[f.Variables[j]] / f.Unit(j) }

// StartY is the user's starting dual of a row, in the solver's units, or 0.
func (f *Form) StartY(row int) float64 {
	return f.startDual(f.User.Duals.Row, f.Rows[row]) / f.Scale.Rows[row]
}

// StartW is the user's starting dual of a variable's side, in the solver's units, or 0.
func (f *Form) StartW(at Side) float64 {
	if at.Sign > 0 {
		return f.startDual(f.User.Duals.Lower, f.Variables[at.Body]) * f.Unit(int(at.Body))
	}
	return -f.startDual(f.User.Duals.Upper, f.Variables[at.Body]) * f.Unit(int(at.Body))
}

func (f *Form) startDual(duals []float64, index int32) float64 {
	if len(duals) == 0 {
		return 0
	}
	return f.Scale.Objective * duals[index]
}
