package newton

import (
	"context"
	"errors"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

const (
	// mostRefinements caps the iterations under a new factor. Under an exact one they end after a few.
	mostRefinements = 50
	// smallOrder is the size up to which an LU costs too little to be worth avoiding.
	smallOrder = 500
)

// direct factorises every matrix, and refines the solution until it meets the tolerance.
type direct struct {
	*linearProblem
	lu     *luFactor
	ldl    *ldlFactor // tried first; nil once it has failed
	latest factor     // nil if the last factorisation failed
}

func newDirect(p *linearProblem) innerSolver {
	return &direct{linearProblem: p, lu: &luFactor{linearProblem: p}}
}

// newFastDirect returns a direct solver that takes advantage of symmetry.
func newFastDirect(p *linearProblem) *direct {
	d := &direct{linearProblem: p, lu: &luFactor{linearProblem: p}}
	if p.order > smallOrder {
		d.ldl = newLDLFactor(p)
	}
	return d
}

func (d *direct) solve(ctx context.Context, dst, rhs []float64, tol float64) (sparse.Convergence, error) {
	if d.ldl != nil {
		const stable = 1e-8
		reached, err := d.solveWith(ctx, d.ldl, dst, rhs, tol)
		if !errors.Is(err, errUnfit) && (err != nil || reached.ResidualNorm <= max(tol, stable*vector.Norm(rhs))) {
			return reached, err
		}
		d.ldl = nil
	}
	return d.solveWith(ctx, d.lu, dst, rhs, tol)
}

func (d *direct) solveWith(ctx context.Context, f factor, dst, rhs []float64, tol float64) (sparse.Convergence, error) {
	d.latest = nil
	clear(dst)
	if err := f.update(ctx); err != nil {
		return sparse.Convergence{}, err
	}
	d.latest = f
	return d.iterate(ctx, dst, rhs, f.solve, tol, mostRefinements)
}
