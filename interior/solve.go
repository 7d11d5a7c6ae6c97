package interior

import (
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/saddle/saddle/interior/internal/differences"
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/safeguarded"
	"github.com/saddle/saddle/interior/internal/sensitivity"
	"github.com/saddle/saddle/interior/internal/start"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/internal/method/difference"
	"github.com/saddle/saddle/newton"
)

var errTimeLimit = errors.New("max_cpu_time was reached")

// restated is a Problem of package model that has another form to solve, and maps the results back.
type restated interface {
	Redescribed(d Description) Problem
	SolveRestated(ctx context.Context, opts Options, observe Observer) (Result, error)
}

// Solve finds a local solution of the problem.
//
// A limit, an infeasible model or the end of ctx is a Result, with the best
// point found. An error means bad input, or an error from the problem itself.
func Solve(ctx context.Context, problem Problem, opts Options, observe Observer) (Result, error) {
	s, err := NewSession(problem, opts)
	if err != nil {
		return Result{}, err
	}
	return s.Solve(ctx, observe)
}

// solver is what the solves of one structure share.
type solver struct {
	user      *adapter
	workspace *loop.Workspace
	analysis  *sensitivity.Analysis // made at first use
	settled   bool                  // it is that of the latest answer

	// Each solve renews these, so that it allocates only its result.
	run    *loop.Run
	auto   *safeguarded.Mode
	work   system.Work
	report reporter
}

func (s *solver) solve(ctx context.Context, opts Options, keepsUnits bool, observe Observer, began time.Time) (Result, error) {
	ctx, cancel := opts.limitTime(ctx)
	defer cancel()
	_ = ctx.Done() // makes its channel now, so that no iteration allocates

	s.user.calls, s.user.spent, s.settled = 0, 0, false
	s.beginRun(opts, keepsUnits)
	defer s.endRun()
	s.report = reporter{run: s.run, user: s.user, opts: opts, observe: observe, began: began}
	s.report.listen()
	end, err := opts.verdictOf(ctx, s.run.Solve(ctx, s.mode(opts)))
	if err != nil {
		return Result{}, err
	}
	return s.report.result(end), nil
}

func (s *solver) beginRun(opts Options, keepsUnits bool) {
	settings := opts.settings()
	settings.KeepsUnits, s.work = keepsUnits, system.Work{}
	if s.run == nil {
		s.run = s.workspace.NewRun(opts.model(s.user), settings, &s.work)
	} else {
		s.run.Renew(opts.model(s.user), settings, &s.work)
	}
}

// endRun lets go of the observer, and of what only this solve needed.
func (s *solver) endRun() {
	if s.report = (reporter{}); s.auto != nil {
		s.auto.Renew()
	}
}

func (o Options) newSolver(user *adapter) (*solver, error) {
	if user.description.Supplies == form.Values {
		if err := user.completePattern(o.Reserve); err != nil {
			return nil, err
		}
	}
	d := o.model(user).Describe()
	secant := o.Hessian == HessianLBFGS || d.Supplies < form.Hessians
	if secant && o.Reserve != nil {
		if err := o.Reserve(loop.WorkspaceBytes(0, system.SecantEntries(len(d.Start)))); err != nil {
			return nil, err
		}
	}
	structure, err := loop.NewStructure(d, secant)
	if err != nil {
		return nil, err
	}
	return &solver{user: user, workspace: structure.NewWorkspace(d, o.innerKind(), o.innerConfig())}, nil
}

// model stands finite differences in for the derivatives that the user lacks. Their steps are those of one solve.
func (o Options) model(user *adapter) form.Model {
	if user.description.Supplies > form.Values {
		return user
	}
	return differences.Estimate(user, difference.Steps{Absolute: o.DifferenceStep, Relative: o.DifferenceRelativeStep})
}

func (o Options) settings() loop.Settings {
	return loop.Settings{
		Settings: o.Settings, DeltaMax: o.DeltaMax, WarmStart: o.WarmStart, BoundPush: o.BoundPush,
		Scaling: map[Scaling]start.Method{ScalingUser: start.FromUser, ScalingNone: start.Unscaled}[o.Scaling],
		Tolerances: judge.Tolerances{
			Tol: o.Tol, Acceptable: o.AcceptableTol, Violation: o.ConstrViolTol, Dual: o.DualInfTol, Complementarity: o.ComplInfTol,
		},
	}
}

func (s *solver) mode(o Options) loop.Mode {
	if o.Mode == newton.Auto {
		if s.auto == nil {
			s.auto = safeguarded.New(s.run)
		}
		return s.auto
	}
	return loop.NewPaper(s.run, loop.Parameters{
		Theta: o.Theta, Tau1: o.Tau1, Tau2: o.Tau2, DeltaTilde: o.DeltaTilde, SigmaMin: o.SigmaMin, SigmaMax: o.SigmaMax, MuShare: o.MuShare,
	})
}

// resolved checks the options, and fills in those that depend on the machine or on each other.
func (o Options) resolved() (Options, error) {
	if cores := runtime.GOMAXPROCS(0); o.Threads == 0 || o.Threads > cores && o.Threads <= 1024 {
		o.Threads = cores
	}
	option.Complete(&o)
	err := o.check()
	o.AcceptableTol = max(o.AcceptableTol, o.Tol)
	return o, err
}

func (o Options) limitTime(ctx context.Context) (context.Context, context.CancelFunc) {
	if o.MaxCPUTime == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, o.MaxCPUTime, errTimeLimit)
}

// verdictOf turns what ended the loop into a verdict, unless it was a fault.
func (o Options) verdictOf(ctx context.Context, err error) (*judge.Verdict, error) {
	if end, ok := errors.AsType[*judge.Verdict](err); ok {
		return end, nil
	}
	switch cause := context.Cause(ctx); {
	case cause == nil:
		return nil, err
	case errors.Is(cause, errTimeLimit):
		return judge.Conclude(newton.TimeLimit, "the time limit of %v was reached; raise max_cpu_time", o.MaxCPUTime), nil
	default:
		return judge.Conclude(newton.Cancelled, "the solve was cancelled"), nil
	}
}
