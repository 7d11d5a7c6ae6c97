package system

import (
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/sparse"
)

// Layout is the pattern of a model's matrix: the columns of A, then one for each row. The low-rank
// terms of a secant Hessian border each block. It is immutable, so goroutines may share it.
type Layout struct {
	pattern     *sparse.Pattern
	variables   int     // the order of A
	hessianSlot []int32 // where each of the user's Hessian entries goes, or -1
	secant      bool
}

// NewLayout lays out the matrix with the model's Hessian or, if secant is set, without.
func NewLayout(shape *form.Shape, hessian sparse.Coordinates, secant bool) (*Layout, error) {
	border := lbfgsBorder(shape.N, 0)
	if secant {
		hessian, border = sparse.Coordinates{}, lbfgsBorder(shape.N, lbfgsPairs)
	}
	entries := form.NewEntryList(hessian.Len() + shape.N)
	for k, i := range hessian.Row {
		entries.AddSymmetric(shape.Position[i], shape.Position[hessian.Col[k]])
	}
	for j := range int32(shape.N) {
		entries.Add(j, j)
	}
	pattern, slots, err := entries.Compress(shape.N, shape.N)
	if err != nil {
		return nil, err
	}
	l := &Layout{variables: shape.N + border.Cols, hessianSlot: slots[:hessian.Len()], secant: secant}
	l.pattern, err = kkt.AppendColumns(pattern, border, shape.Gradients, border)
	return l, err
}
