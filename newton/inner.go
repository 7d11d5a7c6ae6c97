package newton

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/saddle/saddle/sparse"
)

// innerSolver solves the linear systems of one solve, whose matrix keeps one
// pattern and has new values at every call.
type innerSolver interface {
	// solve writes into dst a vector with ‖A·dst − rhs‖₂ ≤ tol, or the best that it can reach.
	solve(ctx context.Context, dst, rhs []float64, tol float64) (sparse.Convergence, error)
}

// InnerName names a built-in inner solver.
type InnerName string

// The inner solvers.
const (
	InnerAuto      InnerName = "auto"      // multigrid on a large 3-D mesh, or else a factor kept for as long as it preconditions well
	InnerDirect    InnerName = "direct"    // a new sparse LU at every iterate
	InnerGMRES     InnerName = "gmres"     // restarted GMRES under an incomplete LU, or matrix-free
	InnerMultigrid InnerName = "multigrid" // GMRES under algebraic multigrid, for a discretised elliptic equation
)

// innerSolvers is the registry. Option checks, help and the conformance test all range over it.
var innerSolvers = map[InnerName]func(*linearProblem) innerSolver{
	InnerAuto:      newChosen,
	InnerDirect:    newDirect,
	InnerGMRES:     newGMRES,
	InnerMultigrid: newMultigrid,
}

// Choices lists the valid names.
func (InnerName) Choices() (names []string) {
	for _, name := range slices.Sorted(maps.Keys(innerSolvers)) {
		names = append(names, string(name))
	}
	return names
}

// linearProblem is what an inner solver works on, and where it accounts for its work.
type linearProblem struct {
	order  int
	matrix sparse.Matrix // without a pattern if only products are known
	apply  sparse.Operator
	opts   *Options
	tally  *Result

	krylov   *sparse.GMRES // made at first use
	reserved int           // the steps of its basis that have been reserved
}

// iterate improves dst by GMRES. Under an exact factor, that is one solve and its check.
func (p *linearProblem) iterate(
	ctx context.Context, dst, rhs []float64, precondition sparse.Operator, tol float64, limit int,
) (sparse.Convergence, error) {
	if p.krylov == nil {
		p.krylov = sparse.NewGMRES(p.order, p.opts.Restart)
	}
	timings := &p.tally.Timings
	evaluating := timings.Evaluation
	stop := timed(&timings.InnerSolve)
	reached, err := p.growBasis(ctx, dst, sparse.LinearSystem{
		Apply: p.apply, Precondition: precondition, RHS: rhs, Tol: tol, MaxIter: limit,
	})
	stop()
	timings.InnerSolve -= timings.Evaluation - evaluating // matrix-free products are counted there
	p.tally.InnerIterations += reached.Iterations
	return reached, err
}

// growBasis runs GMRES, and reserves each step that its basis gains. A refusal ends the run.
func (p *linearProblem) growBasis(ctx context.Context, dst []float64, s sparse.LinearSystem) (sparse.Convergence, error) {
	if p.opts.Reserve == nil || p.reserved >= min(p.opts.Restart, s.MaxIter) {
		return p.krylov.Solve(ctx, dst, s)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var refusal error
	steps := 0
	s.Progress = func(float64) {
		if steps++; steps > p.reserved && steps <= p.opts.Restart {
			p.reserved = steps
			if refusal = p.opts.Reserve(16 * int64(p.order)); refusal != nil {
				stop()
			}
		}
	}
	reached, err := p.krylov.Solve(ctx, dst, s)
	return reached, cmp.Or(refusal, err)
}
