package system

import (
	"context"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
)

// Both empirical.
const (
	projectionShift = 1e-8 // allows for dependent rows
	projectionTol   = 1e-4 // of the right-hand side: an estimate needs no more
)

// FactorizeProjection readies the system for least-squares problems in the rows' gradients at p:
// A is the identity, and so is D in the inequality rows.
func (s *System) FactorizeProjection(ctx context.Context, p *iterate.Point) error {
	f, k := s.form, s.matrix
	clear(k.Values)
	s.setGradients(p)
	s.setSimpleDiagonal(1, func(i int) float64 {
		if f.IsEquality(i) {
			return 0
		}
		return 1
	})
	_, err := s.Factorize(ctx, kkt.Shift{Dual: projectionShift})
	return err
}

// setSimpleDiagonal makes A a multiple of the identity, and sets D by row.
func (s *System) setSimpleDiagonal(a float64, d func(row int) float64) {
	k := s.matrix
	for j := range s.diagonal {
		switch i := j - k.Variables; {
		case i < 0:
			s.diagonal[j] = a
		case i < s.form.M:
			s.diagonal[j] = -d(i)
		default: // the border of the Hessian
			s.diagonal[j] = -1
		}
		*k.Diagonal(j) = s.diagonal[j]
	}
}

// Project solves the projection system for a right-hand side whose blocks may be nil.
// The results are valid until the next solve.
func (s *System) Project(ctx context.Context, top, bottom []float64) (dx, z []float64, err error) {
	n := s.matrix.Variables
	clear(s.rhs)
	copy(s.rhs, top)
	copy(s.rhs[n:], bottom)
	if _, err = s.solveReduced(ctx, projectionTol*vector.Length(s.rhs)); vector.FirstNonFinite(s.last.values) >= 0 {
		clear(s.last.values)
	}
	return s.last.values[:s.form.N], s.last.values[n:][:s.form.M], err
}
