package jobs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// Notes about a store are files beside an embedded one, and keys in a cluster's bucket.
const (
	marksNote = "marks.json"
	lossNote  = "loss.txt"
)

const lostMessage = "The job store was damaged, and the record of this job was lost. Submit it again."

// readNote makes one try at a note, and returns nil if there is none.
func (s *Store) readNote(ctx context.Context, name string) (data []byte, err error) {
	if s.embedded != nil {
		data, err = os.ReadFile(filepath.Join(s.embedded.dir, name))
	} else if entry, unread := s.bucket.Get(ctx, name); unread != nil {
		err = unread
	} else {
		data = entry.Value()
	}
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, nil
	}
	return data, err
}

func (s *Store) writeNote(ctx context.Context, name string, data []byte) error {
	if s.embedded == nil {
		_, err := s.bucket.Put(ctx, name, data)
		return err
	}
	path := filepath.Join(s.embedded.dir, name)
	if err := os.WriteFile(path+".new", data, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

// standingLoss describes the latest loss that no operator has accepted, or is empty.
func (s *Store) standingLoss(ctx context.Context) (string, error) {
	report, err := s.readNote(ctx, lossNote)
	if len(report) == 0 {
		return "", err
	}
	accept := "run `nats kv purge " + bucketName + " " + lossNote + "`"
	if s.embedded != nil {
		accept = "delete " + filepath.Join(s.embedded.dir, lossNote)
	}
	summary, _, _ := bytes.Cut(report, []byte("\n"))
	return fmt.Sprintf("%s %s names them. Restore a backup, or %s to accept the loss.", summary, lossNote, accept), nil
}

// orphans returns the jobs that have a ticket or a journal, both of which are written after a record, but no record.
func (s *Store) orphans(ctx context.Context) ([]string, error) {
	traces, err := s.tryNames(ctx, s.journals, journalPrefix)
	if err != nil {
		return nil, err
	}
	for _, l := range s.lanes() {
		tickets, err := s.tryNames(ctx, l, l.prefix)
		if err != nil && !errors.Is(err, errTooManyTickets) {
			return nil, err
		}
		traces = append(traces, tickets...)
	}
	jobs, err := s.tryNames(ctx, s.bucketStream, bucketPrefix+recordPrefix)
	slices.Sort(traces)
	return slices.DeleteFunc(slices.Compact(traces), func(job string) bool { return has(jobs, job) }), err
}

// failAll gives lost jobs a record that tells their callers so.
func (s *Store) failAll(ctx context.Context, lost []string) error {
	for _, job := range lost {
		owner, id := ref(job).split()
		s.log.Error("job is lost", "job", id, "caller", owner)
		r := &record{versioned: versioned{format}, Retention: s.config.Retention, ref: ref(job)}
		r.Job.Job = &pb.Job{Id: id, SubmitTime: timestamppb.New(timeOfID(id)), ErrorCode: int32(codes.DataLoss)}
		r.finish(pb.JobState_JOB_STATE_FAILED, lostMessage)
		if err := s.write(ctx, r); err != nil && !isConflict(err) { // another server may have come first
			return err
		}
	}
	return nil
}
