package service

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/wire"
)

func (s *solverService) SolveDuplex(peer pb.SolverService_SolveDuplexServer) error {
	return s.server.handle(peer.Context(), func(ctx context.Context, c call) error {
		first, err := firstRequest(c, peer.Recv)
		if err != nil {
			return err
		}
		if first.GetSolve() == nil {
			return wire.Invalid("solve", "the first message must hold it")
		}
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		d := newDuplex(c, inParts(c, peer.Send), stop)
		go d.listen(func() error { return d.dispatch(peer.Recv) })
		err = d.run(ctx, first.GetSolve(), first.GetSkipProgress())
		if fault := d.fault.Load(); fault != nil {
			return *fault
		}
		return err
	})
}

// duplex is a solve whose client can talk back.
type duplex struct {
	call
	send    func(*pb.SolveDuplexResponse) error
	stop    context.CancelFunc
	asked   atomic.Bool // an evaluation awaits its reply
	replies chan *pb.EvaluationReply
	ended   chan struct{}         // closed when the client will send no more
	fault   atomic.Pointer[error] // what the client did wrong, if anything
}

func newDuplex(c call, send func(*pb.SolveDuplexResponse) error, stop context.CancelFunc) *duplex {
	return &duplex{call: c, send: send, stop: stop, replies: make(chan *pb.EvaluationReply, 1), ended: make(chan struct{})}
}

func (d *duplex) run(ctx context.Context, request *pb.SolveRequest, skipProgress bool) error {
	return d.solve(ctx, request, d.evaluate, func(event *pb.SolveResponse) error {
		if fault := d.fault.Load(); fault != nil {
			return *fault
		}
		if skipProgress && event.GetIteration() != nil {
			return nil
		}
		return d.send(&pb.SolveDuplexResponse{Message: &pb.SolveDuplexResponse_Event{Event: event}})
	})
}

// listen reads the client's side to its end. A fault there stops the solve.
func (d *duplex) listen(dispatch func() error) {
	var err error
	defer close(d.ended)
	defer func() {
		if !errors.Is(err, io.EOF) {
			d.fault.Store(&err)
			d.stop()
		}
	}()
	defer engine.Recover(&err)
	err = dispatch()
}

func (d *duplex) dispatch(receive func() (*pb.SolveDuplexRequest, error)) error {
	for {
		request, err := wire.ReceiveChunks(receive, d.pass.Upload)
		switch {
		case err != nil:
			return err
		case request.GetStop() != nil:
			d.stop()
		case request.GetReply() == nil:
			return wire.Invalid("message", "only reply or stop may follow the first message; make a new call for a new problem")
		default:
			if err := d.take(request.GetReply()); err != nil {
				return err
			}
		}
	}
}

func (d *duplex) take(reply *pb.EvaluationReply) error {
	if !d.asked.CompareAndSwap(true, false) {
		return wire.Invalid("reply", "no evaluation is open; send one reply to each evaluate")
	}
	select {
	case d.replies <- reply:
	default: // an earlier reply came too late to be taken, so the solve is ending
	}
	return nil
}

// forgetEvaluation drops one that a stopped solve left open, and any reply to it.
func (d *duplex) forgetEvaluation() {
	d.asked.Store(false)
	select {
	case <-d.replies:
	default:
	}
}

func (d *duplex) evaluate(ctx context.Context, request *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// gRPC forbids changing a message once it is sent, and the solver will reuse these arrays.
	request.X, request.RowWeights = slices.Clone(request.X), slices.Clone(request.RowWeights)
	d.asked.Store(true)
	if err := d.send(&pb.SolveDuplexResponse{Message: &pb.SolveDuplexResponse_Evaluate{Evaluate: request}}); err != nil {
		return nil, err
	}
	defer d.watchdog.Wait("answer an evaluation")()
	select {
	case reply := <-d.replies:
		return reply, nil
	case <-ctx.Done():
	case <-d.ended:
	}
	select {
	case reply := <-d.replies: // it came just before the end
		return reply, nil
	default:
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, status.Error(codes.Aborted, "the client closed its side of the stream while an evaluation was open")
}
