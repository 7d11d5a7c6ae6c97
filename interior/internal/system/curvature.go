package system

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
)

// LooksConvex tests the 1×1 and 2×2 minors of the Hessian at p. It only chooses tactics; no verdict rests on it.
func (s *System) LooksConvex(p *iterate.Point) bool {
	const rounding = 1.000001 // of a singular minor, from data of six digits
	if s.secant != nil {
		return false
	}
	k := s.matrix
	s.setHessian(p)
	for j := range k.Variables {
		if *k.Diagonal(j) < 0 {
			return false
		}
		rows, values := k.OffDiagonal(j)
		for e, i := range rows {
			if values[e]*values[e] > rounding*math.Abs(*k.Diagonal(j))*math.Abs(*k.Diagonal(int(i))) {
				return false
			}
		}
	}
	return true
}

// testDualShift allows for dependent rows in a test of curvature. Empirical.
const testDualShift = 1e-10

// KeepSolver returns a function that undoes any change of inner solver by FactorizeWithInertia.
func (s *System) KeepSolver() (restore func()) {
	usual := s.solver
	return func() { s.solver = usual }
}

// FactorizeWithInertia factorises the matrix at p, plus a multiple of a diagonal, with a solver that reveals its curvature.
func (s *System) FactorizeWithInertia(ctx context.Context, p *iterate.Point, multiple float64, diagonal []float64) (kkt.Curvature, error) {
	s.Linearize(p)
	solver, err := inner.WithInertia(ctx, s.solver, s.matrix, s.config)
	if err != nil {
		return kkt.Unknown, err
	}
	s.solver = solver
	s.AddToDiagonal(multiple, diagonal)
	known, err := s.Factorize(ctx, kkt.Shift{Dual: testDualShift})
	s.added, s.addedMultiple = diagonal, multiple
	return known, err
}

// FactorizeAt factorises the matrix at p as it is.
func (s *System) FactorizeAt(ctx context.Context, p *iterate.Point) (kkt.Curvature, error) {
	s.Linearize(p)
	return s.Factorize(ctx, kkt.Shift{Dual: testDualShift})
}

// Respond sets dst to how x moves under a force, within the active constraints. It returns
// the curvature of the matrix along that motion, less what FactorizeWithInertia added.
func (s *System) Respond(ctx context.Context, dst, force []float64) (curvature float64, err error) {
	const tol = 1e-6 // empirical
	clear(s.rhs[copy(s.rhs, force):])
	_, err = s.solveReduced(ctx, tol*vector.Length(force))
	copy(dst, s.last.values)
	curvature = vector.Dot(s.rhs[:len(dst)], dst) // equal to it, where the rows hold
	for j, weight := range s.added {
		curvature -= s.addedMultiple * weight * dst[j] * dst[j]
	}
	return curvature, err
}
