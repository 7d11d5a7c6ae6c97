package newton

import (
	"context"
	"errors"

	"github.com/saddle/saddle/internal/base/vector"
	mg "github.com/saddle/saddle/internal/method/multigrid"
	"github.com/saddle/saddle/sparse"
)

// All empirical.
const (
	leastPatience = 100  // steps of GMRES in one solve, before a factorisation takes over
	lostDigits    = 1e-8 // of the right-hand side: a solve that stops below this has met rounding
)

// multigrid runs GMRES under a multigrid cycle. If there is no mesh, or once a solve falls short, auto takes over for good.
type multigrid struct {
	*linearProblem
	named   bool // the user asked for it, so it need not be the fastest
	planned bool
	cycle   *cycle      // nil if not in use
	instead innerSolver // made when it is needed
}

func newMultigrid(p *linearProblem) innerSolver { return &multigrid{linearProblem: p, named: true} }

// newChosen leaves the choice to the first matrix, if there is one.
func newChosen(p *linearProblem) innerSolver {
	if p.matrix.Pattern == nil || p.order <= smallOrder {
		return newAuto(p)
	}
	return &multigrid{linearProblem: p}
}

func (m *multigrid) name() InnerName {
	if m.cycle == nil {
		return InnerDirect
	}
	return InnerMultigrid
}

// plan looks for a mesh in the first matrix.
func (m *multigrid) plan(ctx context.Context) (err error) {
	if m.planned {
		return nil
	}
	defer timed(&m.tally.Timings.Analysis)()
	m.planned = true
	byColumns := mg.Jacobian{Equations: m.order, Unknowns: m.order, Row: m.matrix.Column} // which is as good for this test
	if !m.named && !byColumns.MayBeatFactor() {
		return nil
	}
	mesh := mg.FindMesh(byRows(m.matrix))
	if mesh == nil || !m.named && (!mesh.BeatsFactor() || m.order-mesh.Nodes() > mg.MostStrays) {
		return nil
	}
	if m.cycle, err = newCycle(ctx, m.linearProblem, mesh); errors.Is(err, mg.ErrUnfit) {
		return nil
	}
	return err
}

func (m *multigrid) solve(ctx context.Context, dst, rhs []float64, tol float64) (reached sparse.Convergence, err error) {
	if err := m.plan(ctx); err != nil {
		return reached, err
	}
	if m.cycle != nil {
		reached, err = m.solveByCycles(ctx, dst, rhs, tol)
		if !errors.Is(err, mg.ErrUnfit) && (err != nil || reached.Converged) {
			return reached, err
		}
		m.cycle = nil
	}
	if m.instead == nil {
		m.instead = newAuto(m.linearProblem)
	}
	spent := reached.Iterations
	reached, err = m.instead.solve(ctx, dst, rhs, tol)
	reached.Iterations += spent
	return reached, err
}

func (m *multigrid) solveByCycles(ctx context.Context, dst, rhs []float64, tol float64) (sparse.Convergence, error) {
	if err := m.cycle.update(ctx); err != nil {
		return sparse.Convergence{}, err
	}
	size := vector.Norm(rhs)
	if !m.named {
		tol = min(tol, roughest*size)
	}
	clear(dst)
	reached, err := m.iterate(ctx, dst, rhs, m.cycle.solve, tol, max(leastPatience, m.cycle.mesh.FactorPrice()))
	reached.Converged = reached.Converged || reached.ResidualNorm <= lostDigits*size
	return reached, err
}
