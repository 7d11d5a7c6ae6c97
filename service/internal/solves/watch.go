package solves

import (
	"cmp"
	"context"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// A watcher lets news gather, so that the solve's own caller is served first. Waking one costs as much as ten events
// do, so each waits longer in a crowd, and together they wake under 500 times a second. Empirical: too short to see, for a few.
const linger, lingerPerWatcher = 50 * time.Millisecond, 2 * time.Millisecond

// mostWatchers bounds the buffers that one caller can tie up. Empirical: far above any audience.
const mostWatchers = 1000

// Watch calls found if viewer may see the solve, and then sends its events, past and live, to its end.
// send may cut a response into parts.
func (r *Registry) Watch(ctx context.Context, viewer Viewer, request *pb.WatchSolveRequest, found func(), send func(*pb.WatchSolveResponse) error) error {
	if request.FromPosition < 0 {
		return wire.Invalid("from_position", "it is %d; give 0 for every event", request.FromPosition)
	}
	s, err := r.find(viewer, request.Id)
	if err != nil {
		return err
	}
	defer r.countWatchers(viewer, -1)
	if r.countWatchers(viewer, +1) > mostWatchers {
		return status.Errorf(codes.ResourceExhausted, "this caller has %d watchers already; end one first", mostWatchers)
	}
	found()
	return s.follow(ctx, request, send)
}

func (r *Registry) countWatchers(viewer Viewer, change int) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.watchers[viewer.Caller] += change
	return r.watchers[viewer.Caller]
}

func (s *Solve) follow(ctx context.Context, request *pb.WatchSolveRequest, send func(*pb.WatchSolveResponse) error) error {
	s.audience.Add(1)
	defer s.audience.Add(-1)
	for from := request.FromPosition; ; time.Sleep(linger + lingerPerWatcher*time.Duration(s.audience.Load())) {
		events, next, changed := s.since(from)
		for _, e := range events {
			if event := e.GetEvent(); event.GetResult() != nil || !request.SkipProgress {
				if err := send(&pb.WatchSolveResponse{Position: e.Position, Message: &pb.WatchSolveResponse_Event{Event: detached(event)}}); err != nil {
					return err
				}
			}
		}
		if changed == nil {
			return send(&pb.WatchSolveResponse{Position: next, Message: &pb.WatchSolveResponse_Finished{Finished: s.describe()}})
		}
		select {
		case <-changed:
			from = max(from, next)
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		}
	}
}

// since returns the events from a position on, the position after all, and a channel that closes
// when there is more to tell. That is nil if the solve has finished.
func (s *Solve) since(from int64) (events []*pb.WatchSolveResponse, next int64, changed <-chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.changed == nil && !s.finished() {
		s.changed = make(chan struct{})
	}
	first, _ := slices.BinarySearchFunc(s.events, from, func(e *pb.WatchSolveResponse, from int64) int { return cmp.Compare(e.Position, from) })
	return s.events[first:], s.next, s.changed
}
