// Package kkt holds the saddle-point matrix of a Newton step, and what every inner solver
// does with it: products, equilibration and iterative refinement.
package kkt

import (
	"errors"
	"math"

	"github.com/saddle/saddle/sparse"
)

// Matrix is the symmetric matrix
//
//	[ A   B ]
//	[ Bᵀ −D ]
//
// with D diagonal and non-negative, stored as its upper triangle. Every diagonal
// entry is present, so it is the last of its column. One goroutine uses it at a time.
type Matrix struct {
	sparse.Matrix
	Variables int // the order of A

	threads int
}

// Shift is what is added to A's diagonal and to D.
type Shift struct{ Primal, Dual float64 }

// New returns a matrix of zeros, whose long loops may use so many threads.
func New(pattern *sparse.Pattern, variables, threads int) *Matrix {
	return &Matrix{Matrix: sparse.NewMatrix(pattern), Variables: variables, threads: threads}
}

// Diagonal points to the diagonal entry of column j.
func (k *Matrix) Diagonal(j int) *float64 { return &k.Values[k.ColStart[j+1]-1] }

// OffDiagonal returns column j above the diagonal. From Variables on, that is a column of B.
func (k *Matrix) OffDiagonal(j int) (rows []int32, values []float64) {
	rows, values = k.Column(j)
	return rows[:len(rows)-1], values[:len(rows)-1]
}

// AppendColumns extends an upper triangle by the columns of each block, and a diagonal entry under each.
func AppendColumns(upper *sparse.Pattern, blocks ...*sparse.Pattern) (*sparse.Pattern, error) {
	order, entries := upper.Cols, upper.Len()
	for _, block := range blocks {
		order += block.Cols
		entries += block.Len() + block.Cols
	}
	if entries >= math.MaxInt32 {
		return nil, errors.New("interior: the KKT matrix has over 2³¹ entries; use a smaller model")
	}
	p := &sparse.Pattern{
		Rows: order, Cols: order,
		ColStart: append(make([]int32, 0, order+1), upper.ColStart...),
		RowIndex: append(make([]int32, 0, entries), upper.RowIndex...),
	}
	for _, block := range blocks {
		for j := range block.Cols {
			p.RowIndex = append(p.RowIndex, block.RowIndex[block.ColStart[j]:block.ColStart[j+1]]...)
			p.RowIndex = append(p.RowIndex, int32(len(p.ColStart)-1))
			p.ColStart = append(p.ColStart, int32(len(p.RowIndex)))
		}
	}
	return p, nil
}
