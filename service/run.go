package service

import (
	"context"
	"errors"
	"sync"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/service/internal/caller"
	"github.com/saddle/saddle/service/internal/solves"
)

// evaluator puts a question to the client of a problem with callbacks.
type evaluator = func(context.Context, *pb.EvaluationRequest) (*pb.EvaluationReply, error)

// emitter takes the events of a solve.
type emitter = func(*pb.SolveResponse) error

func (c call) solve(ctx context.Context, request *pb.SolveRequest, evaluate evaluator, send emitter) error {
	return c.watched(ctx, solves.NameOf(request), send, func(ctx context.Context, e engine.Engine, emit emitter) error {
		once := request
		e.Evaluate, request = evaluate, nil // so that it can be collected once it has been read
		return e.Solve(ctx, once, emit)
	})
}

// watched waits for a solve's turn and runs it. Its events are counted, logged and kept for watchers on their way to send.
func (c call) watched(ctx context.Context, name string, send emitter, run func(context.Context, engine.Engine, emitter) error) (err error) {
	s := c.server
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	record := s.solves.Add(caller.Identity(ctx), name, stop)
	defer func() {
		if stopped, ok := errors.AsType[*solves.Stopped](context.Cause(ctx)); ok && status.Code(err) == codes.Canceled {
			err = status.Errorf(codes.Canceled, "%v before it had a point to report", stopped)
		}
		s.solves.End(record, err)
	}()
	defer engine.Recover(&err)
	logSolveID(ctx, record.ID)
	_ = grpc.SetHeader(ctx, metadata.Pairs(wire.SolveHeader, record.ID)) // fails only if the call has already ended

	emit := func(event *pb.SolveResponse) error {
		s.metrics.Observe(event)
		if result := event.GetResult(); result != nil {
			s.conclude(ctx, result)
		}
		record.Record(event)
		return send(event)
	}
	e, err := c.start(ctx, func(waiting *pb.Waiting) error {
		return emit(&pb.SolveResponse{Event: &pb.SolveResponse_Waiting{Waiting: waiting}})
	})
	if status.Code(err) == codes.Canceled {
		return status.Error(codes.Canceled, "the solve was stopped while it waited for its turn")
	} else if err != nil {
		return err
	}
	s.log.InfoContext(ctx, "solving", append(logging.ExtractFields(ctx), "name", record.Run())...)
	return run(ctx, e, emit)
}

// start waits for the call's turn. It tells the client of that wait, and of any later one for memory.
func (c call) start(ctx context.Context, tell func(*pb.Waiting) error) (engine.Engine, error) {
	var telling sync.Mutex
	c.pass.OnWait = func(reason string) {
		telling.Lock()
		defer telling.Unlock()
		_ = tell(&pb.Waiting{Reason: reason}) // if it fails the call has ended, and so does the wait
	}
	return c.pass.Start(ctx)
}

// conclude says who cut a solve short, if not its caller, and logs its result.
func (s *Server) conclude(ctx context.Context, result *pb.Result) {
	switch stopped, ok := errors.AsType[*solves.Stopped](context.Cause(ctx)); {
	case result.Status != pb.Status_STATUS_CANCELLED:
	case ok:
		result.Message = stopped.Error()
	case s.overdue.Err() != nil:
		result.Message = "The server is shutting down; this is the best point so far."
	}
	s.log.InfoContext(ctx, "solved", append(logging.ExtractFields(ctx), "status", wire.Word(result.Status),
		"variables", len(result.X), "iterations", result.Iterations, "seconds", result.Timings.TotalSeconds)...)
}

func logSolveID(ctx context.Context, id string) { logging.AddFields(ctx, logging.Fields{"solve", id}) }
