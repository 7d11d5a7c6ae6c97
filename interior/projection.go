package interior

import (
	"context"

	"github.com/saddle/saddle/internal/base/vector"
)

// factorizeProjection readies the system for least-squares problems in the rows' gradients at p:
// A is the identity, and so is D in the inequality rows.
func (s *system) factorizeProjection(ctx context.Context, p *point) error {
	f := s.form
	clear(s.kkt.Values)
	s.setGradients(p)
	for j := range s.diagonal {
		switch i := j - s.kkt.Variables; {
		case i < 0:
			s.diagonal[j] = 1
		case i < f.m && f.isEquality(i):
			s.diagonal[j] = 0
		default:
			s.diagonal[j] = -1
		}
		*s.kkt.diagonal(j) = s.diagonal[j]
	}
	_, err := s.factorize(ctx, shift{dual: 1e-8}) // the shift allows for dependent rows
	return err
}

// project solves the projection system for a right-hand side whose blocks may be nil.
// The results are valid until the next solve.
func (s *system) project(ctx context.Context, top, bottom []float64) (dx, z []float64, err error) {
	clear(s.rhs)
	copy(s.rhs, top)
	copy(s.rhs[s.kkt.Variables:], bottom)
	if _, err = s.solveReduced(ctx, 1e-4*norm2(s.rhs)); vector.FirstNonFinite(s.sol) >= 0 {
		clear(s.sol)
	}
	return s.sol[:s.form.n], s.sol[s.kkt.Variables:][:s.form.m], err
}
