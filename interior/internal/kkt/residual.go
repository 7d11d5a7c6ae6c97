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
	if rows := k.Cols - k.Variables; team.Shares(k.threads, rows) == 1 {
		k.MulSymVec(dst, x)
		vector.AddScaled(dst, rhs, -1, dst)
	} else {
		team.Pair(k.threads, rows, residual{k, dst, x, rhs}, residual.top, residual.bottom)
	}
	return vector.Length(dst)
}

// residual holds the arguments of Residual for its threads.
type residual struct {
	*Matrix
	dst, x, rhs []float64
}

func (r residual) top() {
	n, dst := r.Variables, r.dst
	a := sparse.Pattern{Rows: n, Cols: n, ColStart: r.ColStart, RowIndex: r.RowIndex}
	sparse.Matrix{Pattern: &a, Values: r.Values}.MulSymVec(dst, r.x)
	rows, values, p := r.RowIndex, r.Values[:len(r.RowIndex)], int(r.ColStart[n])
	for j, end := range r.ColStart[n+1:] {
		for xj := r.x[n+j]; p < int(end)-1; p++ {
			dst[rows[p]] += values[p] * xj
		}
		p++
	}
	vector.AddScaled(dst[:n], r.rhs, -1, dst)
}

func (r residual) bottom() {
	n, x := r.Variables, r.x
	rows, values, p := r.RowIndex, r.Values[:len(r.RowIndex)], int(r.ColStart[n])
	for j, end := range r.ColStart[n+1:] {
		sum := values[end-1] * x[n+j]
		for ; p < int(end)-1; p++ {
			sum += values[p] * x[rows[p]]
		}
		r.dst[n+j], p = r.rhs[n+j]-sum, p+1
	}
}

// Both empirical.
const (
	roundingUnits = 64   // of the last place, that a sparse product and solve can lose
	hiddenShare   = 1e-2 // of the right-hand side: a vector so large that rounding hides more solves nothing
)

// RoundingError is the size of residual that rounding alone can leave in K·x − rhs.
func (k *Matrix) RoundingError(scratch, x, rhs []float64) float64 {
	rows, values, p := k.RowIndex, k.Values[:len(k.RowIndex)], 0
	for j, end := range k.ColStart[1:] {
		xj := x[j]
		sum := math.Abs(rhs[j]) + math.Abs(values[end-1]*xj)
		for ; p < int(end)-1; p++ {
			sum += math.Abs(values[p] * x[rows[p]])
			scratch[rows[p]] += math.Abs(values[p] * xj)
		}
		scratch[j], p = sum, p+1
	}
	return min(roundingUnits*vector.Epsilon*vector.Length(scratch), hiddenShare*vector.Length(rhs))
}
