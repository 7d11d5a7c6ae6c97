package kkt

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

const (
	// overlooked is about the chance that IsConvex misses a negative eigenvalue.
	overlooked = 1e-10
	// convexitySteps is enough for a condition number of some hundreds. Empirical: a mass matrix has under 30.
	convexitySteps = 300
)

// IsConvex reports whether it can show, with no factorisation, that A is positive semidefinite.
// Then so it is on the null space of Bᵀ.
//
// It runs conjugate gradients from a random residual. While they meet only positive curvature, their polynomial has
// only positive roots, so no part of the residual along a negative eigenvalue shrinks. If the residual vanishes, there was none.
func (k *Matrix) IsConvex(ctx context.Context) bool {
	n := k.Variables
	a := sparse.Matrix{Pattern: &sparse.Pattern{Rows: n, Cols: n, ColStart: k.ColStart, RowIndex: k.RowIndex}, Values: k.Values}
	scale, ok := k.unitDiagonal()
	if !ok {
		return false
	}
	random := rand.New(rand.NewPCG(1, 1))
	residual, direction, scaled, product := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for j := range residual {
		if scale[j] > 0 {
			residual[j] = random.NormFloat64()
		}
	}
	square, previous := vector.Dot(residual, residual), math.Inf(1)
	for step := 0; square > overlooked*overlooked; step++ {
		vector.AddScaled(direction, residual, square/previous, direction)
		for j := range scaled {
			scaled[j] = scale[j] * direction[j]
		}
		a.MulSymVec(product, scaled)
		bend := vector.Dot(scaled, product)
		if !(bend > 0) || step == convexitySteps || ctx.Err() != nil {
			return false
		}
		for j := range residual {
			residual[j] -= square / bend * scale[j] * product[j]
		}
		square, previous = vector.Dot(residual, residual), square
	}
	return vector.IsFinite(square)
}

// unitDiagonal returns the scales that make A's diagonal 1, and 0 for an empty row. It fails if that diagonal shows A to be indefinite.
func (k *Matrix) unitDiagonal() (scale []float64, ok bool) {
	scale = make([]float64, k.Variables)
	for j := range scale {
		switch diagonal := *k.Diagonal(j); {
		case diagonal > 0 && vector.IsFinite(diagonal):
			scale[j] = 1 / math.Sqrt(diagonal)
		case diagonal != 0:
			return nil, false
		}
		rows, values := k.OffDiagonal(j)
		for e, i := range rows {
			if values[e] != 0 && (scale[i] == 0 || scale[j] == 0) {
				return nil, false
			}
		}
	}
	return scale, true
}
