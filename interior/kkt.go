package interior

import (
	"errors"
	"math"

	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/sparse"
)

// KKT is the symmetric saddle-point matrix
//
//	[ A   B ]
//	[ Bᵀ −D ]
//
// with D diagonal and non-negative, stored as its upper triangle. Every diagonal
// entry is present, so it is the last of its column.
type KKT struct {
	sparse.Matrix
	Variables int // the order of A
}

func (k *KKT) diagonal(j int) *float64 { return &k.Values[k.ColStart[j+1]-1] }

// offDiagonal returns column j above the diagonal. From Variables on, that is a column of B.
func (k *KKT) offDiagonal(j int) (rows []int32, values []float64) {
	rows, values = k.Column(j)
	return rows[:len(rows)-1], values[:len(rows)-1]
}

// residual sets dst = rhs − K·x and returns its norm.
func (k *KKT) residual(dst, x, rhs []float64) float64 {
	k.MulSymVec(dst, x)
	addScaled(dst, rhs, -1, dst)
	return norm2(dst)
}

// sharedResidual is residual, with a thread for each block row if that pays. No sum changes its order.
func (k *KKT) sharedResidual(threads int, dst, x, rhs []float64) float64 {
	n := k.Variables
	if team.Shares(threads, k.Cols-n) == 1 {
		return k.residual(dst, x, rhs)
	}
	team.Both(func() {
		a := sparse.Pattern{Rows: n, Cols: n, ColStart: k.ColStart, RowIndex: k.RowIndex}
		sparse.Matrix{Pattern: &a, Values: k.Values}.MulSymVec(dst, x)
		for j := n; j < k.Cols; j++ {
			rows, values := k.offDiagonal(j)
			for e, i := range rows {
				dst[i] += values[e] * x[j]
			}
		}
		addScaled(dst[:n], rhs, -1, dst)
	}, func() {
		for j := n; j < k.Cols; j++ {
			rows, values := k.offDiagonal(j)
			sum := *k.diagonal(j) * x[j]
			for e, i := range rows {
				sum += values[e] * x[i]
			}
			dst[j] = rhs[j] - sum
		}
	})
	return norm2(dst)
}

// curvatureAlong returns dᵀA·d + zᵀD·z for the vector (d, z).
func (k *KKT) curvatureAlong(v []float64) float64 {
	sum := 0.0
	for j, vj := range v {
		if j >= k.Variables {
			sum -= *k.diagonal(j) * vj * vj
			continue
		}
		sum += *k.diagonal(j) * vj * vj
		rows, values := k.offDiagonal(j)
		for e, i := range rows {
			sum += 2 * values[e] * v[i] * vj
		}
	}
	return sum
}

// curvatureOf reads the inertia of a factorisation of k.
func (k *KKT) curvatureOf(inertia sparse.Inertia) Curvature {
	switch dual := k.Cols - k.Variables; {
	case inertia.Negative > dual:
		return NegativeCurvature
	case inertia.Zero > 0 || inertia.Negative < dual:
		return SingularCurvature
	default:
		return PositiveCurvature
	}
}

// appendColumns extends an upper triangle by the columns of each block, and a diagonal entry under each.
func appendColumns(upper *sparse.Pattern, blocks ...*sparse.Pattern) (*sparse.Pattern, error) {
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
