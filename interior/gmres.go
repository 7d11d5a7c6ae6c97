package interior

import "context"

// gmres runs GMRES under the LDLᵀ factor of an earlier matrix, and factorises
// anew only when that no longer meets (44) in a few iterations.
type gmres struct {
	*direct
	fresh bool // the factor is of the current matrix
	keep  bool // the factor has served well enough to try on the next matrix
}

func newGMRES(ctx context.Context, k *KKT, opts Options) (InnerSolver, error) {
	d, err := buildDirect(ctx, k, opts)
	if err != nil {
		return nil, err
	}
	return &gmres{direct: d}, nil
}

func (g *gmres) Update(ctx context.Context) (Curvature, error) {
	if g.keep {
		g.fresh, g.keep = false, false
		return UnknownCurvature, nil
	}
	g.fresh = true
	return g.direct.Update(ctx)
}

func (g *gmres) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (Curvature, error) {
	if !g.fresh {
		clear(dst)
		converged, err := g.refiner.accelerate(ctx, dst, rhs, tol, progress)
		if converged || err != nil {
			g.keep = true
			return UnknownCurvature, err
		}
		g.fresh = true
		if _, err := g.direct.Update(ctx); err != nil {
			return UnknownCurvature, err
		}
	}
	curvature, err := g.direct.Solve(ctx, dst, rhs, tol, progress)
	g.keep = curvature == PositiveCurvature
	return curvature, err
}
