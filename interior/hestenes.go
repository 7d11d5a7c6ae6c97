package interior

import "context"

// hestenes is the method of multipliers on the step's quadratic program: one
// Cholesky factorisation of A + χBBᵀ, then one pass per inner iteration.
type hestenes struct {
	*augmented
	refiner   *refiner
	curvature Curvature
}

func newHestenes(ctx context.Context, k *KKT, opts Options) (InnerSolver, error) {
	a, err := newAugmented(ctx, k, opts)
	if err != nil {
		return nil, err
	}
	h := &hestenes{augmented: a}
	h.refiner = newRefiner(k, h.pass, 100, opts.Threads)
	return h, nil
}

func (h *hestenes) Update(ctx context.Context) (Curvature, error) {
	definite, err := h.factorize(ctx, 0)
	h.curvature = NegativeCurvature
	if definite {
		h.curvature = PositiveCurvature
	}
	return h.curvature, err
}

func (h *hestenes) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (Curvature, error) {
	if h.solver == nil { // Cholesky failed, and the caller wants the step all the same
		if _, err := h.factorizeIndefinite(ctx); err != nil || h.solver == nil {
			clear(dst)
			return SingularCurvature, err
		}
	}
	converged, err := h.refiner.solve(ctx, dst, rhs, tol, progress)
	if !converged {
		return SingularCurvature, err
	}
	return h.curvature, err
}

// pass maps the residual (r₁, r₂) to the correction (d, z):
// (A + χBBᵀ)d = r₁ + χBr₂ and z = χ(Bᵀd − r₂).
func (h *hestenes) pass(dst, residual []float64) {
	n := h.k.Variables
	d, z, r2 := dst[:n], dst[n:], residual[n:]
	copy(d, residual)
	for i, weight := range h.weight {
		rows, values := h.k.offDiagonal(n + i)
		for e, j := range rows {
			d[j] += weight * r2[i] * values[e]
		}
	}
	h.solve(d)
	for i, weight := range h.weight {
		rows, values := h.k.offDiagonal(n + i)
		sum := -r2[i]
		for e, j := range rows {
			sum += values[e] * d[j]
		}
		z[i] = weight * sum
	}
}
