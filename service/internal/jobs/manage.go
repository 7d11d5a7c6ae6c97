package jobs

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"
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
	const (
		mostRead   = 2000 // for one page, however few of them match
		readAtOnce = 25
	)
	size, err := pageSize(request)
	if err != nil {
		return nil, err
	}
	ids, err := s.idsBefore(ctx, owner, request.PageToken)
	if err != nil {
		return nil, err
	}
	page := new(pb.ListJobsResponse)
	for read := 0; len(ids) > 0; {
		rest := len(ids) - min(len(ids), readAtOnce, mostRead-read)
		jobs, err := s.getAll(ctx, owner, ids[rest:])
		if err != nil {
			return nil, err
		}
		for _, job := range slices.Backward(jobs) {
			if job != nil && (len(request.States) == 0 || slices.Contains(request.States, job.State)) {
				page.Jobs = append(page.Jobs, job)
			}
			last := len(ids) - 1
			if read++; last > 0 && (len(page.Jobs) == size || read == mostRead) {
				page.NextPageToken = ids[last]
				return page, nil
			}
			ids = ids[:last]
		}
	}
	return page, nil
}

// getAll reads jobs side by side, since each takes a round trip. One that is gone or unreadable is nil.
func (s *Store) getAll(ctx context.Context, owner string, ids []string) ([]*pb.Job, error) {
	jobs := make([]*pb.Job, len(ids))
	var reading errgroup.Group
	for i, id := range ids {
		reading.Go(func() (err error) {
			switch jobs[i], err = s.Get(ctx, owner, id); status.Code(err) {
			case codes.NotFound:
			case codes.DataLoss, codes.FailedPrecondition:
				s.log.Warn("a job cannot be listed", "job", id, "error", err)
			default:
				return err
			}
			return nil
		})
	}
	return jobs, reading.Wait()
}

// idsBefore returns, in order, owner's ids before a page token, or all. New jobs sort
// last, so a later page can be cut from the listing of an earlier one, and spare the store another.
func (s *Store) idsBefore(ctx context.Context, owner, token string) (ids []string, err error) {
	if ids, _ = s.listings.get(owner); !has(ids, token) {
		if ids, err = s.names(ctx, s.bucketStream, bucketPrefix+recordPrefix+owner+"."); err != nil {
			return nil, err
		}
		s.listings.put(owner, ids)
	}
	if token == "" {
		return ids, nil
	}
	end, _ := slices.BinarySearch(ids, token)
	return ids[:end], nil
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
		s.dequeue(ctx, job)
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
		s.dequeue(ctx, r.ref)
	}
	_ = s.purge(ctx, s.journals, journalPrefix+string(r.ref))
	if len(r.Request.Objects)+len(r.Result.Objects) > 0 {
		names, _ := s.objectNames(ctx)
		s.dropBlob(ctx, blob{Objects: slices.DeleteFunc(names, func(name string) bool { return jobOfObject(name) != r.ref })})
	}
	return nil
}
