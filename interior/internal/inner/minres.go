package inner

import (
	"context"

	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/sparse"
)

// All empirical.
const (
	minresSteps = 500

	firstShift, largestShift, shiftGrowth = 1e-6, 1e40, 30 // of the preconditioner
)

// minres runs MINRES under the block preconditioner diag(A + BWBᵀ, W⁻¹) of
// Golub and Greif, which gathers the eigenvalues at 1 and near −1.
type minres struct {
	*augmented
	method    *sparse.MINRES
	curvature kkt.Curvature
	scratch   []float64
}

func newMINRES(ctx context.Context, k *kkt.Matrix, config Config) (Solver, error) {
	a, err := newAugmented(ctx, k, config)
	if err != nil {
		return nil, err
	}
	return &minres{augmented: a, method: sparse.NewMINRES(k.Cols), scratch: make([]float64, k.Cols)}, nil
}

func (m *minres) Name() string { return MINRES }

func (m *minres) withInertia() Solver { return m }

func (m *minres) Update(ctx context.Context) (kkt.Curvature, error) {
	definite, err := m.factorize(ctx, 0)
	m.curvature = kkt.Positive
	if !definite {
		m.curvature, m.solver = kkt.Negative, nil
	}
	return m.curvature, err
}

func (m *minres) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (kkt.Curvature, error) {
	clear(dst)
	if err := m.makeDefinite(ctx); err != nil || m.solver == nil {
		return kkt.Singular, err
	}
	converged, err := kkt.RunKrylov(ctx, m.method.Solve, dst, sparse.LinearSystem{
		Apply: m.k.MulSymVec, Precondition: m.precondition, RHS: rhs, Tol: tol, MaxIter: minresSteps, Progress: progress,
	})
	// Any other error is a preconditioner that rounding made indefinite.
	if !converged && (err != nil || m.k.Residual(m.scratch, dst, rhs) > m.k.RoundingError(m.scratch, dst, rhs)) {
		return kkt.Singular, ctx.Err()
	}
	return m.curvature, nil
}

// makeDefinite shifts the preconditioner's first block until it is positive definite, as MINRES needs.
func (m *minres) makeDefinite(ctx context.Context) error {
	for shift := firstShift; m.solver == nil && shift < largestShift; shift *= shiftGrowth {
		definite, err := m.factorize(ctx, shift)
		if err != nil {
			return err
		}
		if !definite {
			m.solver = nil
		}
	}
	return nil
}

func (m *minres) precondition(dst, x []float64) {
	n := m.k.Variables
	copy(dst[:n], x)
	m.solve(dst[:n])
	for i, weight := range m.weight {
		dst[n+i] = weight * x[n+i]
	}
}
