package route

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/limit"
)

// Listener hears each event of a solve, the result included. An error from it ends the solve.
type Listener func(*pb.SolveResponse) error

var errTimeIsUp = errors.New("max_cpu_time was reached")

// Solve runs a request to its result. When ctx ends, that is the best point so far.
// The request's max_cpu_time counts from began, so it covers reading the model too.
func (s *Server) Solve(ctx context.Context, began time.Time, request *pb.SolveRequest, listen Listener) (result *pb.Result, err error) {
	if deadline, ok := Deadline(began, request.GetOptions()); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadlineCause(ctx, deadline, errTimeIsUp)
		defer cancel()
	}
	emit := func(event *pb.SolveResponse) error {
		result = event.GetResult()
		if result.GetStatus() == pb.Status_STATUS_CANCELLED && errors.Is(context.Cause(ctx), errTimeIsUp) {
			result.Status, result.Message = pb.Status_STATUS_TIME_LIMIT, errTimeIsUp.Error()
		}
		return listen(event)
	}
	if s.Address != "" {
		err = s.solveRemotely(ctx, request, emit)
	} else {
		err = s.solveLocally(ctx, request, emit)
	}
	// A call that is cut off before the server has the request brings no result.
	if code := status.Code(err); (code == codes.Canceled || code == codes.DeadlineExceeded) && errors.Is(context.Cause(ctx), errTimeIsUp) {
		err = emit(&pb.SolveResponse{Event: &pb.SolveResponse_Result{Result: &pb.Result{Status: pb.Status_STATUS_CANCELLED}}})
	}
	return result, err
}

// Deadline returns when the max_cpu_time of options runs out, if it ever does.
func Deadline(began time.Time, options *pb.Options) (deadline time.Time, ok bool) {
	seconds := options.GetMaxCpuTime()
	return began.Add(time.Duration(seconds * float64(time.Second))), seconds > 0 && seconds < math.MaxInt32
}

func (s *Server) solveLocally(ctx context.Context, request *pb.SolveRequest, emit Listener) error {
	if *s != (Server{}) {
		return errors.New("a token file or a TLS setting is given, but no server; give its address too")
	}
	// The only limit is the machine, which turns a claim of two billion variables into an error.
	memory := limit.Memory()
	var reserved atomic.Int64
	local := engine.Engine{Limits: limit.Limits{UploadBytes: memory}, Reserve: func(_ context.Context, bytes int64) error {
		if total := reserved.Add(bytes); limit.Bytes(total) > memory {
			return status.Errorf(codes.ResourceExhausted, "the solve needs at least %.1f GiB of memory, and this process can use %.1f GiB",
				float64(total)/(1<<30), float64(memory)/(1<<30))
		}
		return nil
	}}
	return local.Solve(ctx, request, emit)
}

func (s *Server) solveRemotely(ctx context.Context, request *pb.SolveRequest, emit Listener) error {
	client, err := s.Client()
	if err != nil {
		return err
	}
	defer client.Close()
	for event, err := range client.Events(ctx, request) {
		if err != nil {
			return s.Advise(err)
		}
		if err := emit(event); err != nil {
			return err
		}
	}
	return nil
}

// Advise adds the likely fix to an error from a call that did not reach the solver.
func (s *Server) Advise(err error) error {
	fault := status.Convert(err)
	switch fault.Code() {
	case codes.Unavailable:
		return status.Error(fault.Code(), fmt.Sprintf("the server at %s is not available: %s; check that `saddle serve` runs there, and whether it uses TLS", s.Address, fault.Message()))
	case codes.Unauthenticated:
		return status.Error(fault.Code(), fmt.Sprintf("%s; put the token in $%s or in a token file", fault.Message(), TokenVariable))
	default:
		return err
	}
}
