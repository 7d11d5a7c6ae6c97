package saddle

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
)

// Session is a problem that stays on the server, to be solved again as its parameters and bounds change.
// One goroutine uses it at a time. After an error it can go on, unless the server has ended it. Close it when done.
type Session struct {
	// Opened holds the sizes, names and warnings of the problem.
	Opened *pb.SessionOpened

	stream   pb.SolverService_SessionClient
	hangUp   context.CancelFunc
	evaluate evaluator
	sending  sync.Mutex
	ended    error
}

// OpenSession loads a problem that is data. Only the parameters of formulas that varying names
// can change; by default that is all. The session outlives ctx.
func (c *Client) OpenSession(ctx context.Context, request *pb.SolveRequest, varying ...string) (*Session, error) {
	if request.GetCallbacks() != nil {
		return nil, wire.Invalid("callbacks", "a request cannot answer them; pass the model to NewSession")
	}
	return c.openSession(ctx, &pb.SessionOpen{Request: request, Varying: varying}, nil)
}

// NewSession is [interior.NewSession] on the server. The problem is called on the goroutine that uses the session, which outlives ctx.
func (c *Client) NewSession(ctx context.Context, problem interior.Problem, opts interior.Options) (*Session, error) {
	request, err := problemRequest(problem.Describe(), opts)
	if err != nil {
		return nil, err
	}
	return c.openSession(ctx, &pb.SessionOpen{Request: request}, problemEvaluator(problem, problem.Describe()))
}

func (c *Client) openSession(ctx context.Context, open *pb.SessionOpen, evaluate evaluator) (_ *Session, err error) {
	callCtx, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, hangUp)()
	s := &Session{hangUp: hangUp, evaluate: evaluate}
	var response *pb.SessionResponse
	if s.stream, err = c.solver.Session(callCtx); err == nil {
		response, err = s.exchange(ctx, &pb.SessionRequest{Message: &pb.SessionRequest_Open{Open: open}}, nil)
	}
	if err != nil {
		hangUp()
		return nil, err
	}
	s.Opened = response.GetOpened()
	return s, nil
}

// Solve makes the changes, which may be nil, and solves. See hears each event before the result, unless it is nil.
// When ctx ends the solve stops, with a result of STATUS_CANCELLED that holds the best point so far.
func (s *Session) Solve(ctx context.Context, changes *pb.SessionSolve, see func(*pb.SolveResponse)) (*pb.Result, error) {
	solve := wire.Shallow(changes)
	solve.SkipProgress = solve.SkipProgress || see == nil
	response, err := s.exchange(ctx, &pb.SessionRequest{Message: &pb.SessionRequest_Solve{Solve: solve}}, see)
	result := response.GetEvent().GetResult()
	if result != nil {
		result.VariableNames, result.RowNames = s.Opened.GetVariableNames(), s.Opened.GetRowNames()
	}
	return result, err
}

// Sensitivity is [interior.Session.Sensitivity].
func (s *Session) Sensitivity(ctx context.Context, inputs ...string) (interior.Sensitivity, error) {
	return s.differentiate(ctx, &pb.SensitivityRequest{Inputs: inputs})
}

// Adjoint is [interior.Session.Adjoint].
func (s *Session) Adjoint(ctx context.Context, weights interior.Outputs, inputs ...string) (interior.Sensitivity, error) {
	return s.differentiate(ctx, &pb.SensitivityRequest{Inputs: inputs, Weights: &pb.Weights{
		Objective: weights.Objective, X: weights.X, RowDuals: weights.Duals.Row, LowerDuals: weights.Duals.Lower, UpperDuals: weights.Duals.Upper,
	}})
}

func (s *Session) differentiate(ctx context.Context, request *pb.SensitivityRequest) (interior.Sensitivity, error) {
	response, err := s.exchange(ctx, &pb.SessionRequest{Message: &pb.SessionRequest_Sensitivity{Sensitivity: request}}, nil)
	return wire.ToSensitivity(response.GetSensitivity()), err
}

// Close frees the problem on the server.
func (s *Session) Close() {
	if s.ended == nil && s.stream.CloseSend() == nil {
		defer time.AfterFunc(stopGrace, s.hangUp).Stop()
		_, _ = s.stream.Recv() // the call's status, so that the server does not see a cancellation
	}
	s.ended = status.Error(codes.FailedPrecondition, "the session is closed")
	s.hangUp()
}

// exchange sends a request, and returns the response that ends it.
func (s *Session) exchange(ctx context.Context, request *pb.SessionRequest, see func(*pb.SolveResponse)) (*pb.SessionResponse, error) {
	if s.ended != nil {
		return nil, s.ended
	}
	if err := s.send(request); err != nil {
		return nil, err
	}
	defer s.stopWhenDone(ctx)()
	var failure error // of the problem, which the server's refusal only echoes
	for {
		response, err := wire.ReceiveParts(s.stream.Recv)
		switch event, refusal := response.GetEvent(), response.GetRefusal(); {
		case errors.Is(err, io.EOF):
			s.ended = errNoResult
			return nil, s.ended
		case err != nil:
			s.ended = err
			return nil, err
		case refusal != nil && failure != nil:
			return nil, failure
		case refusal != nil:
			return nil, status.Error(codes.Code(refusal.Code), refusal.Message)
		case response.GetEvaluate() != nil && s.evaluate != nil:
			failure = s.answer(ctx, response.GetEvaluate())
		case response.GetOpened() != nil || response.GetSensitivity() != nil || event.GetResult() != nil:
			return response, nil
		case event.GetEvent() != nil && see != nil:
			see(event)
		}
	}
}

// stopWhenDone asks the server to stop when ctx ends. Once the result has been called, no stop can reach a later request.
func (s *Session) stopWhenDone(ctx context.Context) (over func()) {
	sent := make(chan *time.Timer, 1)
	prevent := context.AfterFunc(ctx, func() {
		grace := time.AfterFunc(stopGrace, s.hangUp)
		_ = s.send(&pb.SessionRequest{Message: &pb.SessionRequest_Stop{Stop: &pb.Stop{}}}) // Recv reports any failure
		sent <- grace
	})
	return func() {
		if !prevent() {
			(<-sent).Stop()
		}
	}
}

// answer returns any error of the problem, which it has told the server of.
func (s *Session) answer(ctx context.Context, request *pb.EvaluationRequest) error {
	if ctx.Err() != nil {
		return nil // the server is being told to stop, and needs no reply
	}
	reply, err := s.evaluate(ctx, request)
	if ctx.Err() != nil {
		return nil
	}
	if err != nil {
		reply = &pb.EvaluationReply{Failure: &pb.EvaluationReply_Error{Error: wire.Brief(err.Error())}}
	}
	_ = s.send(&pb.SessionRequest{Message: &pb.SessionRequest_Reply{Reply: reply}}) // Recv reports any failure
	return err
}

func (s *Session) send(request *pb.SessionRequest) error {
	s.sending.Lock()
	defer s.sending.Unlock()
	return unlessEnded(wire.SendChunks(request, s.stream.Send))
}
