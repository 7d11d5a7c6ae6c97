// Package vector holds the dense vector operations that gonum lacks or does slowly.
package vector

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Norm returns ‖x‖₂. It pays for scaling only when the squares would overflow or underflow.
func Norm(x []float64) float64 {
	if sum := floats.Dot(x, x); sum > 1e-280 && sum < 1e280 {
		return math.Sqrt(sum)
	}
	return floats.Norm(x, 2)
}

// FirstNonFinite returns the index of the first NaN or infinity in x, or -1.
func FirstNonFinite(x []float64) int {
	if IsFinite(floats.Sum(x)) { // which is quicker than a test of each
		return -1
	}
	for i, v := range x {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return i
		}
	}
	return -1
}
