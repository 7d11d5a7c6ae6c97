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

// Reuse is Solve at no cost, if the last solution is sure to be within the tolerance of g too. It reports whether it is.
func (s *System) Reuse(d iterate.Unknowns, g Goal) bool {
	s.rhs, s.scratch = s.scratch, s.rhs
	s.reduce(g)
	vector.AddScaled(s.scratch, s.scratch, -1, s.rhs)
	if s.last.residual += vector.Length(s.scratch); !(s.last.residual*s.rangeFactor <= g.Tol) {
		return false
	}
	s.expand(d, g)
	return true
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

// sweep holds the arguments of a loop over the sides.
type sweep struct {
	*System
	goal Goal
	step iterate.Unknowns
}

// reduce eliminates Δs and Δw from the right-hand side.
func (s *System) reduce(g Goal) {
	f := s.form
	clear(s.rhs[f.N:s.matrix.Variables])
	clear(s.rhs[s.matrix.Variables+f.M:])
	team.For(f.Threads, f.N+f.M, sweep{System: s, goal: g}, sweep.reduceBodies)
}

func (s sweep) reduceBodies(from, to int) {
	f, g := s.form, &s.goal
	clear(s.sideForce[from:to])
	first, end := f.SidesOf(from, to)
	sides, forces, bounds := f.Sides[first:end], s.sideForce, f.BoundSides-first
	products, residuals, slacks, w := g.Products[first:end], g.Primal.Sides[first:end], s.at.S[first:end], s.at.W[first:end]
	for k := range sides {
		at := &sides[k]
		force := (products[k]-w[k]*residuals[k])/slacks[k] - w[k]
		if at.Single && k < bounds {
			force -= g.Damping
		}
		forces[at.Body] += at.Sign * force
	}
	if from < f.N {
		vector.AddScaled(s.rhs[from:min(to, f.N)], forces[from:], -1, s.at.Dual[from:])
	}
	rows := s.rhs[s.matrix.Variables:]
	for body := max(from, f.N); body < to; body++ {
		if i, weight := body-f.N, s.sideWeight[body]; weight > 0 {
			rows[i] = forces[body] / weight
		} else {
			rows[i] = -g.Primal.Rows[i]
		}
	}
}

// expand recovers Δv from the last solution.
func (s *System) expand(d iterate.Unknowns, g Goal) {
	f := s.form
	team.For(f.Threads, f.N+f.M, sweep{s, g, d}, sweep.expandBodies)
}

func (s sweep) expandBodies(from, to int) {
	f, g, d := s.form, &s.goal, &s.step
	x, z := s.last.values, s.last.values[s.matrix.Variables:]
	if from < f.N {
		copy(d.X[from:min(to, f.N)], x[from:])
	}
	for i := max(0, from-f.N); i < to-f.N; i++ {
		d.Y[i] = -z[i]
	}
	first, end := f.SidesOf(from, to)
	sides, bounds, ds, dw := f.Sides[first:end], f.BoundSides-first, d.S[first:end], d.W[first:end]
	products, residuals, slacks, w := g.Products[first:end], g.Primal.Sides[first:end], s.at.S[first:end], s.at.W[first:end]
	for k := range sides {
		at := &sides[k]
		var change float64
		if k < bounds {
			change = x[at.Body]
		} else {
			change = (s.sideForce[at.Body] + z[int(at.Body)-f.N]) / s.sideWeight[at.Body]
		}
		step := at.Sign*change + residuals[k]
		ds[k], dw[k] = step, (products[k]-w[k]*step)/slacks[k]-w[k]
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
