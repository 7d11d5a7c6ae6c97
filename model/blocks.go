package model

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/sparse"
)

// Blocks is a linear or quadratic program, or one with quadratic rows, as data:
//
//	minimise (or maximise)  Constant + Gradientᵀx + ½ xᵀ·Hessian·x
//	subject to              RowLower ≤ Jacobian·x + QuadraticRows(x) ≤ RowUpper,  Lower ≤ x ≤ Upper.
//
// A nil vector stands for zeros, or for no bounds on that side.
type Blocks struct {
	Name     string // optional
	Maximize bool
	// Variables and Rows are the sizes n and m. Zero takes the size from the vectors.
	Variables, Rows int

	Constant      float64
	Gradient      []float64    // length n
	Hessian       SparseMatrix // n×n, symmetric
	Jacobian      SparseMatrix // m×n
	QuadraticRows []QuadraticRow

	Start, Lower, Upper []float64 // length n
	RowLower, RowUpper  []float64 // length m
	Names, RowNames     []string  // optional, for results and errors

	Scales interior.Scales // optional, for interior.ScalingUser
}

// SparseMatrix is a sparse matrix as triplets. The values of a repeated position add up.
//
// A symmetric matrix may be given as its upper triangle, as its lower triangle
// or in full: all three mean the same. Triangles that disagree are an error.
type SparseMatrix struct {
	sparse.Coordinates
	Values []float64
}

// Add appends the entry (row, col).
func (b *SparseMatrix) Add(row, col int, value float64) {
	b.Coordinates.Add(row, col)
	b.Values = append(b.Values, value)
}

// QuadraticRow adds ½ xᵀ·Hessian·x to one row. Terms for the same row add up.
type QuadraticRow struct {
	Row     int
	Hessian SparseMatrix // n×n, symmetric
}

// Problem checks q and returns it ready to solve. The result shares q's vectors.
// An error is a *FieldError or a *LimitError.
func (q *Blocks) Problem(ctx context.Context, limits Limits) (_ interior.Problem, err error) {
	defer halt.Catch(&err)
	meter := halt.On(ctx)
	n := cmp.Or(q.Variables, len(q.Gradient), len(q.Start), len(q.Lower), len(q.Upper), len(q.Names))
	m := cmp.Or(q.Rows, len(q.RowLower), len(q.RowUpper), len(q.RowNames))
	if err := limits.check(n, m, q.entries()); err != nil {
		return nil, err
	}
	if err := q.check(n, m); err != nil {
		return nil, err
	}
	p := &blocksProblem{constant: q.Constant, gradient: orFilled(q.Gradient, n, 0), description: interior.Description{
		Name: q.Name, Maximize: q.Maximize, Names: orNil(q.Names), RowNames: orNil(q.RowNames),
		Start: orFilled(q.Start, n, 0), Lower: orNil(q.Lower), Upper: orNil(q.Upper), Scales: q.Scales,
		RowLower: orFilled(q.RowLower, m, math.Inf(-1)), RowUpper: orFilled(q.RowUpper, m, math.Inf(1)),
	}}
	if err := p.setHessians(q, &meter); err != nil {
		return nil, err
	}
	meter.Spend(q.entries())
	if err := p.setJacobian(q.Jacobian); err != nil {
		return nil, err
	}
	return p, nil
}

// entries is the larger of the counts of Jacobian and Hessian entries.
func (q *Blocks) entries() int {
	hessian := q.Hessian.Len()
	for _, h := range q.QuadraticRows {
		hessian += h.Hessian.Len()
	}
	return max(hessian, q.Jacobian.Len())
}

func (q *Blocks) check(n, m int) error {
	switch {
	case n <= 0 || n >= math.MaxInt32:
		return fieldErrorf("variables", "there are %d; give at least one, and fewer than 2³¹", n)
	case m < 0 || m >= math.MaxInt32:
		return fieldErrorf("rows", "there are %d; give from 0 to 2³¹", m)
	case math.IsNaN(q.Constant) || math.IsInf(q.Constant, 0):
		return fieldErrorf("constant", "it is %v; give a finite number", q.Constant)
	}
	err := cmp.Or(
		checkVector("gradient", q.Gradient, n, "variable", 0),
		checkVector("start", q.Start, n, "variable", 0),
		checkVector("lower", q.Lower, n, "variable", math.Inf(-1)),
		checkVector("upper", q.Upper, n, "variable", math.Inf(1)),
		checkVector("row_lower", q.RowLower, m, "row", math.Inf(-1)),
		checkVector("row_upper", q.RowUpper, m, "row", math.Inf(1)),
		checkLength("names", len(q.Names), n, "variable"),
		checkLength("row_names", len(q.RowNames), m, "row"),
		checkScales(q.Scales, n, m),
		q.Hessian.check("hessian", n, n),
		q.Jacobian.check("jacobian", m, n),
	)
	for k := 0; err == nil && k < len(q.QuadraticRows); k++ {
		h := q.QuadraticRows[k]
		if h.Row < 0 || h.Row >= m {
			return fieldErrorf(fmt.Sprintf("quadratic_rows[%d].row", k), "it is %d, but there are %d rows; indices start at 0", h.Row, m)
		}
		err = h.Hessian.check(quadraticRowField(k), n, n)
	}
	return err
}

func quadraticRowField(k int) string { return fmt.Sprintf("quadratic_rows[%d].hessian", k) }

func (b SparseMatrix) check(field string, rows, cols int) error {
	if err := b.Check(rows, cols); err != nil {
		return &FieldError{Field: field, Err: err}
	}
	if len(b.Values) != b.Len() {
		return fieldErrorf(field+".values", "%d values for %d positions; give one per position", len(b.Values), b.Len())
	}
	return checkVector(field+".values", b.Values, b.Len(), "position", 0)
}
