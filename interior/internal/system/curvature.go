package system

import (
	"context"
	"math"
	"math/rand/v2"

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

// All empirical.
const (
	curvatureNoise   = 1e-4 // of the largest second derivative: less could be the error of the multipliers, or rounding
	slopeAsCurvature = 1e-2
	testDualShift    = 1e-10
	shiftGrowth      = 3
	hopelessShift    = 1e8 // times the largest second derivative
	inverseSteps     = 30
	inverseTol       = 1e-8
)

// Descent is a unit direction that keeps the active constraints, and the curvature along it.
type Descent struct {
	Direction []float64 // valid until the next solve
	Curvature float64   // 0 if none is negative
}

// FindDescent tests whether the stationary point p is a minimum, which ‖H‖ cannot tell.
func (s *System) FindDescent(ctx context.Context, p *iterate.Point) (descent Descent, err error) {
	if s.secant != nil || s.form.N == 0 {
		return descent, nil
	}
	s.Linearize(p)
	size := s.form.LargestCurvature(p.Raw.Hessian)
	if size == 0 {
		return descent, nil
	}
	usual := s.solver
	defer func() { s.solver = usual }()
	if s.solver, err = inner.WithInertia(ctx, usual, s.matrix, s.config); err != nil {
		return descent, err
	}
	noise := curvatureNoise * max(size, slopeAsCurvature*vector.MaxAbs(p.Gradient))
	for by := (kkt.Shift{Primal: noise, Dual: testDualShift}); ; by.Primal *= shiftGrowth {
		curvature, err := s.Factorize(ctx, by)
		if err != nil || curvature != kkt.Negative && by.Primal == noise || by.Primal > hopelessShift*size {
			return descent, err
		}
		if curvature != kkt.Negative {
			return s.lowestMode(ctx, by.Primal, noise)
		}
	}
}

// lowestMode runs inverse iteration, which converges to the most negative eigenvalue, as that lies just below the shift.
func (s *System) lowestMode(ctx context.Context, shift, noise float64) (Descent, error) {
	const offCentre = 0.25 // so that the first vector has a part along a constant one
	mode, n, curvature := s.last.values, s.form.N, 0.0
	random := rand.New(rand.NewPCG(1, 1))
	for j := range n {
		mode[j] = random.Float64() - offCentre
	}
	for range inverseSteps {
		clear(s.rhs[copy(s.rhs, mode[:n]):])
		if _, err := s.solveReduced(ctx, inverseTol); err != nil {
			return Descent{}, err
		}
		length := vector.Length(mode[:n])
		for j := range mode {
			mode[j] /= length
		}
		if curvature = s.StepCurvature() - shift; curvature < -max(noise, shift/(2*shiftGrowth)) {
			break
		}
	}
	if curvature < -noise {
		return Descent{mode[:n], curvature}, nil
	}
	return Descent{}, nil
}
