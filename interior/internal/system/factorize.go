package system

import (
	"context"
	"math"
	"time"

	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
)

// Factorize hands the matrix, with its diagonal shifted, to the inner solver.
func (s *System) Factorize(ctx context.Context, by kkt.Shift) (kkt.Curvature, error) {
	s.setDiagonal(by)
	if s.solver == nil {
		if err := s.buildSolver(ctx); err != nil {
			return kkt.Unknown, err
		}
	}
	defer s.work.updated(s.solver, time.Now())
	return s.solver.Update(ctx)
}

// Prepare builds the inner solver from the matrix at p, unless there is one.
func (s *System) Prepare(ctx context.Context, p *iterate.Point) error {
	if s.solver != nil {
		return nil
	}
	s.Linearize(p)
	s.setDiagonal(kkt.Shift{})
	return s.buildSolver(ctx)
}

func (s *System) buildSolver(ctx context.Context) error {
	began := time.Now()
	solver, err := s.kind.Build(ctx, s.matrix, s.config)
	if s.work.Analysis += time.Since(began); err == nil {
		s.solver = solver
	}
	return err
}

// SolverName names the inner solver in use, or the one expected.
func (s *System) SolverName() string {
	if s.solver == nil {
		return s.kind.Name
	}
	return s.solver.Name()
}

// UseDouble has the next factorisations reveal the inertia, if the inner solver can.
func (s *System) UseDouble() { inner.UseDouble(s.solver) }

// solveReduced solves the reduced system for rhs.
func (s *System) solveReduced(ctx context.Context, tol float64) (kkt.Curvature, error) {
	began := time.Now()
	s.last.residual = math.NaN()
	curvature, err := s.solver.Solve(ctx, s.last.values, s.rhs, tol, s.onProgress)
	if math.IsNaN(s.last.residual) { // the solver reported nothing
		s.last.residual = s.matrix.Residual(s.scratch, s.last.values, s.rhs)
	}
	s.work.solved(s.solver, began)
	return curvature, err
}
