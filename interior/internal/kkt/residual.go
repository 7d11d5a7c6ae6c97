package kkt

import (
	"math"

	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// Residual sets dst = rhs − K·x and returns its norm. Each block row gets a
// thread if that pays. No sum changes its order.
func (k *Matrix) Residual(dst, x, rhs []float64) float64 {
	if team.Shares(k.threads, k.Cols-k.Variables) == 1 {
		k.MulSymVec(dst, x)
		vector.AddScaled(dst, rhs, -1, dst)
	} else {
		r := &k.residual
		r.dst, r.x, r.rhs = dst, x, rhs
		r.splitter.Split(2, 2, r.blockRow)
	}
	return vector.Length(dst)
}

// residualLoop holds the arguments of Residual for its threads.
type residualLoop struct {
	splitter    team.Splitter
	blockRow    func(which, _ int)
	dst, x, rhs []float64
}

func (r *residualLoop) bind(k *Matrix) {
	n := k.Variables
	a := sparse.Matrix{Pattern: &sparse.Pattern{Rows: n, Cols: n, ColStart: k.ColStart, RowIndex: k.RowIndex}, Values: k.Values}
	r.blockRow = func(which, _ int) {
		if which == 0 {
			a.MulSymVec(r.dst, r.x)
			k.finishTop(r.dst, r.x, r.rhs)
		} else {
			k.bottomResidual(r.dst, r.x, r.rhs)
		}
	}
}

// finishTop turns A·x in dst into the residual of the first block row.
func (k *Matrix) finishTop(dst, x, rhs []float64) {
	for j := k.Variables; j < k.Cols; j++ {
		rows, values := k.OffDiagonal(j)
		for e, i := range rows {
			dst[i] += values[e] * x[j]
		}
	}
	vector.AddScaled(dst[:k.Variables], rhs, -1, dst)
}

func (k *Matrix) bottomResidual(dst, x, rhs []float64) {
	for j := k.Variables; j < k.Cols; j++ {
		rows, values := k.OffDiagonal(j)
		sum := *k.Diagonal(j) * x[j]
		for e, i := range rows {
			sum += values[e] * x[i]
		}
		dst[j] = rhs[j] - sum
	}
}

// Both empirical.
const (
	roundingUnits = 64   // of the last place, that a sparse product and solve can lose
	hiddenShare   = 1e-2 // of the right-hand side: a vector so large that rounding hides more solves nothing
)

// RoundingError is the size of residual that rounding alone can leave in K·x − rhs.
func (k *Matrix) RoundingError(scratch, x, rhs []float64) float64 {
	for j, xj := range x {
		rows, values := k.OffDiagonal(j)
		scratch[j] = math.Abs(rhs[j]) + math.Abs(*k.Diagonal(j)*xj)
		for e, i := range rows {
			scratch[j] += math.Abs(values[e] * x[i])
			scratch[i] += math.Abs(values[e] * xj)
		}
	}
	return min(roundingUnits*vector.Epsilon*vector.Length(scratch), hiddenShare*vector.Length(rhs))
}
