package model

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/base/halt"
)

// UpperTriangle returns the upper triangle of a symmetric n×n matrix, as interior.KKTBlocks wants it.
// The result may share b's values. A fault in b is a *FieldError for the field "matrix".
func (b SparseMatrix) UpperTriangle(ctx context.Context, n int) (upper SparseMatrix, err error) {
	defer halt.Catch(&err)
	meter := halt.On(ctx)
	if err := b.check("matrix", n, n); err != nil {
		return SparseMatrix{}, err
	}
	if upper, err = b.oneTriangle("matrix", &meter); err != nil {
		return SparseMatrix{}, err
	}
	if _, below := upper.sides(); below {
		upper.Row, upper.Col = upper.Col, upper.Row
	}
	return upper, nil
}

// oneTriangle returns the entries of a symmetric block, each standing for its mirror image too.
func (b SparseMatrix) oneTriangle(field string, meter *halt.Meter) (SparseMatrix, error) {
	meter.Spend(b.Len())
	if above, below := b.sides(); !above || !below {
		return b, nil
	}
	// A product such as AᵀDA is symmetric only to the rounding of its larger entries.
	const ofEntry, ofLargest = 1e-10, 1e-15
	largest := max(slices.Max(b.Values), -slices.Min(b.Values))
	var triangle SparseMatrix
	for run := range b.mirrorImages(meter) {
		meter.Spend(len(run))
		var upper, lower, size float64
		for _, k := range run {
			if b.Row[k] <= b.Col[k] {
				upper += b.Values[k]
			}
			if b.Row[k] >= b.Col[k] {
				lower += b.Values[k]
			}
			size += math.Abs(b.Values[k])
		}
		i, j := b.unordered(run[0])
		if math.Abs(upper-lower) > ofEntry*size+ofLargest*largest {
			return SparseMatrix{}, fieldErrorf(field, "entry %d: (%d, %d) is %v but (%d, %d) is %v; give one triangle, or two that agree",
				run[0], i, j, upper, j, i, lower)
		}
		triangle.Add(int(i), int(j), upper+(lower-upper)/2)
	}
	return triangle, nil
}

// sides says whether there are entries above the diagonal, and below it.
func (b SparseMatrix) sides() (above, below bool) {
	for k, i := range b.Row {
		above, below = above || i < b.Col[k], below || i > b.Col[k]
	}
	return above, below
}

// mirrorImages yields the entries that share a position or its mirror image, in the order given.
func (b SparseMatrix) mirrorImages(meter *halt.Meter) iter.Seq[[]int32] {
	position := func(k int32) int64 {
		i, j := b.unordered(k)
		return int64(j)<<32 | int64(i)
	}
	order := make([]int32, b.Len())
	for k := range order {
		order[k] = int32(k)
	}
	slices.SortFunc(order, func(k, l int32) int {
		meter.Spend(1)
		return cmp.Or(cmp.Compare(position(k), position(l)), cmp.Compare(k, l))
	})
	return func(yield func([]int32) bool) {
		for from, to := 0, 1; from < len(order); to++ {
			if to == len(order) || position(order[to]) != position(order[from]) {
				if !yield(order[from:to]) {
					return
				}
				from = to
			}
		}
	}
}

func (b SparseMatrix) unordered(k int32) (low, high int32) {
	return min(b.Row[k], b.Col[k]), max(b.Row[k], b.Col[k])
}
