package interior

import (
	"context"
	"math/rand/v2"
)

// findDescent tests whether a stationary point is a minimum, which ‖H‖ cannot tell.
// If not, it leaves in system.sol a unit direction that keeps the active
// constraints, and returns the negative curvature along it.
func (s *solver) findDescent(ctx context.Context) (bend float64, err error) {
	f, system := s.form, s.system
	if system.secant != nil || f.n == 0 {
		return 0, nil
	}
	system.linearize(s.cur)
	// Curvature below this could be the error of the multipliers, or rounding.
	size := 0.0
	for k, slot := range system.hessianSlot {
		if slot >= 0 {
			size = max(size, s.cur.raw.Hessian[k], -s.cur.raw.Hessian[k])
		}
	}
	if size == 0 {
		return 0, nil
	}
	usual := system.inner
	defer func() { system.inner = usual }()
	if system.inner, err = withInertia(ctx, usual, &system.kkt, s.opts); err != nil {
		return 0, err
	}
	noise := 1e-4 * max(size, 1e-2*maxAbs(s.cur.gradient))
	by := shift{primal: noise, dual: 1e-10}
	for {
		curvature, err := system.factorize(ctx, by)
		if err != nil || curvature != NegativeCurvature && by.primal == noise || by.primal > 1e8*size {
			return 0, err
		}
		if curvature != NegativeCurvature {
			break
		}
		by.primal *= 3
	}

	// Inverse iteration converges to the most negative eigenvalue, which lies just below the shift.
	random := rand.New(rand.NewPCG(1, 1))
	for j := range f.n {
		system.sol[j] = random.Float64() - 0.25
	}
	for range 30 {
		clear(system.rhs[copy(system.rhs, system.sol[:f.n]):])
		if _, err := system.solveReduced(ctx, 1e-8); err != nil {
			return 0, err
		}
		length := norm2(system.sol[:f.n])
		for j := range system.sol {
			system.sol[j] /= length
		}
		if bend = system.kkt.curvatureAlong(system.sol) - by.primal; bend < -max(noise, by.primal/6) {
			break
		}
	}
	if bend < -noise {
		return bend, nil
	}
	return 0, nil
}
