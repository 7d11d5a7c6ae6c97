package newton

import (
	"context"

	"github.com/saddle/saddle/sparse"
)

const (
	dropTolerance  = 1e-4 // of the incomplete LU
	mostIterations = 1000 // of one solve
)

// gmres is restarted GMRES, under an incomplete LU if there is a matrix to make one from.
type gmres struct {
	*linearProblem
	factor factor // nil for no preconditioner
}

func newGMRES(p *linearProblem) innerSolver {
	if p.matrix.Pattern == nil || p.opts.Preconditioner == PreconditionerNone {
		return &gmres{linearProblem: p}
	}
	return &gmres{linearProblem: p, factor: &luFactor{linearProblem: p, drop: dropTolerance}}
}

func (g *gmres) solve(ctx context.Context, dst, rhs []float64, tol float64) (sparse.Convergence, error) {
	var precondition sparse.Operator
	if g.factor != nil {
		if err := g.factor.update(ctx); err != nil {
			return sparse.Convergence{}, err
		}
		precondition = g.factor.solve
	}
	clear(dst)
	return g.iterate(ctx, dst, rhs, precondition, tol, mostIterations)
}
