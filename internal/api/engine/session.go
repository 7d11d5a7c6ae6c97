package engine

import (
	"cmp"
	"context"
	"errors"
	"time"

	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/ledger"
)

// sessionBytes is what a session holds however small its problem: its goroutines, buffers and options. Empirical.
const sessionBytes = 64 << 10

// Session is a problem that has been loaded, to be solved many times. One goroutine uses it at a time.
// After any error but a *PanicError, it can go on.
type Session struct {
	engine  Engine
	plan    *plan
	options *pb.Options

	// What a change can make the problem from again.
	blocks    *pb.Blocks
	callbacks *pb.Callbacks
	reloads   *ledger.Ledger
}

// Open loads a problem. The session keeps e, whose Reserve and Evaluate must serve it to its end.
func (e Engine) Open(ctx context.Context, open *pb.SessionOpen) (_ *Session, _ *pb.SessionOpened, err error) {
	defer Recover(&err)
	request := open.GetRequest()
	switch {
	case request.GetSensitivity() != nil:
		return nil, nil, wire.Invalid("sensitivity", "a session takes it as a request of its own, after a solve")
	case len(open.GetVarying()) > 0 && request.GetFormulas() == nil:
		return nil, nil, wire.Invalid("open.varying", "only formulas declare parameters; leave it out, as any fixed variable can vary")
	}
	limited, stop := e.limitTime(ctx, nil)
	defer stop()
	e.varying = &varying{open.GetVarying()}
	p, err := e.prepare(limited, request)
	if err == nil {
		err = cmp.Or(e.reserve(limited, sessionBytes), p.open())
	}
	if interrupted(limited, err) {
		return nil, nil, status.FromContextError(limited.Err()).Err()
	} else if err != nil {
		return nil, nil, e.withoutIdleFlag(err)
	}
	s := &Session{engine: e, plan: p, options: request.GetOptions(), blocks: request.GetBlocks(), callbacks: request.GetCallbacks()}
	s.reloads = ledger.New(func(bytes int64) error { return e.reserve(p.turn, bytes) })
	n, m := p.sizes()
	opened := &pb.SessionOpened{Variables: int32(n), Rows: int32(m), Warnings: wire.Texts(p.warnings), TimeoutSeconds: e.Limits.SessionTimeout.Seconds()}
	opened.VariableNames, opened.RowNames = p.names()
	p.warnings, p.nameless = nil, true
	return s, opened, nil
}

// Solve makes the changes, and then is Engine.Solve. Its result has no names.
func (s *Session) Solve(ctx context.Context, solve *pb.SessionSolve, emit func(*pb.SolveResponse) error) (err error) {
	defer Recover(&err)
	began := time.Now()
	ctx, stop := s.engine.limitTime(ctx, s.options)
	defer stop()
	s.plan.turn = ctx
	if err := s.change(context.WithoutCancel(ctx), solve); err != nil { // a solve that is stopped at once has its changes too
		return statusOfEnd(ctx, err)
	}
	return s.plan.finish(ctx, began, &events{emit: emit, stop: stop})
}

// Sensitivity differentiates the latest answer.
func (s *Session) Sensitivity(ctx context.Context, request *pb.SensitivityRequest) (_ *pb.Sensitivity, err error) {
	defer Recover(&err)
	ctx, stop := s.engine.limitTime(ctx, nil)
	defer stop()
	s.plan.turn = ctx
	found, err := s.plan.differentiate(ctx, request)
	return found, statusOfEnd(ctx, err)
}

// statusOfEnd gives an error that is just the end of ctx its code, and its cause.
func statusOfEnd(ctx context.Context, err error) error {
	if !interrupted(ctx, err) {
		return err
	}
	if cause, ok := errors.AsType[*timeUp](context.Cause(ctx)); ok {
		return status.Error(status.FromContextError(ctx.Err()).Code(), cause.message)
	}
	return status.FromContextError(ctx.Err()).Err()
}
