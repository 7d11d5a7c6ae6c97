package system

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
)

// Goal is the right-hand side of (35), less its first block, which is always −∇ₓL.
type Goal struct {
	Products []float64         // what each sᵢwᵢ should become: ρ in the paper
	Primal   iterate.Residuals // what the step should cancel
	Damping  float64           // a cost on the slack of each variable with one bound
	Tol      float64           // the bound on ‖r̄‖, as in (44)
}

// Solve writes Δv into d.
func (s *System) Solve(ctx context.Context, d iterate.Unknowns, g Goal) (kkt.Curvature, error) {
	s.reduce(g)
	curvature, err := s.solveReduced(ctx, g.Tol/s.rangeFactor)
	if err == nil {
		s.expand(d, g)
	}
	return curvature, err
}

// Keep sets the last solve aside.
func (s *System) Keep() { s.last, s.kept = s.kept, s.last }

// Restore makes the solve that was set aside, which was for g, the last again.
func (s *System) Restore(g Goal) {
	s.last, s.kept = s.kept, s.last
	s.reduce(g)
}

// Meets reports whether the last solve is sure to be within the tolerance of g.
func (s *System) Meets(g Goal) bool { return !(s.last.residual*s.rangeFactor > g.Tol) }

// Polish improves the last solution, which was for the same goal with a looser tolerance.
func (s *System) Polish(ctx context.Context, d iterate.Unknowns, g Goal) (kkt.Curvature, error) {
	s.reduce(g)
	s.Keep()
	rough := s.kept.values
	s.matrix.Residual(s.last.values, rough, s.rhs)
	s.rhs, s.last.values = s.last.values, s.rhs
	tol := max(g.Tol/s.rangeFactor, s.matrix.RoundingError(s.scratch, rough, s.last.values))
	curvature, err := s.solveReduced(ctx, tol)
	vector.AddScaled(s.last.values, s.last.values, 1, rough)
	s.reduce(g)
	s.expand(d, g)
	return curvature, err
}

// reduce eliminates Δs and Δw from the right-hand side.
func (s *System) reduce(g Goal) {
	f, p := s.form, s.at
	clear(s.sideForce)
	for k, at := range f.Sides {
		force := (g.Products[k]-p.W[k]*g.Primal.Sides[k])/p.S[k] - p.W[k]
		if at.Single && k < f.BoundSides {
			force -= g.Damping
		}
		s.sideForce[at.Body] += at.Sign * force
	}
	clear(s.rhs[f.N:])
	vector.AddScaled(s.rhs[:f.N], s.sideForce, -1, p.Dual)
	rows := s.rhs[s.matrix.Variables:]
	for i, weight := range s.sideWeight[f.N:] {
		if weight > 0 {
			rows[i] = s.sideForce[f.N+i] / weight
		} else {
			rows[i] = -g.Primal.Rows[i]
		}
	}
}

// expansion holds the arguments of expand for its threads.
type expansion struct {
	splitter team.Splitter
	sides    func(from, to int)
	step     iterate.Unknowns
	goal     Goal
}

// expand recovers Δv from the last solution.
func (s *System) expand(d iterate.Unknowns, g Goal) {
	z := s.last.values[s.matrix.Variables:]
	copy(d.X, s.last.values)
	for i := range d.Y {
		d.Y[i] = -z[i]
	}
	e := &s.expansion
	e.step, e.goal = d, g
	e.splitter.Split(team.Shares(s.config.Threads, len(d.S)), len(d.S), e.sides)
}

func (s *System) expandSides(from, to int) {
	f, p, z := s.form, s.at, s.last.values[s.matrix.Variables:]
	d, g := s.expansion.step, s.expansion.goal
	for k := from; k < to; k++ {
		at := f.Sides[k]
		var change float64
		if k < f.BoundSides {
			change = d.X[at.Body]
		} else {
			change = (s.sideForce[at.Body] + z[f.RowOf(at)]) / s.sideWeight[at.Body]
		}
		d.S[k] = at.Sign*change + g.Primal.Sides[k]
		d.W[k] = (g.Products[k]-p.W[k]*d.S[k])/p.S[k] - p.W[k]
	}
}

// ReducedResidual is the norm of what the last solve left in the reduced system.
func (s *System) ReducedResidual() float64 { return s.last.residual }

// Residual returns ‖r̄‖ of the last solve. A row with two sides has its residual in both.
func (s *System) Residual() float64 {
	f, squares := s.form, s.last.residual*s.last.residual
	for _, at := range f.Sides[f.BoundSides:] {
		if at.Single || at.Sign < 0 {
			continue
		}
		j := s.matrix.Variables + f.RowOf(at)
		rows, values := s.matrix.Column(j)
		r := s.rhs[j]
		for k, i := range rows {
			r -= values[k] * s.last.values[i]
		}
		squares += r * r
	}
	return math.Sqrt(squares)
}

// StepCurvature is the curvature of the matrix along the last solution.
func (s *System) StepCurvature() float64 { return s.matrix.CurvatureAlong(s.last.values) }
