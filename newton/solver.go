package newton

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/difference"
	"github.com/saddle/saddle/internal/method/nonmonotone"
)

// solver is the state of one run of Algorithm 2.1.
type solver struct {
	opts    Options
	observe Observer
	began   time.Time
	tally   Result // the counts and timings so far

	system       *evaluator
	jacobian     *jacobian
	inner        innerSolver
	window       *nonmonotone.Window
	forcing      forcing
	backtracking nonmonotone.Backtracking
	guard        guard
	balance      balance
	test         rootTest
	gauge        *difference.Gauge // made at first use

	current, trial *point
	best           point     // without its Jacobian
	root           *point    // the latest to pass the root test, or nil
	step, rhs      []float64 // s̄_k and −F(x_k)
	slow           bool      // the last iteration did not halve ‖F‖
	normAtNoise    float64   // ‖F‖ where its noise was last measured
	expectFullStep bool      // the last iteration did not backtrack
}

// newSolver is Step 1, from the system's own start unless there is another. It takes the place of an
// earlier solver of the same system, if that is not nil, and keeps its linear algebra.
func newSolver(system System, opts Options, start []float64, earlier *solver) (*solver, error) {
	s := cmp.Or(earlier, new(solver))
	*s = solver{
		jacobian: s.jacobian, inner: s.inner,
		opts: opts, began: time.Now(), window: nonmonotone.NewWindow(opts.Memory), expectFullStep: true,
		backtracking: nonmonotone.Backtracking{
			Beta: opts.Beta, ThetaMin: opts.ThetaMin, ThetaMax: opts.ThetaMax, MaxBacktracks: opts.MaxBacktracks,
		},
		guard: guard{patience: opts.Memory + extraPatience}, normAtNoise: math.Inf(1),
	}
	s.guard.restart()
	s.forcing = forcing{opts: &s.opts, term: opts.Eta}
	var err error
	if s.system, err = newEvaluator(system, &s.opts, &s.tally); err != nil {
		return nil, err
	}
	if len(start) > 0 {
		s.system.Start = start
	}
	if earlier == nil {
		if s.jacobian, err = newJacobian(s.system); err != nil {
			return nil, err
		}
		s.inner = innerSolvers[opts.Inner](&linearProblem{
			matrix: s.jacobian.matrix, order: len(s.system.Start), apply: s.jacobian.apply, opts: &s.opts, tally: &s.tally,
		})
	}
	s.jacobian.system, s.jacobian.weights = s.system, nil
	s.current, s.trial = s.system.newPoint(), s.system.newPoint()
	s.best = point{x: slices.Clone(s.current.x), f: slices.Clone(s.current.f), norm: math.NaN()}
	s.step, s.rhs = make([]float64, len(s.best.x)), make([]float64, len(s.best.x))
	s.test = newRootTest(len(s.step), opts.Tol)
	return s, nil
}

// start evaluates x_0 and reports Started.
func (s *solver) start(ctx context.Context) error {
	defined, err := s.system.evaluate(ctx, s.current, true, func(norm float64) bool { return norm > 0 })
	s.remember(s.current)
	if err != nil {
		return err
	}
	started := Started{
		Variables: len(s.step), JacobianEntries: s.system.Jacobian.Len(), Inner: s.opts.Inner,
		Threads: s.opts.Threads, ResidualNorm: s.current.norm,
	}
	if s.system.matrixFree() {
		started.Inner = InnerGMRES
	} else if started.Inner == InnerAuto {
		started.Inner = InnerDirect
	}
	if !defined {
		err = &verdict{Undefined, s.system.undefined + " at the start; start from another point"}
	} else if s.opts.CheckDerivatives {
		started.Warnings, err = s.system.checkJacobian(ctx, s.current)
	}
	if m, ok := s.inner.(*multigrid); ok && err == nil {
		err = cmp.Or(s.jacobian.linearize(ctx, s.current), m.plan(ctx))
		started.Inner = m.name()
	}
	if s.observe.Started != nil {
		s.observe.Started(started)
	}
	return err
}

// try makes x_k + α·step the trial point and returns its norm. That is NaN if F is undefined, or
// if accept would take the point, which is no root, and no step could leave it, for want of a Jacobian.
func (s *solver) try(ctx context.Context, alpha float64, accept func(norm float64) bool) (float64, error) {
	floats.AddScaledTo(s.trial.x, s.current.x, alpha, s.step)
	if vector.FirstNonFinite(s.trial.x) >= 0 || floats.Equal(s.trial.x, s.current.x) {
		s.system.undefined = ""
		return math.NaN(), ctx.Err()
	}
	// Asking for the Jacobian of a likely point at once saves a round trip to a remote system.
	likely := s.expectFullStep
	s.expectFullStep = false
	defined, err := s.system.evaluate(ctx, s.trial, likely, func(norm float64) bool { return norm > 0 && accept(s.balance.norm(s.trial)) })
	if !defined && (err != nil || math.IsNaN(s.trial.norm) || !s.passesNearby(s.trial, strict)) {
		return math.NaN(), err
	}
	if !defined {
		copy(s.trial.jacobian, s.current.jacobian)
	}
	return s.balance.norm(s.trial), nil
}

// remember keeps p if it is the best point so far.
func (s *solver) remember(p *point) {
	if p.norm < s.best.norm || math.IsNaN(s.best.norm) && !math.IsNaN(p.norm) {
		s.best.set(p)
	}
	if s.guard.remember(p, &s.balance) {
		s.test.noteBest(p.x)
	}
}

func (s *solver) checkLimits(ctx context.Context, k int) error {
	if k >= s.opts.MaxIter {
		return &verdict{IterationLimit, fmt.Sprintf("max_iter=%d was reached", s.opts.MaxIter)}
	}
	return ctx.Err()
}

// timed adds the time from now until its result is called to total.
func timed(total *time.Duration) func() {
	began := time.Now()
	return func() { *total += time.Since(began) }
}
