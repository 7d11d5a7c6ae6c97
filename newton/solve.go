package newton

import (
	"context"
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/method/nonmonotone"
)

// Solve runs Algorithm 2.1 on system. A limit, a stall or a cancelled context
// is a Result; an error means bad input, or a failure of the system itself.
func Solve(ctx context.Context, system System, opts Options, observe Observer) (Result, error) {
	s, err := newSolver(system, opts, observe)
	if err != nil {
		return Result{}, err
	}
	if opts.MaxCPUTime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, opts.MaxCPUTime, errTimeLimit)
		defer cancel()
	}
	if err = s.start(ctx); err == nil {
		err = s.iterate(ctx)
	}
	return s.result(ctx, err)
}

// iterate is the loop of Algorithm 2.1. It returns nil at a root, and otherwise the reason why it stopped.
func (s *solver) iterate(ctx context.Context) error {
	step := s.safeguardedStep
	if s.opts.Mode == Paper {
		step = s.newtonStep
	}
	for k := 0; s.current.norm > s.opts.Tol; k++ {
		if err := s.checkLimits(ctx, k); err != nil {
			return err
		}
		s.window.Push(k, s.current.norm)
		reference := s.window.Reference() // ℓ(k), by (6)
		it := Iteration{K: k, ReferenceIndex: reference.Index, ReferenceNorm: reference.Norm, ResidualNorm: s.current.norm}

		if err := s.jacobian.linearize(ctx, s.current); err != nil {
			return err
		}
		if err := step(ctx, &it); err != nil {
			return err
		}
		s.advance(it) // Step 4
	}
	return nil
}

// newtonStep is Steps 2 and 3. It leaves x_{k+1} in the trial point.
func (s *solver) newtonStep(ctx context.Context, it *Iteration) error {
	it.Rule, it.Forcing = RuleNonmonotone, s.forcing.term
	if err := s.solveNewtonEquation(ctx, it); err != nil { // Step 2
		return err
	}
	// Step 3: α ← θα, from 1, until (13) holds.
	step, err := s.backtracking.Run(nonmonotone.Search{
		Alpha: 1, Forcing: it.Forcing, Norm: it.ResidualNorm, Reference: it.ReferenceNorm,
		NormAt: func(alpha float64) (float64, error) {
			return s.try(ctx, alpha, func(norm float64) bool {
				return s.backtracking.Accepts(norm, alpha, it.Forcing, it.ReferenceNorm)
			})
		},
	})
	it.Alpha, it.Backtracks = step.Alpha, step.Backtracks
	if err == nil && !step.Accepted {
		return s.rejected()
	}
	return err
}

// solveNewtonEquation finds a step that satisfies (7), raising η̄_k as far as η_max if it must.
func (s *solver) solveNewtonEquation(ctx context.Context, it *Iteration) error {
	// Eisenstat and Walker's terms are relative to ‖F(x_k)‖, which is stricter than (7).
	// (7) alone may be met by the zero step, which would waste the iteration.
	tol := it.Forcing * it.ResidualNorm
	if s.opts.Mode == Paper && s.opts.Forcing == ForcingConstant {
		tol = min(it.Forcing*it.ReferenceNorm, s.opts.EtaMax*it.ResidualNorm)
	}
	floats.ScaleTo(s.rhs, -1, s.current.f)
	reached, err := s.inner.solve(ctx, s.step, s.rhs, tol)
	it.InnerIterations, it.InnerResidualNorm = it.InnerIterations+reached.Iterations, reached.ResidualNorm
	if err = errors.Join(err, s.jacobian.failure); err != nil {
		return s.explain(err)
	}
	it.Forcing = max(it.Forcing, reached.ResidualNorm/it.ReferenceNorm)
	if !(it.Forcing <= s.opts.EtaMax && reached.ResidualNorm < it.ResidualNorm) {
		return &verdict{Stalled, "the inner solver found no step that satisfies the forcing term; the Jacobian may be singular"}
	}
	return nil
}

// advance moves to the trial point, and reports the iteration.
func (s *solver) advance(it Iteration) {
	it.Eta, it.NextResidualNorm = 1-it.Alpha*(1-it.Forcing), s.trial.norm
	it.StepNorm, it.Elapsed = floats.Distance(s.trial.x, s.current.x, math.Inf(1)), time.Since(s.began)
	s.forcing.update(it)
	s.current, s.trial = s.trial, s.current
	s.expectFullStep = it.Backtracks == 0
	s.remember(s.current)

	s.tally.Iterations++
	s.tally.Backtracks += it.Backtracks
	if s.opts.ReportIterates {
		it.X = s.trial.x // a copy, so that the observer cannot disturb the solve
		copy(it.X, s.current.x)
	}
	if s.observe.Iteration != nil {
		s.observe.Iteration(it)
	}
}
