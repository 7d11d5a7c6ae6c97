package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// refiner holds the vectors of iterative refinement, from its first use on.
type refiner struct{ residual, trial []float64 }

// Refine solves a·x = b by iterative refinement from x = 0, where a is the upper
// triangle of a matrix close to the one factorised, such as that matrix before
// regularisation. It stops when ‖b − a·x‖₂ ≤ tolerance, after maxSolves solves, or when
// a solve fails to halve the residual. It leaves the best x found, and returns its
// residual norm and the solves made. Only the first call allocates.
func (f *LDL) Refine(x []float64, a Matrix, b []float64, tolerance float64, maxSolves int) (residual float64, solves int) {
	if f.residual == nil {
		f.residual, f.trial = make([]float64, f.size), make([]float64, f.size)
	}
	x, b = x[:f.size], b[:f.size]
	clear(x)
	copy(f.residual, b)
	residual = floats.Norm(b, 2)
	for previous := math.Inf(1); solves < maxSolves && residual > tolerance && residual <= previous/2; {
		f.Solve(f.residual)
		solves++
		floats.AddTo(f.trial, x, f.residual)
		a.MulSymVec(f.residual, f.trial)
		floats.SubTo(f.residual, b, f.residual)
		norm := floats.Norm(f.residual, 2)
		if !(norm < residual) {
			break
		}
		copy(x, f.trial)
		previous, residual = residual, norm
	}
	return residual, solves
}
