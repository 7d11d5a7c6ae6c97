package newton

import (
	"context"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// roughest is the largest forcing term of inner=auto. Under so good a
// preconditioner, a rough step saves less than the outer iterations that it adds. Empirical.
const roughest = 1e-3

// auto keeps a factor for as long as it preconditions GMRES to (7) for less than
// the price of a new one. It counts work, not time, so the iterates are reproducible.
type auto struct {
	*direct
	fresh int  // the iterations that the factor needed when it was new
	worn  bool // the last solve took most of its budget
	toll  int  // the iterations that have gone on the skew part, which an LDLᵀ leaves out
}

func newAuto(p *linearProblem) innerSolver {
	if p.matrix.Pattern == nil {
		return newGMRES(p)
	}
	return &auto{direct: newFastDirect(p)}
}

func (a *auto) solve(ctx context.Context, dst, rhs []float64, tol float64) (sparse.Convergence, error) {
	tol = min(tol, roughest*vector.Norm(rhs))
	spent := 0
	a.weighSkew()
	if budget := a.budget(); budget > 0 {
		clear(dst)
		reached, err := a.iterate(ctx, dst, rhs, a.latest.solve, tol, budget)
		if a.worn = 4*reached.Iterations > 3*budget; reached.Converged || err != nil {
			return reached, err
		}
		spent = reached.Iterations
	}
	reached, err := a.direct.solve(ctx, dst, rhs, tol)
	a.fresh, a.worn = reached.Iterations, false
	reached.Iterations += spent
	return reached, err
}

// weighSkew gives up the symmetric factor once it has cost as many iterations as it would take to set up an LU.
func (a *auto) weighSkew() {
	const analysis = 20 // solves; empirical
	if a.latest != factor(a.ldl) || !a.ldl.skewed {
		return
	}
	if a.toll += a.fresh - 1; a.toll > analysis {
		a.ldl, a.latest = nil, nil
	}
}

// budget is about how many solves it would cost to factorise again, which grows with the length of
// the factor's columns, and then to reach a tolerance that is tighter than the last.
func (a *auto) budget() int {
	const fewest, most = 4, 30
	if a.latest == nil || a.worn || a.order <= smallOrder {
		return 0
	}
	solves := int(a.latest.entries() / int64(a.order))
	if a.latest != factor(a.lu) || a.lu.lu.Supernodal() {
		solves /= 3 // the supernodal kernels speed up the factorisation more than the solves
	}
	if solves < fewest {
		return 0
	}
	return 2*a.fresh + min(solves, most)
}
