package inner

import (
	"context"

	"github.com/saddle/saddle/interior/internal/kkt"
)

// hestenesKrylovSteps is generous, as a pass is a poorer inverse than a factor of the whole matrix. Empirical.
const hestenesKrylovSteps = 100

// hestenes is the method of multipliers on the step's quadratic program: one
// Cholesky factorisation of A + χBBᵀ, then one pass per inner iteration.
type hestenes struct {
	*augmented
	refiner   *kkt.Refiner
	curvature kkt.Curvature
}

func newHestenes(ctx context.Context, k *kkt.Matrix, config Config) (Solver, error) {
	a, err := newAugmented(ctx, k, config)
	if err != nil {
		return nil, err
	}
	h := &hestenes{augmented: a}
	h.refiner = kkt.NewRefiner(k, h.pass, hestenesKrylovSteps)
	return h, nil
}

func (h *hestenes) Name() string { return Hestenes }

func (h *hestenes) withInertia() Solver { return h }

func (h *hestenes) Update(ctx context.Context) (kkt.Curvature, error) {
	definite, err := h.factorize(ctx, 0)
	h.curvature = kkt.Negative
	if definite {
		h.curvature = kkt.Positive
	}
	return h.curvature, err
}

func (h *hestenes) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (kkt.Curvature, error) {
	if h.solver == nil { // Cholesky failed, and the caller wants the step all the same
		if _, err := h.factorizeIndefinite(ctx); err != nil || h.solver == nil {
			clear(dst)
			return kkt.Singular, err
		}
	}
	converged, err := h.refiner.Solve(ctx, dst, rhs, tol, progress)
	if !converged {
		return kkt.Singular, err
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
		rows, values := h.k.OffDiagonal(n + i)
		for e, j := range rows {
			d[j] += weight * r2[i] * values[e]
		}
	}
	h.solve(d)
	for i, weight := range h.weight {
		rows, values := h.k.OffDiagonal(n + i)
		sum := -r2[i]
		for e, j := range rows {
			sum += values[e] * d[j]
		}
		z[i] = weight * sum
	}
}
