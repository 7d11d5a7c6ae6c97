package jobs

import (
	"context"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// Get says how a job of owner's stands.
func (s *Store) Get(ctx context.Context, owner, id string) (*pb.Job, error) {
	job, err := refOf(owner, id)
	if err != nil {
		return nil, err
	}
	r, err := s.load(ctx, job)
	if err != nil {
		return nil, err
	}
	return r.Job.Job, nil
}

// List returns a page of owner's jobs, newest first.
func (s *Store) List(ctx context.Context, owner string, request *pb.ListJobsRequest) (*pb.ListJobsResponse, error) {
	const mostRead = 2000 // for one page, however few of them match
	size, err := pageSize(request)
	if err != nil {
		return nil, err
	}
	ids, err := s.names(ctx, s.bucketStream, bucketPrefix+recordPrefix+owner+".")
	if err != nil {
		return nil, err
	}
	if request.PageToken != "" {
		end, _ := slices.BinarySearch(ids, request.PageToken)
		ids = ids[:end]
	}
	page := new(pb.ListJobsResponse)
	for i, id := range slices.Backward(ids) {
		job, err := s.Get(ctx, owner, id)
		switch code := status.Code(err); {
		case code == codes.NotFound:
		case code == codes.DataLoss || code == codes.FailedPrecondition:
			s.log.Warn("a job cannot be listed", "job", id, "error", err)
		case err != nil:
			return nil, err
		case len(request.States) == 0 || slices.Contains(request.States, job.State):
			page.Jobs = append(page.Jobs, job)
		}
		if i > 0 && (len(page.Jobs) == size || len(ids)-i == mostRead) {
			page.NextPageToken = id
			break
		}
	}
	return page, nil
}

func pageSize(request *pb.ListJobsRequest) (int, error) {
	const usual, largest = 100, 1000
	for i, state := range request.States {
		if _, known := pb.JobState_name[int32(state)]; !known || state == pb.JobState_JOB_STATE_UNSPECIFIED {
			return 0, wire.Invalid(wire.At("states", i), "%d is not valid; give one of queued, running, completed, failed, cancelled", state)
		}
	}
	switch {
	case request.PageToken != "" && !isID(request.PageToken):
		return 0, wire.Invalid("page_token", "it is not valid; give the next_page_token of the page before")
	case request.PageSize < 0:
		return 0, wire.Invalid("page_size", "%d is negative; give 0 for %d", request.PageSize, usual)
	case request.PageSize == 0:
		return usual, nil
	}
	return min(int(request.PageSize), largest), nil
}

const cancelledMessage = "Cancelled before there was a point to report."

// Cancel ends a queued job of owner's, and asks the worker of a running one to stop.
func (s *Store) Cancel(ctx context.Context, owner, id string) (*pb.Job, error) {
	job, err := refOf(owner, id)
	if err != nil {
		return nil, err
	}
	var request blob
	r, err := s.update(ctx, job, func(r *record) bool {
		if r.finished() || r.Job.CancelRequested {
			return false
		}
		if r.Job.CancelRequested, request = true, r.Request; !r.running() {
			r.finish(pb.JobState_JOB_STATE_CANCELLED, cancelledMessage)
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	if r.finished() {
		_ = s.purge(ctx, s.queue, ticketPrefix+string(job)) // or else the worker that draws the ticket discards it
		s.dropBlob(ctx, request)
	}
	return r.Job.Job, nil
}

// Delete removes a job of owner's, even one that is damaged. Its worker, if it has one, will stop.
func (s *Store) Delete(ctx context.Context, owner, id string) error {
	job, err := refOf(owner, id)
	if err != nil {
		return err
	}
	r, err := s.load(ctx, job)
	if status.Code(err) == codes.DataLoss {
		r, err = &record{ref: job}, nil
	}
	if err != nil {
		return err
	}
	return s.remove(ctx, r)
}

// remove deletes a job. It is gone with its record; whatever fails after that is left to a sweep.
func (s *Store) remove(ctx context.Context, r *record) error {
	if err := s.unbind(ctx, r); err != nil {
		return err
	}
	if err := s.purge(ctx, s.bucketStream, bucketPrefix+recordPrefix+string(r.ref)); err != nil {
		return err
	}
	_ = s.conn.Publish(changedPrefix+"job."+string(r.ref), nil) // JetStream announces no purge
	if r.Job.Job == nil || !r.finished() {
		_ = s.purge(ctx, s.queue, ticketPrefix+string(r.ref))
	}
	_ = s.purge(ctx, s.journals, journalPrefix+string(r.ref))
	if len(r.Request.Objects)+len(r.Result.Objects) > 0 {
		names, _ := s.objectNames(ctx)
		s.dropBlob(ctx, blob{Objects: slices.DeleteFunc(names, func(name string) bool { return jobOfObject(name) != r.ref })})
	}
	return nil
}
