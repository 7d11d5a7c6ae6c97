package newton

import (
	"context"
	"errors"
	"slices"

	"github.com/saddle/saddle/sparse"
)

// Func is a System made of plain functions. Start and F are all that it needs.
type Func struct {
	Start []float64
	// F sets every item of dst to F(x). It leaves NaN where F is undefined.
	F func(dst, x []float64)
	// Pattern, which is optional, lists the entries of F′ that may be non-zero.
	Pattern sparse.Coordinates
	// Jacobian, which is optional, sets dst to the entries of F′(x) in the order of Pattern.
	// Without a Pattern it sets all n² entries, row by row, for up to 2000 variables.
	Jacobian func(dst, x []float64)
}

// Describe implements System.
func (f Func) Describe() *Description {
	d := &Description{Start: f.Start, Supplies: Gradients, Jacobian: f.Pattern}
	if f.Jacobian == nil {
		d.Supplies = Values
	} else if n := len(f.Start); f.Pattern.Len() == 0 && n <= denseOnRequest {
		d.Jacobian = densePattern(n)
	}
	return d
}

// Evaluate implements System.
func (f Func) Evaluate(_ context.Context, e *Evaluation) error {
	if f.F == nil {
		return errors.New("Func.F is nil; set it to the function whose root is wanted")
	}
	if e.Order != Gradients {
		f.F(e.RowValues, e.X)
		return nil
	}
	f.F(e.RowValues, slices.Clone(e.X)) // F may overwrite its argument
	f.Jacobian(e.Jacobian, e.X)
	return nil
}
