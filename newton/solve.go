package newton

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/method/nonmonotone"
)

// Solve looks for a root of system. A limit, a stall or a cancelled context
// is a Result; an error means bad input, or a failure of the system itself.
func Solve(ctx context.Context, system System, opts Options, observe Observer) (Result, error) {
	s, err := NewSession(system, opts)
	if err != nil {
		return Result{}, err
	}
	return s.Solve(ctx, nil, observe)
}

func (s *solver) solve(ctx context.Context, observe Observer) (_ Result, err error) {
	if s.observe = observe; s.opts.MaxCPUTime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, s.opts.MaxCPUTime, errTimeLimit)
		defer cancel()
	}
	if err = s.start(ctx); err == nil {
		err = s.iterate(ctx)
	}
	if v, ok := errors.AsType[*verdict](err); ok && (v.status == Stalled || v.status == LocalMinimum || v.status == Undefined) && !math.IsNaN(s.current.norm) {
		err = cmp.Or(s.excuse(ctx, lastResort), err)
	}
	return s.result(ctx, err)
}

// iterate is the loop of Algorithm 2.1. It returns the reason why it stopped.
func (s *solver) iterate(ctx context.Context) error {
	step := s.safeguardedStep
	if s.opts.Mode == Paper {
		step = s.newtonStep
	}
	for k := 0; ; k++ {
		if err := s.examine(ctx); err != nil {
			return err
		}
		if err := s.checkLimits(ctx, k); err != nil {
			return err
		}
		s.window.Push(k, s.current.norm)
		it := s.begin(k)
		if err := step(ctx, &it); err != nil {
			return err
		}
		s.advance(it) // Step 4
	}
}

// begin opens iteration k, in the norm that judges steps.
func (s *solver) begin(k int) Iteration {
	norm, window := s.balance.norm(s.current), s.window
	if s.balance.weights != nil {
		window = s.balance.window
		window.Push(k, norm)
	}
	reference := window.Reference() // ℓ(k), by (6)
	return Iteration{K: k, ReferenceIndex: reference.Index, ReferenceNorm: reference.Norm, ResidualNorm: norm}
}

// newtonStep is Steps 2 and 3. It leaves x_{k+1} in the trial point.
func (s *solver) newtonStep(ctx context.Context, it *Iteration) error {
	it.Rule, it.Forcing = RuleNonmonotone, s.forcing.term
	if err := s.solveNewtonEquation(ctx, it); err != nil { // Step 2
		return err
	}
	if s.root != nil && s.test.length(s.step, s.current.x) <= errorOverTol*s.opts.Tol {
		return errRoot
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
	floats.Scale(-1, s.balance.weigh(s.rhs, s.current.f))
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
	const fast = 0.5 // the share of the norm that is left by a step that makes good progress
	it.Eta, it.NextResidualNorm = 1-it.Alpha*(1-it.Forcing), s.balance.norm(s.trial)
	it.StepNorm, it.Elapsed = floats.Distance(s.trial.x, s.current.x, math.Inf(1)), time.Since(s.began)
	s.forcing.update(it)
	s.slow = s.trial.norm > fast*s.current.norm
	s.guard.troubled = it.Backtracks > 0 || it.NextResidualNorm > fast*it.ResidualNorm
	if s.balance.weights != nil {
		s.unweigh(&it)
	}
	s.current, s.trial = s.trial, s.current
	s.expectFullStep = it.Backtracks == 0
	s.remember(s.current)
	s.test.noteStep(s.step, s.current.x)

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
