package interior

import (
	"context"
	"math"
	"time"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/newton"
)

// A solve takes its units from its start. But a warm start would pass off what the last solve left of zero
// as a variable's size, so a session takes them from the problem's own start, and keeps them while they fit.

// mostDrift is the factor by which an answer may grow or shrink before its units are stale. Empirical.
const mostDrift = 100

// solveAgain solves with a solver that has solved before.
func (s *Session) solveAgain(ctx context.Context, opts Options, observe Observer, began time.Time) (Result, error) {
	if !opts.WarmStart {
		return s.solveInNewUnits(ctx, opts, observe, began)
	}
	reach, fresh := s.reach, s.reach < 0
	if s.reach = -1; fresh {
		if err := s.chooseUnits(ctx, opts); err != nil {
			return Result{}, err
		}
	}
	result, err := s.solver.solve(ctx, opts, true, observe, began)
	switch size := s.sizeOf(result); {
	case size < 0:
	case fresh:
		s.reach = size
	case size < reach/mostDrift: // the test of optimality has been too lenient
		return s.refine(ctx, opts, result, observe, began)
	case size <= reach*mostDrift:
		s.reach = reach
	}
	return result, err
}

func (s *Session) solveInNewUnits(ctx context.Context, opts Options, observe Observer, began time.Time) (Result, error) {
	result, err := s.solver.solve(ctx, opts, false, observe, began)
	s.reach = s.sizeOf(result)
	return result, err
}

// sizeOf is that of an answer, or −1 if the result is none.
func (s *Session) sizeOf(r Result) float64 {
	if r.Status != newton.Optimal {
		return -1
	}
	size := 0.0
	for _, j := range s.solver.workspace.Form.Variables {
		size = max(size, math.Abs(r.X[j]))
	}
	return size
}

// chooseUnits begins a first solve, and takes no step.
func (s *Session) chooseUnits(ctx context.Context, opts Options) error {
	d := s.solver.user.Describe()
	start := d.Start
	d.Start, opts.WarmStart, opts.CheckDerivatives, opts.MaxIter = s.origin.x, false, false, 0
	_, err := s.solver.solve(ctx, opts, false, Observer{}, time.Now())
	d.Start = start
	return err
}

// refine goes on from an answer, in new units. An observer sees one solve.
func (s *Session) refine(ctx context.Context, opts Options, rough Result, observe Observer, began time.Time) (Result, error) {
	d := s.solver.user.Describe()
	d.Start, d.Duals = rough.X, form.Duals(rough.Duals)
	var later Observer
	if tell := observe.Iteration; tell != nil {
		later.Iteration = func(it Iteration) {
			it.K, it.ReferenceIndex = it.K+rough.Iterations, it.ReferenceIndex+rough.Iterations
			tell(it)
		}
	}
	opts.CheckDerivatives, opts.MaxIter = false, opts.MaxIter-rough.Iterations
	if opts.MaxCPUTime > 0 {
		opts.MaxCPUTime = max(opts.MaxCPUTime-time.Since(began), time.Nanosecond)
	}
	r, err := s.solveAgain(ctx, opts, later, began)
	r.Iterations, r.InnerIterations, r.Backtracks = r.Iterations+rough.Iterations, r.InnerIterations+rough.InnerIterations, r.Backtracks+rough.Backtracks
	r.Evaluations, r.Factorizations = r.Evaluations+rough.Evaluations, r.Factorizations+rough.Factorizations
	return r, err
}
