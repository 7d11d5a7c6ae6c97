package inner

import (
	"context"

	"github.com/saddle/saddle/interior/internal/kkt"
)

// singlePrecisionPays is the work per entry of the factor from which single precision saves
// more than the refinement that it needs. Empirical: a 3-D mesh reaches it at about 32³.
const singlePrecisionPays = 1000

// newChosen picks a solver by the matrix's structure.
func newChosen(ctx context.Context, k *kkt.Matrix, config Config) (Solver, error) {
	if k.Variables == k.Cols { // with no rows, Cholesky stops at the first sign of negative curvature
		first, err := newHestenes(ctx, k, config)
		return &fallback{Solver: first, first: first, k: k, config: config}, err
	}
	d, err := buildDirect(ctx, k, config)
	if err != nil {
		return nil, err
	}
	d.mixed = config.MayUseSingle && d.paired && d.symbolic.Flops() > singlePrecisionPays*float64(d.symbolic.Entries())
	d.forget()
	return d, nil
}

// fallback uses its first solver until that fails to solve a system. Then direct takes over for good.
type fallback struct {
	Solver
	first  Solver
	k      *kkt.Matrix
	config Config
}

func (f *fallback) current() Solver { return f.Solver }

func (f *fallback) forget() { f.Solver = f.first }

func (f *fallback) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (kkt.Curvature, error) {
	curvature, err := f.Solver.Solve(ctx, dst, rhs, tol, progress)
	if err != nil || curvature != kkt.Singular || f.Solver != f.first {
		return curvature, err
	}
	d, err := buildDirect(ctx, f.k, f.config)
	if err != nil {
		return kkt.Unknown, err
	}
	f.Solver = d
	if _, err := d.Update(ctx); err != nil {
		return kkt.Unknown, err
	}
	return d.Solve(ctx, dst, rhs, tol, progress)
}
