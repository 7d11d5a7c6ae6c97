package system

import (
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/sparse"
)

// Layout is the pattern of a model's matrix: the columns of A, then one for each row. Each block ends with
// its part of the Hessian's border: the model's own, or the low-rank terms of a secant Hessian.
// It is immutable, so goroutines may share it.
type Layout struct {
	pattern     *sparse.Pattern
	variables   int     // the order of A
	hessianSlot []int32 // where each of the user's Hessian entries goes, or -1
	hessianEnd  int     // lies beyond all of those
	secant      bool
}

// NewLayout lays out the matrix with the Hessian of d or, if secant is set, without.
func NewLayout(shape *form.Shape, d *form.Description, secant bool) (*Layout, error) {
	if secant {
		return newSecantLayout(shape)
	}
	l, hessian := &Layout{variables: shape.N + d.HessianBorder}, d.Hessian
	var (
		entries = form.NewEntryList(hessian.Len() + l.variables)
		border  sparse.Coordinates // a column for each hidden row
		from    []int32            // the entry of the Hessian that each of its entries is
	)
	for k, row := range hessian.Row {
		i, j := shape.HessianPosition(row, shape.N), shape.HessianPosition(hessian.Col[k], shape.N)
		if hidden := d.HiddenRow(k); hidden >= 0 && min(i, j) >= 0 {
			border.Add(int(min(i, j)), hidden)
			from, i = append(from, int32(k)), -1
		}
		entries.AddSymmetric(i, j)
	}
	upper, slots, err := withDiagonal(entries, l.variables)
	if err != nil {
		return nil, err
	}
	hiddenRows, borderSlots, err := sparse.Compress(l.variables, d.HessianBorder, border)
	if err != nil {
		return nil, err
	}
	if l.pattern, err = kkt.AppendColumns(upper, shape.Gradients, hiddenRows); err != nil {
		return nil, err
	}
	l.hessianSlot, l.hessianEnd = slots[:hessian.Len()], upper.Len()
	for e, k := range from {
		hidden := int(border.Col[e])
		l.hessianSlot[k] = l.pattern.ColStart[l.variables+shape.M+hidden] + borderSlots[e] - hiddenRows.ColStart[hidden]
		l.hessianEnd = l.pattern.Len()
	}
	return l, nil
}

func newSecantLayout(shape *form.Shape) (*Layout, error) {
	diagonal, _, err := withDiagonal(form.NewEntryList(shape.N), shape.N)
	if err != nil {
		return nil, err
	}
	border := lbfgsBorder(shape.N, lbfgsPairs)
	l := &Layout{variables: shape.N + border.Cols, secant: true}
	l.pattern, err = kkt.AppendColumns(diagonal, border, shape.Gradients, border)
	return l, err
}

func withDiagonal(entries *form.EntryList, order int) (*sparse.Pattern, []int32, error) {
	for j := range int32(order) {
		entries.Add(j, j)
	}
	return entries.Compress(order, order)
}

// Layout returns that of the matrix.
func (s *System) Layout() *Layout { return s.layout }

// NewMatrix returns a matrix of zeros.
func (l *Layout) NewMatrix(threads int) *kkt.Matrix { return kkt.New(l.pattern, l.variables, threads) }

// Assemble sets k to the user's Hessian, which may be empty, and Jacobian. The layout must not be a secant's.
func (l *Layout) Assemble(k *kkt.Matrix, shape *form.Shape, hessian, jacobian []float64) {
	form.Scatter(k.Values, l.hessianSlot[:len(hessian)], hessian)
	gradients := sparse.NewMatrix(shape.Gradients)
	form.Scatter(gradients.Values, shape.GradientSlot, jacobian)
	for i := range shape.M {
		_, values := gradients.Column(i)
		copy(k.Values[k.ColStart[k.Variables+i]:], values)
	}
}
