package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// The roster names the callers who may have jobs waiting, so that a worker need not read the whole queue to find them.
// It is only a hint: the jobs of a caller who is missing from it start in the order of their submission.

// rosterFresh is how long a server trusts that an entry which it wrote is there. No sweep removes one of less than twice that age.
const rosterFresh = 30 * time.Second

// enlist puts a caller on the roster if it can.
func (s *Store) enlist(ctx context.Context, owner string) {
	if _, listed := s.enlisted.get(owner); listed {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	data, _ := json.Marshal(versioned{format}) // a number cannot fail
	if _, err := s.bucket.Put(ctx, callerPrefix+owner, data); err == nil {
		s.enlisted.put(owner, struct{}{})
	}
}

// sweepRoster makes the roster that of the callers who have unfinished jobs.
func (s *sweeper) sweepRoster(ctx context.Context, busy map[string]bool) error {
	listed, err := s.names(ctx, s.bucketStream, bucketPrefix+callerPrefix)
	if err != nil {
		return err
	}
	for owner := range busy {
		if !has(listed, owner) {
			s.enlist(ctx, owner)
		}
	}
	for _, owner := range listed {
		if busy[owner] {
			continue
		}
		if entry, unread := s.bucket.Get(ctx, callerPrefix+owner); unread == nil && time.Since(entry.Created()) > min(2*rosterFresh, s.settled) {
			err = errors.Join(err, s.dropEntry(ctx, entry))
		}
	}
	return err
}

// dropEntry makes one try at removing an entry of the bucket, and spares any later one of the same key.
func (s *Store) dropEntry(ctx context.Context, entry jetstream.KeyValueEntry) error {
	return s.bucketStream.Purge(ctx, jetstream.WithPurgeSubject(bucketPrefix+entry.Key()), jetstream.WithPurgeSequence(entry.Revision()+1))
}
