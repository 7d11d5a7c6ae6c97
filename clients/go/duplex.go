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
	"github.com/saddle/saddle/internal/api/wire"
)

// stopGrace is how long a server that is asked to stop has to send its best point.
const stopGrace = 5 * time.Second

var errNoResult = status.Error(codes.Internal, "the server ended the stream without a result")

// evaluator answers the server's questions about a model.
type evaluator func(context.Context, *pb.EvaluationRequest) (*pb.EvaluationReply, error)

// exchange runs one solve to its result, or until yield returns false.
func (c *Client) exchange(ctx context.Context, request *pb.SolveRequest, evaluate evaluator, yield func(*pb.SolveResponse) bool) error {
	if request.GetCallbacks() != nil && evaluate == nil {
		return wire.Invalid("callbacks", "a request cannot answer them; pass the model to Solve or SolveEquations")
	}
	callCtx, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()
	d, err := c.open(ctx, callCtx, hangUp, request)
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() {
		time.AfterFunc(stopGrace, hangUp)
		_ = d.send(&pb.SolveDuplexRequest{Message: &pb.SolveDuplexRequest_Stop{Stop: &pb.Stop{}}}) // Recv reports any failure
	})()
	for {
		response, err := wire.ReceiveParts(d.stream.Recv)
		switch event := response.GetEvent(); {
		case errors.Is(err, io.EOF):
			return errNoResult
		case err != nil:
			return err
		case response.GetEvaluate() != nil && evaluate != nil:
			if err := d.answer(ctx, evaluate, response.GetEvaluate()); err != nil {
				return err
			}
		case event.GetResult() != nil:
			_, _ = d.stream.Recv() // the call's status, so that the server does not see a cancellation
			yield(event)
			return nil
		case event.GetEvent() != nil && !yield(event):
			return nil
		}
	}
}

// duplex is an open SolveDuplex call.
type duplex struct {
	stream  pb.SolverService_SolveDuplexClient
	sending sync.Mutex
}

// open starts the call and sends the request. Until that is done there is no point
// to wait for, so the end of ctx hangs up.
func (c *Client) open(ctx, callCtx context.Context, hangUp func(), request *pb.SolveRequest) (*duplex, error) {
	if err := ctx.Err(); err != nil {
		return nil, status.FromContextError(err).Err()
	}
	defer context.AfterFunc(ctx, hangUp)()
	stream, err := c.solver.SolveDuplex(callCtx)
	if err != nil {
		return nil, err
	}
	d := &duplex{stream: stream}
	return d, d.send(&pb.SolveDuplexRequest{Message: &pb.SolveDuplexRequest_Solve{Solve: request}})
}

func (d *duplex) send(request *pb.SolveDuplexRequest) error {
	d.sending.Lock()
	defer d.sending.Unlock()
	return unlessEnded(wire.SendChunks(request, d.stream.Send))
}

// unlessEnded drops the error by which Send says that the server has ended the call: Recv tells why.
func unlessEnded(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (d *duplex) answer(ctx context.Context, evaluate evaluator, request *pb.EvaluationRequest) error {
	if ctx.Err() != nil {
		return nil // the server is being told to stop, and needs no reply
	}
	reply, err := evaluate(ctx, request)
	switch {
	case ctx.Err() != nil:
		return nil
	case err != nil:
		return err
	}
	return d.send(&pb.SolveDuplexRequest{Message: &pb.SolveDuplexRequest_Reply{Reply: reply}})
}
