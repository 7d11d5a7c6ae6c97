package interior

import (
	"context"

	"github.com/saddle/saddle/sparse"
)

// minres runs MINRES under the block preconditioner diag(A + BWBᵀ, W⁻¹) of
// Golub and Greif, which gathers the eigenvalues at 1 and near −1.
type minres struct {
	*augmented
	method    *sparse.MINRES
	curvature Curvature
	scratch   []float64
}

func newMINRES(ctx context.Context, k *KKT, opts Options) (InnerSolver, error) {
	a, err := newAugmented(ctx, k, opts)
	if err != nil {
		return nil, err
	}
	return &minres{augmented: a, method: sparse.NewMINRES(k.Cols), scratch: make([]float64, k.Cols)}, nil
}

func (m *minres) Update(ctx context.Context) (Curvature, error) {
	definite, err := m.factorize(ctx, 0)
	m.curvature = PositiveCurvature
	if !definite {
		m.curvature, m.solver = NegativeCurvature, nil
	}
	return m.curvature, err
}

func (m *minres) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (Curvature, error) {
	const maxIterations = 500
	clear(dst)
	if err := m.makeDefinite(ctx); err != nil || m.solver == nil {
		return SingularCurvature, err
	}
	converged, err := runKrylov(ctx, m.method.Solve, dst, sparse.LinearSystem{
		Apply: m.k.MulSymVec, Precondition: m.precondition, RHS: rhs, Tol: tol, MaxIter: maxIterations, Progress: progress,
	})
	// Any other error is a preconditioner that rounding made indefinite.
	if !converged && (err != nil || m.k.residual(m.scratch, dst, rhs) > m.k.roundingError(m.scratch, dst, rhs)) {
		return SingularCurvature, ctx.Err()
	}
	return m.curvature, nil
}

// makeDefinite shifts the preconditioner's first block until it is positive definite, as MINRES needs.
func (m *minres) makeDefinite(ctx context.Context) error {
	for shift := 1e-6; m.solver == nil && shift < 1e40; shift *= 30 {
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
