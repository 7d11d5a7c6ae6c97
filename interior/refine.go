package interior

import (
	"context"
	"math"

	"github.com/saddle/saddle/sparse"
)

// refiner solves K·x = rhs with an approximate inverse of K: by plain iterative
// refinement while that converges fast, then by GMRES.
type refiner struct {
	k       *KKT
	inverse sparse.Operator
	// maxKrylov bounds the GMRES iterations of one solve.
	maxKrylov, threads int
	residual, trial    []float64
	gmres              *sparse.GMRES
}

func newRefiner(k *KKT, inverse sparse.Operator, maxKrylov, threads int) *refiner {
	return &refiner{
		k: k, inverse: inverse, maxKrylov: maxKrylov, threads: threads,
		residual: make([]float64, k.Cols), trial: make([]float64, k.Cols),
	}
}

// solve reports whether it reached tol, or all that rounding allows.
func (r *refiner) solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (bool, error) {
	const fastEnough = 0.05
	r.inverse(dst, rhs)
	norm := r.k.sharedResidual(r.threads, r.residual, dst, rhs)
	if !isFinite(norm) {
		clear(dst)
		progress(norm2(rhs))
		return false, nil
	}
	progress(norm)
	for previous := math.Inf(1); norm > tol && norm < fastEnough*previous; {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		r.inverse(r.trial, r.residual)
		addScaled(r.trial, r.trial, 1, dst)
		previous = norm
		if next := r.k.sharedResidual(r.threads, r.residual, r.trial, rhs); next < norm {
			norm = next
			copy(dst, r.trial)
		}
		progress(norm)
	}
	if norm <= tol {
		return true, nil
	}
	floor := r.k.roundingError(r.trial, dst, rhs)
	if norm <= floor {
		return true, nil
	}
	return r.accelerate(ctx, dst, rhs, max(tol, floor), progress)
}

// accelerate improves dst by GMRES.
func (r *refiner) accelerate(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (bool, error) {
	const restart = 30
	if r.gmres == nil {
		r.gmres = sparse.NewGMRES(r.k.Cols, restart)
	}
	return runKrylov(ctx, r.gmres.Solve, dst, sparse.LinearSystem{
		Apply: r.k.MulSymVec, Precondition: r.inverse, RHS: rhs, Tol: tol, MaxIter: r.maxKrylov, Progress: progress,
	})
}

type krylovMethod func(context.Context, []float64, sparse.LinearSystem) (sparse.Convergence, error)

// runKrylov reports progress one iteration late, so that the last report is the
// true residual and not the method's running estimate.
func runKrylov(ctx context.Context, method krylovMethod, x []float64, s sparse.LinearSystem) (bool, error) {
	progress, pending := s.Progress, math.NaN()
	s.Progress = func(residual float64) {
		if !math.IsNaN(pending) {
			progress(pending)
		}
		pending = residual
	}
	outcome, err := method(ctx, x, s)
	if err == nil {
		progress(outcome.ResidualNorm)
	}
	return outcome.Converged, err
}

// roundingError is the size of residual that rounding alone can leave in K·x − rhs.
func (k *KKT) roundingError(scratch, x, rhs []float64) float64 {
	for j, xj := range x {
		rows, values := k.offDiagonal(j)
		scratch[j] = math.Abs(rhs[j]) + math.Abs(*k.diagonal(j)*xj)
		for e, i := range rows {
			scratch[j] += math.Abs(values[e] * x[i])
			scratch[i] += math.Abs(values[e] * xj)
		}
	}
	// A vector so large that rounding hides the right-hand side solves nothing.
	return min(64*epsilon*norm2(scratch), 1e-2*norm2(rhs))
}
