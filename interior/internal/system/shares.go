package system

import (
	"math"

	"github.com/saddle/saddle/internal/base/vector"
)

// leastShare is that of a variable with no curvature. Empirical.
const leastShare = 1e-4

// ShareShift chooses how the primal shift is shared among the variables: evenly, or by what each
// may add to a negative eigenvalue (Gershgorin). The second holds back only those that need it.
func (s *System) ShareShift(byCurvature bool) {
	if s.shares = s.shares[:0]; byCurvature && s.secant == nil && s.form.User.HessianBorder == 0 {
		s.shares = append(s.shares, make([]float64, s.form.N)...)
	}
}

// measureShares reads the Hessian from the matrix.
func (s *System) measureShares() {
	for j := range s.shares {
		s.shares[j] = max(0, -s.diagonal[j])
		rows, values := s.matrix.OffDiagonal(j)
		for e, i := range rows {
			s.shares[j] += math.Abs(values[e])
			s.shares[i] += math.Abs(values[e])
		}
	}
	most := vector.MaxAbs(s.shares)
	for j, need := range s.shares {
		if s.shares[j] = 1; most > 0 {
			s.shares[j] = max(leastShare, need/most)
		}
	}
}
