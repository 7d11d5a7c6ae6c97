// Package engine is the one road of a solve: request → problem → solver → events.
// The gRPC service, the command line and job workers all take it, and it opens no
// connection. Its errors answer to status.Code as they would after a remote call.
package engine

import (
	"context"
	"time"

	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

// Engine says what one solve may use. The zero value has no limits.
type Engine struct {
	Limits limit.Limits
	// Threads is the most cores to use, whatever the request asks for; 0 leaves it to the request.
	Threads int
	// Reserve, if set, is asked for the memory of the workspace, and of each
	// factor, before it is allocated. An error from it ends the solve with that error.
	// It may wait until ctx ends, as it does at the time limit.
	Reserve func(ctx context.Context, bytes int64) error
	// Evaluate, if set, puts a request to the client of a Callbacks problem.
	// It must have done with the request's arrays when it returns.
	Evaluate func(context.Context, *pb.EvaluationRequest) (*pb.EvaluationReply, error)

	hessian model.HessianForm // what the request being loaded needs
	varying *varying          // likewise; nil if every parameter is a constant
}

// Solve runs a request and passes each event, whole, to emit, which may keep it. If the
// error is nil, the last event was the result. When ctx ends, the result holds the best point so far;
// while the problem is loading there is none, and the result is the only event.
// An error from emit ends the solve with that error. Solve shares the request's arrays, and changes none.
func (e Engine) Solve(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) (err error) {
	defer Recover(&err)
	began := time.Now()
	ctx, stop := e.limitTime(ctx, request.GetOptions())
	defer stop()
	out := &events{emit: emit, stop: stop}
	p, err := e.prepare(ctx, request)
	if interrupted(ctx, err) {
		return out.result(ctx, cancelled(), time.Since(began))
	} else if err != nil {
		return e.withoutIdleFlag(err)
	}
	return p.finish(ctx, began, out)
}

// cancelled is the result of a solve that has no point yet.
func cancelled() *pb.Result {
	return &pb.Result{Status: pb.Status_STATUS_CANCELLED, Message: "the solve was cancelled", Timings: new(pb.Timings)}
}

// Check reads a request as Solve would, and reports its first fault without solving it.
// A request that its time limit cuts short has none: Solve gives it a result.
func (e Engine) Check(ctx context.Context, request *pb.SolveRequest) (err error) {
	defer Recover(&err)
	limited, stop := e.limitTime(ctx, request.GetOptions())
	defer stop()
	if _, err = e.prepare(limited, request); interrupted(limited, err) {
		return status.FromContextError(ctx.Err()).Err()
	}
	return err
}

// confine fits settings to what the engine allows, and reports whether it shortened the time limit.
func (e Engine) confine(s *newton.Settings, reserve func(bytes int64) error) (shortened bool) {
	if e.Threads > 0 && (s.Threads == 0 || s.Threads > e.Threads) {
		s.Threads = e.Threads
	}
	var factors limit.Bytes // a factor that pivots asks again as it grows
	s.Reserve = func(bytes int64) error {
		factors += limit.Bytes(bytes)
		if err := limit.Check(factors, e.Limits.FactorBytes, limit.FactorFlag, "factorising needs at least %v"); err != nil {
			return err
		}
		return reserve(bytes)
	}
	if most := e.Limits.SolveTime; most > 0 && (s.MaxCPUTime == 0 || s.MaxCPUTime > most) {
		s.MaxCPUTime = most
		return true
	}
	return false
}
