package inner

import (
	"context"

	"github.com/saddle/saddle/interior/internal/kkt"
)

// gmres runs GMRES under the LDLᵀ factor of an earlier matrix, and factorises
// anew only when that no longer meets (44) in a few iterations.
type gmres struct {
	*direct
	fresh bool // the factor is of the current matrix
	keep  bool // the factor has served well enough to try on the next matrix
}

func newGMRES(ctx context.Context, k *kkt.Matrix, config Config) (Solver, error) {
	d, err := buildDirect(ctx, k, config)
	if err != nil {
		return nil, err
	}
	return &gmres{direct: d}, nil
}

func (g *gmres) Name() string { return GMRES }

func (g *gmres) forget() {
	g.direct.forget()
	g.keep = false
}

func (g *gmres) forgetAllButOrder() { g.forget() }

func (g *gmres) withInertia() Solver {
	g.keep = false
	return g.direct
}

func (g *gmres) Update(ctx context.Context) (kkt.Curvature, error) {
	if g.keep {
		g.fresh, g.keep = false, false
		return kkt.Unknown, nil
	}
	g.fresh = true
	return g.direct.Update(ctx)
}

func (g *gmres) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (kkt.Curvature, error) {
	if !g.fresh {
		clear(dst)
		converged, err := g.refiner.Accelerate(ctx, dst, rhs, tol, progress)
		if converged || err != nil {
			g.keep = true
			return kkt.Unknown, err
		}
		g.fresh = true
		if _, err := g.direct.Update(ctx); err != nil {
			return kkt.Unknown, err
		}
	}
	curvature, err := g.direct.Solve(ctx, dst, rhs, tol, progress)
	g.keep = curvature == kkt.Positive
	return curvature, err
}
