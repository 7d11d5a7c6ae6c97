package interior

import (
	"context"
	"math"
	"time"

	"github.com/saddle/saddle/internal/base/team"
)

// goal is the right-hand side of (35), less its first block, which is always −∇ₓL.
type goal struct {
	products []float64 // what each sᵢwᵢ should become: ρ in the paper
	primal   residuals // what the step should cancel
	damping  float64   // a cost on the slack of each lone side
	tol      float64   // the bound on ‖r̄‖, as in (44)
}

// solve writes Δv into d.
func (s *system) solve(ctx context.Context, d unknowns, g goal) (Curvature, error) {
	s.eliminate(g)
	curvature, err := s.solveReduced(ctx, g.tol/s.rangeFactor)
	if err == nil {
		s.recover(d, g)
	}
	return curvature, err
}

// keepSolution sets the last solve aside, and restoreSolution makes it the last again.
func (s *system) keepSolution() {
	if s.kept == nil {
		s.kept = make([]float64, len(s.sol))
	}
	s.sol, s.kept, s.keptResidual = s.kept, s.sol, s.residual
}

func (s *system) restoreSolution() { s.sol, s.kept, s.residual = s.kept, s.sol, s.keptResidual }

// polish improves the last solution, which was for the same goal with a looser tolerance.
func (s *system) polish(ctx context.Context, d unknowns, g goal) (Curvature, error) {
	s.eliminate(g)
	s.keepSolution()
	s.kkt.sharedResidual(s.opts.Threads, s.sol, s.kept, s.rhs)
	s.rhs, s.sol = s.sol, s.rhs
	tol := max(g.tol/s.rangeFactor, s.kkt.roundingError(s.scratch(), s.kept, s.sol))
	curvature, err := s.solveReduced(ctx, tol)
	addScaled(s.sol, s.sol, 1, s.kept)
	s.eliminate(g)
	s.recover(d, g)
	return curvature, err
}

func (s *system) scratch() []float64 {
	if s.spare == nil {
		s.spare = make([]float64, len(s.sol))
	}
	return s.spare
}

// solveReduced solves K·sol = rhs.
func (s *system) solveReduced(ctx context.Context, tol float64) (Curvature, error) {
	began := time.Now()
	s.residual = math.NaN()
	curvature, err := s.inner.Solve(ctx, s.sol, s.rhs, tol, s.onProgress)
	if math.IsNaN(s.residual) { // the solver reported nothing
		s.residual = s.kkt.residual(s.scratch(), s.sol, s.rhs)
	}
	s.work.solved(s.inner, began)
	return curvature, err
}

func (s *system) eliminate(g goal) {
	f, p := s.form, s.at
	clear(s.pull)
	for k, at := range f.sides {
		force := (g.products[k]-p.w[k]*g.primal.sides[k])/p.s[k] - p.w[k]
		if at.lone && k < f.boundSides {
			force -= g.damping
		}
		s.pull[at.body] += at.sign * force
	}
	clear(s.rhs[f.n:])
	addScaled(s.rhs[:f.n], s.pull, -1, p.dual)
	rows := s.rhs[s.kkt.Variables:]
	for i, stiffness := range s.stiffness[f.n:] {
		if stiffness > 0 {
			rows[i] = s.pull[f.n+i] / stiffness
		} else {
			rows[i] = -g.primal.rows[i]
		}
	}
}

func (s *system) recover(d unknowns, g goal) {
	z := s.sol[s.kkt.Variables:]
	copy(d.x, s.sol)
	for i := range d.y {
		d.y[i] = -z[i]
	}
	if shares := team.Shares(s.opts.Threads, len(d.s)); shares > 1 {
		team.Split(shares, len(d.s), func(from, to int) { s.recoverSides(d, g, from, to) })
	} else {
		s.recoverSides(d, g, 0, len(d.s))
	}
}

func (s *system) recoverSides(d unknowns, g goal, from, to int) {
	f, p, z := s.form, s.at, s.sol[s.kkt.Variables:]
	for k := from; k < to; k++ {
		at := f.sides[k]
		var change float64
		if k < f.boundSides {
			change = d.x[at.body]
		} else {
			change = (s.pull[at.body] + z[int(at.body)-f.n]) / s.stiffness[at.body]
		}
		d.s[k] = at.sign*change + g.primal.sides[k]
		d.w[k] = (g.products[k]-p.w[k]*d.s[k])/p.s[k] - p.w[k]
	}
}

// fullResidual returns ‖r̄‖ after a solve. A row with two sides has its residual in both.
func (s *system) fullResidual() float64 {
	f, squares := s.form, s.residual*s.residual
	for _, at := range f.sides[f.boundSides:] {
		if at.lone || at.sign < 0 {
			continue
		}
		j := s.kkt.Variables + int(at.body) - f.n
		rows, values := s.kkt.Column(j)
		r := s.rhs[j]
		for k, i := range rows {
			r -= values[k] * s.sol[i]
		}
		squares += r * r
	}
	return math.Sqrt(squares)
}
