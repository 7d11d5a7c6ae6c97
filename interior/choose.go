package interior

import (
	"context"

	"github.com/saddle/saddle/newton"
)

// singlePrecisionPays is the work per entry of the factor from which single precision
// saves more than the refinement that it needs. A 3-D mesh reaches it at about 32³.
const singlePrecisionPays = 1000

// chosen is the inner solver that inner=auto picks by the matrix's structure.
// If that fails to solve a system, direct takes over for good.
type chosen struct {
	InnerSolver
	name InnerName
	k    *KKT
	opts Options
}

func newChosen(ctx context.Context, k *KKT, opts Options) (InnerSolver, error) {
	c := &chosen{k: k, opts: opts}
	if k.Variables == k.Cols { // with no rows, Cholesky stops at the first sign of negative curvature
		var err error
		c.name = InnerHestenes
		c.InnerSolver, err = newHestenes(ctx, k, opts)
		return c, err
	}
	d, err := buildDirect(ctx, k, opts)
	if err != nil {
		return nil, err
	}
	c.InnerSolver, c.name = d, InnerDirect
	d.single = opts.Mode == newton.Auto && d.paired && d.symbolic.Flops() > singlePrecisionPays*float64(d.symbolic.Entries())
	return c, nil
}

func (c *chosen) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (Curvature, error) {
	curvature, err := c.InnerSolver.Solve(ctx, dst, rhs, tol, progress)
	if err != nil || curvature != SingularCurvature || c.name != InnerHestenes {
		return curvature, err
	}
	d, err := buildDirect(ctx, c.k, c.opts)
	if err != nil {
		return UnknownCurvature, err
	}
	c.InnerSolver, c.name = d, InnerDirect
	if _, err := d.Update(ctx); err != nil {
		return UnknownCurvature, err
	}
	return d.Solve(ctx, dst, rhs, tol, progress)
}

// directIn returns the factorisation of the whole matrix that inner works with, or nil.
func directIn(inner InnerSolver) *direct {
	switch solver := inner.(type) {
	case *chosen:
		return directIn(solver.InnerSolver)
	case *gmres:
		return solver.direct
	case *direct:
		return solver
	default:
		return nil
	}
}

// leaveSinglePrecision has the next factorisations reveal the inertia.
func leaveSinglePrecision(inner InnerSolver) {
	if d := directIn(inner); d != nil {
		d.single = false
	}
}

// withInertia returns a solver that knows the inertia of k, on inner's own factor if it has one.
func withInertia(ctx context.Context, inner InnerSolver, k *KKT, opts Options) (InnerSolver, error) {
	switch solver := inner.(type) {
	case *chosen:
		leaveSinglePrecision(solver)
		return withInertia(ctx, solver.InnerSolver, k, opts)
	case *gmres:
		solver.keep = false
		return solver.direct, nil
	case *direct, *hestenes, *minres:
		return inner, nil
	default:
		return newDirect(ctx, k, opts)
	}
}
