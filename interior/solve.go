package interior

import (
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/saddle/saddle/newton"
)

var errTimeLimit = errors.New("max_cpu_time was reached")

// restated is a Problem of package model that has another form to solve, and maps the results back.
type restated interface {
	SolveRestated(ctx context.Context, opts Options, observe Observer) (Result, error)
}

// Solve finds a local solution of the problem by Algorithm 3.1.
//
// A limit, an infeasible model or the end of ctx is a Result, with the best
// point found. An error means bad input, or an error from the problem itself.
func Solve(ctx context.Context, problem Problem, opts Options, observe Observer) (Result, error) {
	if p, ok := problem.(restated); ok {
		return p.SolveRestated(ctx, opts, observe)
	}
	w := &work{began: time.Now()}
	opts, err := opts.resolved()
	if err != nil {
		return Result{}, err
	}
	if err := problem.Describe().validate(); err != nil {
		return Result{}, err
	}
	ctx, cancel := opts.limitTime(ctx)
	defer cancel()

	s, err := newSolver(problem, opts, w)
	if err != nil {
		return Result{}, err
	}
	s.observe = observe
	end, err := s.verdictOf(ctx, s.run(ctx))
	if err != nil {
		return Result{}, err
	}
	return s.result(end), nil
}

// resolved checks the options, and fills in those that depend on the machine or on each other.
func (o Options) resolved() (Options, error) {
	if cores := runtime.GOMAXPROCS(0); o.Threads == 0 || o.Threads > cores && o.Threads <= 1024 {
		o.Threads = cores
	}
	err := o.check()
	o.AcceptableTol = max(o.AcceptableTol, o.Tol)
	return o, err
}

func (o Options) limitTime(ctx context.Context) (context.Context, context.CancelFunc) {
	if o.MaxCPUTime == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, o.MaxCPUTime, errTimeLimit)
}

// verdictOf turns what ended the loop into a verdict, unless it was a fault.
func (s *solver) verdictOf(ctx context.Context, err error) (*verdict, error) {
	if end, ok := errors.AsType[*verdict](err); ok {
		return end, nil
	}
	switch cause := context.Cause(ctx); {
	case cause == nil:
		return nil, err
	case errors.Is(cause, errTimeLimit):
		return conclude(newton.TimeLimit, "the time limit of %v was reached; raise max_cpu_time", s.opts.MaxCPUTime), nil
	default:
		return conclude(newton.Cancelled, "the solve was cancelled"), nil
	}
}
