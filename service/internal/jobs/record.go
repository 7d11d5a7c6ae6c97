package jobs

import (
	"context"
	"crypto/rand"
	"encoding/base32"
	"encoding/binary"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// format is the version of all that is stored. Raise it for a change that an older saddle would misread.
const format = 1

// versioned begins everything that is stored.
type versioned struct {
	Format int `json:"format"`
}

func (v versioned) version() int { return v.Format }

func decode(data []byte, into interface{ version() int }) error {
	if json.Unmarshal(data, into) == nil && 1 <= into.version() && into.version() <= format {
		return nil
	}
	var header versioned
	if json.Unmarshal(data, &header) == nil && header.Format > format {
		return status.Errorf(codes.FailedPrecondition, "the job is stored in format %d, and this saddle reads up to %d; upgrade it", header.Format, format)
	}
	return damaged("it is not in any format of saddle's")
}

func damaged(what string) error {
	return status.Errorf(codes.DataLoss, "the stored job is damaged: %s; delete it, and submit it again", what)
}

// ref names a job in the store as "owner.id", so that no caller can name another's.
type ref string

const (
	idAlphabet = "0123456789abcdefghjkmnpqrstvwxyz" // in ASCII order, so ids sort as their bytes do
	idLength   = 24
)

// newID returns an id that sorts by its time.
func newID(now time.Time) string {
	id := binary.BigEndian.AppendUint64(nil, uint64(now.UnixNano()))
	id = append(id, make([]byte, 7)...)
	_, _ = rand.Read(id[8:]) // never fails
	return base32.NewEncoding(idAlphabet).EncodeToString(id)
}

// timeOfID returns the time for which an id was made.
func timeOfID(id string) time.Time {
	var nanoseconds [8]byte
	decoded, _ := base32.NewEncoding(idAlphabet).DecodeString(id) // newID wrote it
	copy(nanoseconds[:], decoded)
	return time.Unix(0, int64(binary.BigEndian.Uint64(nanoseconds[:])))
}

func isID(id string) bool { return len(id) == idLength && strings.Trim(id, idAlphabet) == "" }

// refOf checks an id from a caller, which must never reach a subject as a wildcard.
func refOf(owner, id string) (ref, error) {
	switch {
	case id == "":
		return "", wire.Invalid("id", "it is empty; give the id that submitting returned")
	case !isID(id):
		return "", notFound(id)
	}
	return ref(owner + "." + id), nil
}

func (r ref) split() (owner, id string) {
	owner, id, _ = strings.Cut(string(r), ".")
	return owner, id
}

func notFound(id string) error {
	return status.Errorf(codes.NotFound, "there is no job %q; it may have been deleted, or have expired", wire.Brief(id))
}

func isNotFound(err error) bool { return status.Code(err) == codes.NotFound }

// record is all that is known of a job but its progress.
type record struct {
	versioned
	Job       storedJob     `json:"job"`
	Digest    []byte        `json:"digest,omitempty"` // of the request, if it came with an idempotency key
	Request   blob          `json:"request,omitzero"` // a SolveRequest, until the job finishes
	Result    blob          `json:"result,omitzero"`  // a Result
	Retention time.Duration `json:"retention_ns,omitempty"`
	MayLose   int           `json:"may_lose"`         // workers; the job fails on losing this many
	Lost      int           `json:"lost,omitempty"`   // workers so far
	Alone     bool          `json:"alone,omitempty"`  // it must have a worker to itself
	Claims    int           `json:"claims,omitempty"` // by workers so far, which orders the writers of its journal
	Holder    string        `json:"holder,omitempty"` // names the latest claim; only that may end the attempt
	Reason    string        `json:"reason,omitempty"` // why the latest attempt was given up
	Events    int64         `json:"events,omitempty"` // in its journal, unless it is running

	ref      ref
	revision uint64
}

// storedJob is a Job as protobuf JSON.
type storedJob struct{ *pb.Job }

func (j storedJob) MarshalJSON() ([]byte, error) { return protojson.Marshal(j.Job) }

func (j *storedJob) UnmarshalJSON(data []byte) error {
	j.Job = new(pb.Job)
	return protojson.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(data, j.Job)
}

func (r *record) running() bool { return r.Job.State == pb.JobState_JOB_STATE_RUNNING }

func (r *record) finished() bool { return !r.running() && r.Job.State != pb.JobState_JOB_STATE_QUEUED }

func (r *record) expired() bool {
	return r.Job.ExpireTime != nil && time.Now().After(r.Job.ExpireTime.AsTime())
}

func (r *record) finish(state pb.JobState, message string) {
	now := time.Now()
	r.Job.State, r.Job.Message, r.Job.FinishTime = state, wire.Brief(message), timestamppb.New(now)
	if r.Retention > 0 {
		r.Job.ExpireTime = timestamppb.New(now.Add(r.Retention))
	}
	r.Request = blob{}
}

// read makes one try at a record, expired or not.
func (s *Store) read(ctx context.Context, job ref) (*record, error) {
	entry, err := s.bucket.Get(ctx, recordPrefix+string(job))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		_, id := job.split()
		return nil, notFound(id)
	}
	if err != nil {
		return nil, err
	}
	r := &record{ref: job, revision: entry.Revision()}
	if err := decode(entry.Value(), r); err != nil {
		return nil, err
	}
	if r.Job.Job == nil {
		return nil, damaged("its record is incomplete")
	}
	return r, nil
}

// write makes one try at storing a record, which fails if it has changed since it was read.
func (s *Store) write(ctx context.Context, r *record) error {
	data, err := json.Marshal(r)
	if err != nil {
		return status.Error(codes.Internal, err.Error())
	}
	if err := s.embedded.checkRoom(len(data), roomToRecord); err != nil {
		return err
	}
	r.revision, err = s.bucket.Update(ctx, recordPrefix+string(r.ref), data, r.revision)
	return err
}

// load returns the record of a job that has not expired.
func (s *Store) load(ctx context.Context, job ref) (*record, error) {
	return s.update(ctx, job, func(*record) bool { return false })
}

// update shows edit the current record, and stores it if edit reports a change. It does so
// again if another writer came between, so edit must leave alone a record that it has already changed.
func (s *Store) update(ctx context.Context, job ref, edit func(*record) (changed bool)) (r *record, err error) {
	err = s.retry(ctx, func(ctx context.Context) (err error) {
		switch r, err = s.read(ctx, job); {
		case err != nil:
			return err
		case r.expired():
			return notFound(r.Job.Id)
		case edit(r):
			return s.write(ctx, r)
		}
		return nil
	})
	return r, err
}
