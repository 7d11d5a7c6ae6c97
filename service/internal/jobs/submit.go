package jobs

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// Validate reports what makes a request unfit to be a job, short of reading its problem.
func Validate(request *pb.SubmitJobRequest) error {
	const longestLabel = 256
	switch {
	case request.GetSolve() == nil:
		return wire.Invalid("solve", "it is missing; give the problem to queue")
	case request.Solve.GetCallbacks() != nil:
		return wire.Invalid("solve.callbacks", "a job outlives its call, so it cannot call back; use SolveDuplex")
	case len(request.IdempotencyKey) > longestLabel:
		return wire.Invalid("idempotency_key", "it has %d bytes; give at most %d", len(request.IdempotencyKey), longestLabel)
	case len(request.Name) > longestLabel:
		return wire.Invalid("name", "it has %d bytes; give at most %d", len(request.Name), longestLabel)
	}
	return nil
}

// Submit stores a valid request as a job of owner's and queues it, unless there are
// mostJobs unfinished already; 0 is no limit. It returns once JetStream has acknowledged both.
func (s *Store) Submit(ctx context.Context, owner string, request *pb.SubmitJobRequest, mostJobs int) (*pb.SubmitJobResponse, error) {
	data, err := proto.MarshalOptions{Deterministic: true}.Marshal(request.Solve)
	if err != nil {
		return nil, wire.Invalid("solve", "%v", err)
	}
	fresh := s.newRecord(owner, request, data)
	r, err := s.findByKey(ctx, owner, request.IdempotencyKey)
	if isNotFound(err) {
		ahead := s.admitting.Add(1) - 1
		defer s.admitting.Add(-1)
		if err := s.admit(ctx, owner, len(data), int(ahead), mostJobs); err != nil {
			return nil, err
		}
		r, err = s.create(ctx, fresh, data)
	}
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(r.Digest, fresh.Digest) {
		return nil, status.Errorf(codes.AlreadyExists, "idempotency_key: job %s has this key and a different request; use a new key, or delete that job", r.Job.Id)
	}
	if !r.finished() {
		s.enlist(ctx, owner)
		if err := s.enqueue(ctx, r.ref); err != nil {
			return nil, s.withdraw(ctx, r, fresh, err)
		}
	}
	return &pb.SubmitJobResponse{Job: r.Job.Job, Existed: !sameSubmission(r, fresh)}, nil
}

func (s *Store) newRecord(owner string, request *pb.SubmitJobRequest, data []byte) *record {
	now := time.Now()
	job := &pb.Job{
		Id: newID(now), Name: request.Name, IdempotencyKey: request.IdempotencyKey,
		State: pb.JobState_JOB_STATE_QUEUED, SubmitTime: timestamppb.New(now),
	}
	r := &record{versioned: versioned{format}, Job: storedJob{job}, Retention: s.config.Retention, MayLose: s.config.Attempts, ref: ref(owner + "." + job.Id)}
	if job.IdempotencyKey != "" {
		digest := sha256.Sum256(data)
		r.Digest = digest[:]
	}
	return r
}

func sameSubmission(a, b *record) bool { return proto.Equal(a.Job.SubmitTime, b.Job.SubmitTime) }

// create stores a record with its request. It returns another if a call with the same key came first.
func (s *Store) create(ctx context.Context, fresh *record, data []byte) (r *record, err error) {
	if fresh.Job.IdempotencyKey != "" {
		if err := s.bindKey(ctx, fresh); err != nil {
			return nil, err
		}
	}
	if fresh.Request, err = s.putBlob(ctx, fresh.ref, data, recordInline); err != nil {
		return nil, err
	}
	err = s.retry(ctx, func(ctx context.Context) error {
		r = fresh
		err := s.write(ctx, fresh)
		if errors.Is(err, jetstream.ErrKeyRevisionMismatch) {
			if r, err = s.read(ctx, fresh.ref); isNotFound(err) {
				return jetstream.ErrKeyRevisionMismatch // the other write is still on its way
			}
		}
		return err
	})
	if err == nil && !sameSubmission(r, fresh) || status.Code(err) == codes.ResourceExhausted {
		s.dropBlob(ctx, fresh.Request)
	}
	return r, err
}

// withdraw takes back a job that a full store refused a ticket, lest a sweep run what the caller was
// told had failed. A job with a key stays, since another call may have been promised it. It returns cause.
func (s *Store) withdraw(ctx context.Context, r, fresh *record, cause error) error {
	if status.Code(cause) == codes.ResourceExhausted && fresh.Job.IdempotencyKey == "" {
		_ = s.remove(ctx, r) // the refusal is what the caller needs to hear
	}
	return cause
}
