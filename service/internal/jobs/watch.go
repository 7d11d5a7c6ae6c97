package jobs

import (
	"context"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// lookEvery bounds the delay that a lost notice causes. A batch may have thousands of watchers, each of which looks.
const lookEvery = 5 * time.Second

// Watch sends the events of a job of owner's, whole, until it has finished. It calls found once it knows
// that the job exists. It reads a page only when the last is sent, so a slow watcher holds little memory.
func (s *Store) Watch(ctx context.Context, owner string, request *pb.WatchJobRequest, found func(), send func(*pb.WatchJobResponse) error) error {
	job, err := refOf(owner, request.Id)
	if err != nil {
		return err
	}
	if request.FromPosition < 0 {
		return wire.Invalid("from_position", "%d is negative; give 0 for every event", request.FromPosition)
	}
	part := "*"
	if request.SkipProgress {
		part = "job"
	}
	changed, stop := s.subscribe(part, job)
	defer stop()
	r, err := s.load(ctx, job)
	if err != nil {
		return err
	}
	found()
	w := watcher{store: s, request: request, send: send}
	err = w.follow(ctx, r, changed)
	if status.Code(err) == codes.DataLoss {
		if _, gone := s.load(ctx, job); isNotFound(gone) {
			return gone // it was deleted as we read it
		}
	}
	return err
}

// watcher is one reader's place in a job's events.
type watcher struct {
	store   *Store
	request *pb.WatchJobRequest
	send    func(*pb.WatchJobResponse) error
	read    page // the last so far
}

func (w *watcher) follow(ctx context.Context, r *record, changed <-chan struct{}) (err error) {
	for {
		if err := w.catchUp(ctx, r); err != nil {
			return err
		}
		if r.finished() {
			return w.conclude(ctx, r)
		}
		select {
		case <-changed:
		case <-time.After(lookEvery):
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		}
		if r, err = w.store.load(ctx, r.ref); err != nil {
			return err
		}
	}
}

// catchUp sends what the journal holds. A job is marked as finished only after its last page is stored.
func (w *watcher) catchUp(ctx context.Context, r *record) error {
	for !w.request.SkipProgress && (!r.finished() || w.read.end() < r.Events) {
		p, err := w.store.pageAfter(ctx, r.ref, w.read)
		switch none := p.sequence == 0; {
		case err != nil || none && !r.finished():
			return err
		case none || p.First != w.read.end():
			return damaged("some of its events are missing")
		case p.end() > w.request.FromPosition:
			if err := w.store.eachEvent(ctx, p, w.sendIfWanted); err != nil {
				return err
			}
		}
		w.read = p
	}
	return nil
}

func (w *watcher) sendIfWanted(event *pb.WatchJobResponse) error {
	if event.Position < w.request.FromPosition {
		return nil
	}
	return w.send(event)
}

// conclude sends the last two events, which come from the record.
func (w *watcher) conclude(ctx context.Context, r *record) error {
	position := r.Events
	if r.Job.Status != pb.Status_STATUS_UNSPECIFIED {
		if position >= w.request.FromPosition {
			result := new(pb.Result)
			if err := w.store.getMessage(ctx, r.Result, result); err != nil {
				return err
			}
			event := &pb.SolveResponse{Event: &pb.SolveResponse_Result{Result: result}}
			if err := w.send(&pb.WatchJobResponse{Position: position, Message: &pb.WatchJobResponse_Event{Event: event}}); err != nil {
				return err
			}
		}
		position++
	}
	return w.send(&pb.WatchJobResponse{Position: position, Message: &pb.WatchJobResponse_Finished{Finished: r.Job.Job}})
}
