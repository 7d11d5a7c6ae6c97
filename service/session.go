package service

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/solves"
)

func (s *solverService) Session(peer pb.SolverService_SessionServer) error {
	return s.server.handle(peer.Context(), func(ctx context.Context, c call) error {
		first, err := firstRequest(c, peer.Recv)
		if err != nil {
			return err
		}
		if first.GetOpen() == nil {
			return wire.Invalid("open", "the first message must hold it")
		}
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		session := newSession(c, inParts(c, peer.Send), stop)
		go session.listen(func() error { return session.dispatch(ctx, peer.Recv) })
		if err = session.open(ctx, first.GetOpen()); err == nil {
			err = session.serve(ctx)
		}
		if fault := session.fault.Load(); fault != nil {
			return *fault
		}
		return err
	})
}

// session is a problem that stays loaded. It has a turn only while it works on a request.
type session struct {
	*duplex
	respond func(*pb.SessionResponse) error
	tasks   chan task
	loaded  *engine.Session
	name    string
}

// task is a request, with the context that a Stop ends.
type task struct {
	ctx     context.Context
	stop    context.CancelFunc
	request *pb.SessionRequest
}

func newSession(c call, send func(*pb.SessionResponse) error, stop context.CancelFunc) *session {
	ask := func(r *pb.SolveDuplexResponse) error {
		return send(&pb.SessionResponse{Message: &pb.SessionResponse_Evaluate{Evaluate: r.GetEvaluate()}})
	}
	return &session{duplex: newDuplex(c, ask, stop), respond: send, tasks: make(chan task)}
}

// dispatch reads no further than one request ahead of the work.
func (s *session) dispatch(ctx context.Context, receive func() (*pb.SessionRequest, error)) error {
	stopLatest := func() {}
	for {
		request, err := wire.ReceiveChunks(receive, s.pass.Upload)
		switch {
		case err != nil:
			return err
		case request.GetStop() != nil:
			stopLatest()
		case request.GetReply() != nil:
			if err := s.take(request.GetReply()); err != nil {
				return err
			}
		case request.GetSolve() == nil && request.GetSensitivity() == nil:
			return wire.Invalid("message", "only solve, sensitivity, reply or stop may follow open; make a new call for a new problem")
		default:
			t := task{request: request}
			t.ctx, t.stop = context.WithCancel(ctx)
			select {
			case s.tasks <- t:
				stopLatest = t.stop
			case <-ctx.Done():
				return io.EOF
			}
		}
	}
}

func (s *session) open(ctx context.Context, open *pb.SessionOpen) error {
	e, err := s.start(ctx, s.tell)
	if err != nil {
		return err
	}
	e.Evaluate, s.name = s.evaluate, solves.NameOf(open.GetRequest())
	var opened *pb.SessionOpened
	if s.loaded, opened, err = e.Open(ctx, open); err != nil {
		return err
	}
	s.server.log.InfoContext(ctx, "session opened", append(logging.ExtractFields(ctx), "name", s.name, "variables", opened.Variables)...)
	s.pass.Rest()
	return s.respond(&pb.SessionResponse{Message: &pb.SessionResponse_Opened{Opened: opened}})
}

func (s *session) serve(ctx context.Context) error {
	timeout := s.server.limits.SessionTimeout
	idle := time.NewTimer(timeout)
	defer idle.Stop()
	for {
		if idle.Reset(timeout); timeout == 0 {
			idle.Stop()
		}
		select {
		case t := <-s.tasks:
			if err := s.work(t); err != nil {
				return err
			}
		case <-s.ended:
			return nil
		case <-s.server.draining.Done():
			return admission.ErrClosed
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		case <-idle.C:
			return status.Errorf(codes.Aborted, "the session was idle for %v (--%s); open another", timeout, limit.SessionFlag)
		}
	}
}

// work serves one request. It returns only an error that ends the session.
func (s *session) work(t task) error {
	defer t.stop()
	s.forgetEvaluation()
	err := s.server.throttle.Limit(t.ctx)
	if solve := t.request.GetSolve(); err == nil && solve != nil {
		err = s.solveAgain(t.ctx, solve)
	} else if err == nil {
		err = s.differentiate(t.ctx, t.request.GetSensitivity())
	}
	s.pass.Rest()
	if err == nil || errors.Is(err, admission.ErrClosed) || errors.As(err, new(*engine.PanicError)) {
		return err
	}
	fault := status.Convert(err)
	refusal := &pb.Refusal{Code: int32(fault.Code()), Message: fault.Message()}
	if bad, ok := errors.AsType[*wire.FieldError](err); ok {
		refusal.Field = wire.Brief(bad.Field)
	}
	s.server.log.InfoContext(t.ctx, "refused", append(logging.ExtractFields(t.ctx), "code", fault.Code().String(), "error", fault.Message())...)
	return s.respond(&pb.SessionResponse{Message: &pb.SessionResponse_Refusal{Refusal: refusal}}) // which fails if err was a send's
}

func (s *session) solveAgain(ctx context.Context, solve *pb.SessionSolve) error {
	ctx = logging.InjectFields(ctx, nil) // a copy, to take this solve's id
	send := func(event *pb.SolveResponse) error {
		if started := event.GetStarted(); solve.SkipProgress && (event.GetIteration() != nil || started != nil && len(started.Warnings) == 0) {
			return nil
		}
		return s.sendEvent(event)
	}
	return s.watched(ctx, s.name, send, func(ctx context.Context, _ engine.Engine, emit emitter) error {
		return s.loaded.Solve(ctx, solve, emit)
	})
}

func (s *session) differentiate(ctx context.Context, request *pb.SensitivityRequest) error {
	if _, err := s.start(ctx, s.tell); err != nil {
		return err
	}
	found, err := s.loaded.Sensitivity(ctx, request)
	if err != nil {
		return err
	}
	s.server.log.InfoContext(ctx, "differentiated", append(logging.ExtractFields(ctx), "inputs", len(found.Inputs), "seconds", found.ElapsedSeconds)...)
	return s.respond(&pb.SessionResponse{Message: &pb.SessionResponse_Sensitivity{Sensitivity: found}})
}

func (s *session) tell(waiting *pb.Waiting) error {
	return s.sendEvent(&pb.SolveResponse{Event: &pb.SolveResponse_Waiting{Waiting: waiting}})
}

func (s *session) sendEvent(event *pb.SolveResponse) error {
	return s.respond(&pb.SessionResponse{Message: &pb.SessionResponse_Event{Event: event}})
}
