package kkt

import (
	"math"
	"testing"

	"github.com/saddle/saddle/internal/base/vector"
)

func TestRecyclerSolvesAMultipleOfAnEarlierRightHandSideInNoSteps(t *testing.T) {
	const n = 400
	k, reserved := chain(t, n, 4), int64(0)
	r := NewRecycler(k, func(dst, x []float64) {
		for j := range x {
			dst[j] = x[j] / *k.Diagonal(j)
		}
	}, func(bytes int64) error { reserved += bytes; return nil })
	x, rhs := make([]float64, n), make([]float64, n)
	for round, factor := range []float64{1, -3} {
		for j := range rhs {
			rhs[j] = factor * math.Cos(float64(j*j)) * math.Sqrt(*k.Diagonal(j))
		}
		tol, reported := 1e-6*vector.Length(rhs), math.NaN()
		converged, steps, err := r.Solve(t.Context(), x, rhs, tol, 100, func(residual float64) { reported = residual })
		if residual := k.Residual(make([]float64, n), x, rhs); !converged || err != nil || residual > tol || residual != reported {
			t.Fatalf("the residual is %g and %g was reported, for %g; %v", residual, reported, tol, err)
		}
		if round == 0 && reserved != int64(16*n*steps) || round == 1 && steps > 0 {
			t.Errorf("solve %d: %d steps, with %d bytes reserved", round, steps, reserved)
		}
	}
}
