package service

import (
	"cmp"
	"context"
	"errors"

	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/jobs"
)

// check reads a problem as a worker will, so that its faults reach the caller now and not in a failed job.
func (s *jobService) check(ctx context.Context, pass *admission.Pass, request *pb.SubmitJobRequest) error {
	if err := jobs.Validate(request); err != nil {
		return err
	}
	select {
	case s.checking <- struct{}{}:
		defer func() { <-s.checking }()
	case <-ctx.Done():
		return status.FromContextError(ctx.Err()).Err()
	}
	hold := func(_ context.Context, bytes int64) error { return pass.Hold(bytes) }
	err := checkSolve(ctx, engine.Engine{Limits: s.server.limits, Threads: 1, Reserve: hold}, request.Solve)
	if errors.Is(err, admission.ErrCrowded) {
		return nil // a busy server is what the queue is for; the worker will find any fault
	}
	if fault, ok := errors.AsType[*wire.FieldError](err); ok {
		return &wire.FieldError{Field: "solve." + fault.Field, Err: fault.Err}
	}
	return err
}

// checkSolve is e.Check, but does not build an example, whose grid matters only to its size. That is
// checked before its memory is reserved, and the rest is the same on a small grid.
func checkSolve(ctx context.Context, e engine.Engine, request *pb.SolveRequest) error {
	const smallGrid = 4
	if request.GetExample().GetGrid() <= smallGrid || request.WarmStart != nil {
		return e.Check(ctx, request)
	}
	sizing, fits := e, errors.New("the example fits")
	sizing.Reserve = func(ctx context.Context, bytes int64) error { return cmp.Or(e.Reserve(ctx, bytes), fits) }
	if err := sizing.Check(ctx, request); !errors.Is(err, fits) {
		return err
	}
	small := proto.CloneOf(request)
	small.GetExample().Grid, e.Reserve = smallGrid, nil
	return e.Check(ctx, small)
}
