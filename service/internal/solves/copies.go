package solves

import (
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// What a record takes in memory beyond the size of its messages on the wire, from the sizes of the Go structs.
const (
	solveOverhead = 1024
	eventOverhead = 256
	nameOverhead  = 16
)

// detached returns a copy of an event, less any iterate, that shares its other arrays.
// Cutting a message into parts takes the arrays from it, so each sender needs its own.
func detached(event *pb.SolveResponse) *pb.SolveResponse {
	switch e := event.Event.(type) {
	case *pb.SolveResponse_Started:
		s := wire.Shallow(e.Started)
		s.X, s.RowDuals, s.LowerDuals, s.UpperDuals = nil, nil, nil, nil
		return &pb.SolveResponse{Event: &pb.SolveResponse_Started{Started: s}}
	case *pb.SolveResponse_Result:
		r := wire.Shallow(e.Result)
		if r.Sensitivity != nil {
			r.Sensitivity = wire.Shallow(r.Sensitivity)
		}
		return &pb.SolveResponse{Event: &pb.SolveResponse_Result{Result: r}}
	case *pb.SolveResponse_Iteration:
		if len(e.Iteration.X)+len(e.Iteration.LowerDuals) > 0 {
			it := wire.Shallow(e.Iteration)
			it.X, it.RowDuals, it.LowerDuals, it.UpperDuals = nil, nil, nil, nil
			return &pb.SolveResponse{Event: &pb.SolveResponse_Iteration{Iteration: it}}
		}
	}
	return event
}

// keepsake returns the record of a finished solve as it is to be kept, without its point if that would take it past room.
// Those who are watching already hold s, and get the whole.
func (s *Solve) keepsake(room int64) *Solve {
	kept := &Solve{ID: s.ID, caller: s.caller, submitted: s.submitted, bytes: solveOverhead, info: s.describe(), events: slices.Clone(s.events), next: s.next}
	for i, e := range kept.events {
		event := e.GetEvent()
		if event.GetResult() != nil && kept.bytes+weight(event) > room {
			event, kept.info.PointDropped = withoutPoint(event), true
		}
		if event.GetIteration() == nil {
			kept.events[i] = &pb.WatchSolveResponse{Position: e.Position, Message: &pb.WatchSolveResponse_Event{Event: standalone(event)}}
		}
		kept.bytes += weight(event)
	}
	return kept
}

func weight(event *pb.SolveResponse) int64 {
	names := len(event.GetResult().GetVariableNames()) + len(event.GetResult().GetRowNames())
	return int64(eventOverhead + proto.Size(event) + nameOverhead*names)
}

func withoutPoint(event *pb.SolveResponse) *pb.SolveResponse {
	event = detached(event)
	r := event.GetResult()
	r.X, r.RowValues, r.RowDuals, r.LowerDuals, r.UpperDuals, r.VariableNames, r.RowNames = nil, nil, nil, nil, nil, nil, nil
	r.Sensitivity = nil
	return event
}

// standalone returns a copy that shares nothing. proto.Clone shares strings, and a name may be a slice of a whole file.
func standalone(event *pb.SolveResponse) *pb.SolveResponse {
	twin := new(pb.SolveResponse)
	if data, err := proto.Marshal(event); err != nil || proto.Unmarshal(data, twin) != nil {
		return event // which no watcher can be sent either
	}
	return twin
}
