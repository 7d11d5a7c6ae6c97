package kkt

import "github.com/saddle/saddle/sparse"

// Curvature is what is known of A on the null space of Bᵀ.
type Curvature int

// The curvatures, in the order of the public ones.
const (
	Unknown  Curvature = iota // the solver cannot tell, so the step itself is tested
	Positive                  // K has the inertia of a minimum
	Negative                  // K has too many negative eigenvalues
	Singular                  // K is singular to working accuracy
)

// Faulty reports whether the matrix is known not to be that of a strict minimum.
func (c Curvature) Faulty() bool { return c == Negative || c == Singular }

// CurvatureAlong returns dᵀA·d + zᵀD·z for the vector (d, z).
func (k *Matrix) CurvatureAlong(v []float64) float64 {
	sum := 0.0
	for j, vj := range v {
		if j >= k.Variables {
			sum -= *k.Diagonal(j) * vj * vj
			continue
		}
		sum += *k.Diagonal(j) * vj * vj
		rows, values := k.OffDiagonal(j)
		for e, i := range rows {
			sum += 2 * values[e] * v[i] * vj
		}
	}
	return sum
}

// CurvatureOf reads the inertia of a factorisation of k.
func (k *Matrix) CurvatureOf(inertia sparse.Inertia) Curvature {
	switch dual := k.Cols - k.Variables; {
	case inertia.Negative > dual:
		return Negative
	case inertia.Zero > 0 || inertia.Negative < dual:
		return Singular
	default:
		return Positive
	}
}
