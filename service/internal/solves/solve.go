package solves

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// keptEvents is how many of its latest events a solve keeps at least, and half of the most. It is above the default max_iter.
const keptEvents = 5000

// Solve is the record of one solve.
type Solve struct {
	ID        string
	caller    string
	submitted int64 // in Unix nanoseconds
	bytes     int64 // of a keepsake
	audience  atomic.Int32

	mu      sync.Mutex
	stop    context.CancelCauseFunc
	info    *pb.SolveInfo
	events  []*pb.WatchSolveResponse // watchers read it unlocked, so what it holds never changes
	next    int64                    // position
	changed chan struct{}            // closed at the next change; nil while nobody waits
}

// NameOf returns what a request is listed as.
func NameOf(request *pb.SolveRequest) string {
	const longest = 200
	var name string
	switch message := request.ProtoReflect(); {
	case request.GetExample().GetGrid() != 0:
		name = fmt.Sprintf("%.*s:%d", longest, request.GetExample().Name, request.GetExample().Grid)
	case request.GetExample().GetName()+request.GetFile().GetName() != "":
		name = fmt.Sprintf("%.*s", longest, request.GetExample().GetName()+request.GetFile().GetName())
	case request.Problem != nil:
		name = string(message.WhichOneof(message.Descriptor().Oneofs().ByName("problem")).Name())
	}
	return name
}

// Run notes that the solve has its turn, and returns its name.
func (s *Solve) Run() (name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.info.State, s.info.Message, s.info.StartTime = pb.SolveState_SOLVE_STATE_RUNNING, "", timestamppb.Now()
	return s.info.Name
}

// Record keeps an event. The caller may go on to cut it into parts, but must not change its arrays.
func (s *Solve) Record(event *pb.SolveResponse) {
	event = detached(event)
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.events) == 2*keptEvents {
		s.forgetEarlyEvents()
	}
	s.events = append(s.events, &pb.WatchSolveResponse{Position: s.next, Message: &pb.WatchSolveResponse_Event{Event: event}})
	s.next++
	summarise(s.info, event)
	s.wake()
}

// forgetEarlyEvents spares the one that says what the solve is.
func (s *Solve) forgetEarlyEvents() {
	early, late := s.events[:keptEvents], s.events[keptEvents:]
	at := slices.IndexFunc(early, func(e *pb.WatchSolveResponse) bool { return e.GetEvent().GetStarted() != nil })
	s.events = slices.Concat(early[max(at, 0):at+1], late)
}

func summarise(info *pb.SolveInfo, event *pb.SolveResponse) {
	info.State, info.Message = pb.SolveState_SOLVE_STATE_RUNNING, ""
	switch e := event.Event.(type) {
	case *pb.SolveResponse_Waiting:
		info.State, info.Message = pb.SolveState_SOLVE_STATE_WAITING, e.Waiting.Reason
	case *pb.SolveResponse_Started:
		info.Variables, info.Objective, info.ResidualNorm = e.Started.Variables, e.Started.Objective, e.Started.ResidualNorm
	case *pb.SolveResponse_Iteration:
		info.Iterations, info.Objective, info.ResidualNorm = e.Iteration.K+1, e.Iteration.Objective, e.Iteration.NextResidualNorm
	case *pb.SolveResponse_Result:
		r := e.Result
		info.Iterations, info.Objective, info.ResidualNorm, info.Status = r.Iterations, r.Objective, r.ResidualNorm, r.Status
		conclude(info, pb.SolveState_SOLVE_STATE_COMPLETED, r.Status == pb.Status_STATUS_CANCELLED, r.Message)
	}
}

func conclude(info *pb.SolveInfo, state pb.SolveState, cancelled bool, message string) {
	if cancelled {
		state = pb.SolveState_SOLVE_STATE_CANCELLED
	}
	info.State, info.Message, info.FinishTime = state, strings.Clone(wire.Brief(message)), timestamppb.Now()
}

func (s *Solve) finished() bool { return s.info.FinishTime != nil }

// fail finishes a solve that has given no result.
func (s *Solve) fail(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.finished() {
		return
	}
	fault := status.Convert(err)
	if fault.Code() == codes.Canceled && !s.info.StopRequested {
		fault = status.New(codes.Canceled, "its caller gave it up")
	}
	s.info.ErrorCode = int32(fault.Code())
	conclude(s.info, pb.SolveState_SOLVE_STATE_FAILED, fault.Code() == codes.Canceled, fault.Message())
	s.wake()
}

func (s *Solve) requestStop(cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.finished() {
		s.info.StopRequested = true
		s.stop(cause)
	}
}

func (s *Solve) describe() *pb.SolveInfo {
	s.mu.Lock()
	defer s.mu.Unlock()
	return proto.CloneOf(s.info)
}

func (s *Solve) wake() {
	if s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
}
