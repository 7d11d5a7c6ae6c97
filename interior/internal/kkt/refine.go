package kkt

import (
	"context"
	"math"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// Both empirical.
const (
	fastEnough   = 0.05 // the factor by which a pass must cut the residual for plain refinement to go on
	gmresRestart = 30
)

// Refiner solves K·x = rhs with an approximate inverse of K: by plain iterative
// refinement while that converges fast, then by GMRES.
type Refiner struct {
	k               *Matrix
	inverse         sparse.Operator
	maxKrylov       int
	residual, trial []float64
	gmres           *sparse.GMRES // made on first use, as most solves never need its basis
}

// NewRefiner returns a refiner that spends at most maxKrylov GMRES iterations on a solve.
func NewRefiner(k *Matrix, inverse sparse.Operator, maxKrylov int) *Refiner {
	return &Refiner{k: k, inverse: inverse, maxKrylov: maxKrylov, residual: make([]float64, k.Cols), trial: make([]float64, k.Cols)}
}

// Solve reports whether it reached tol, or all that rounding allows.
func (r *Refiner) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (bool, error) {
	r.inverse(dst, rhs)
	norm := r.k.Residual(r.residual, dst, rhs)
	if !vector.IsFinite(norm) {
		clear(dst)
		progress(vector.Length(rhs))
		return false, nil
	}
	progress(norm)
	for previous := math.Inf(1); norm > tol && norm < fastEnough*previous; {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		r.inverse(r.trial, r.residual)
		vector.AddScaled(r.trial, r.trial, 1, dst)
		previous = norm
		if next := r.k.Residual(r.residual, r.trial, rhs); next < norm {
			norm = next
			copy(dst, r.trial)
		}
		progress(norm)
	}
	if norm <= tol {
		return true, nil
	}
	floor := r.k.RoundingError(r.trial, dst, rhs)
	if norm <= floor {
		return true, nil
	}
	return r.Accelerate(ctx, dst, rhs, max(tol, floor), progress)
}

// Accelerate improves dst by GMRES.
func (r *Refiner) Accelerate(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (bool, error) {
	if r.gmres == nil {
		r.gmres = sparse.NewGMRES(r.k.Cols, gmresRestart)
	}
	return RunKrylov(ctx, r.gmres.Solve, dst, sparse.LinearSystem{
		Apply: r.k.MulSymVec, Precondition: r.inverse, RHS: rhs, Tol: tol, MaxIter: r.maxKrylov, Progress: progress,
	})
}

// KrylovMethod is the Solve of a method of package sparse.
type KrylovMethod func(context.Context, []float64, sparse.LinearSystem) (sparse.Convergence, error)

// RunKrylov reports progress one iteration late, so that the last report is the
// true residual and not the method's running estimate.
func RunKrylov(ctx context.Context, method KrylovMethod, x []float64, s sparse.LinearSystem) (bool, error) {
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
