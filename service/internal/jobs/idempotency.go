package jobs

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// binding ties an idempotency key to a job. It is stored before the job's record, and removed before it.
type binding struct {
	versioned
	ID string `json:"id"`

	entry jetstream.KeyValueEntry
}

func bindingKey(owner, key string) string {
	return fmt.Sprintf("%s%s.%x", keyPrefix, owner, sha256.Sum256([]byte(key)))
}

// readBinding makes one try at a binding.
func (s *Store) readBinding(ctx context.Context, key string) (b binding, err error) {
	if b.entry, err = s.bucket.Get(ctx, key); err == nil {
		err = decode(b.entry.Value(), &b)
	}
	return b, err
}

// findByKey returns the job that has an idempotency key, or NOT_FOUND.
func (s *Store) findByKey(ctx context.Context, owner, key string) (r *record, err error) {
	if key == "" {
		return nil, notFound("")
	}
	err = s.retry(ctx, func(ctx context.Context) error {
		b, err := s.readBinding(ctx, bindingKey(owner, key))
		if errors.Is(err, jetstream.ErrKeyNotFound) {
			return notFound("")
		} else if err != nil {
			return err
		}
		r, err = s.read(ctx, ref(owner+"."+b.ID))
		return err
	})
	if err != nil || !r.expired() {
		return r, err
	}
	if err := s.remove(ctx, r); err != nil {
		return nil, err
	}
	return nil, notFound(r.Job.Id)
}

// bindKey binds a record's key to its id. If the key is bound already, the record takes that id instead.
func (s *Store) bindKey(ctx context.Context, r *record) error {
	owner, id := r.ref.split()
	key := bindingKey(owner, r.Job.IdempotencyKey)
	data, _ := json.Marshal(binding{versioned: versioned{format}, ID: id}) // a number and a string cannot fail
	return s.retry(ctx, func(ctx context.Context) error {
		_, err := s.bucket.Create(ctx, key, data)
		if !errors.Is(err, jetstream.ErrKeyExists) {
			return err
		}
		b, err := s.readBinding(ctx, key)
		if err == nil {
			r.Job.Id, r.ref = b.ID, ref(owner+"."+b.ID)
		}
		return err
	})
}

// unbind frees a job's idempotency key, unless the key has since gone to another job.
func (s *Store) unbind(ctx context.Context, r *record) error {
	if r.Job.GetIdempotencyKey() == "" {
		return nil
	}
	owner, id := r.ref.split()
	key := bindingKey(owner, r.Job.IdempotencyKey)
	return s.retry(ctx, func(ctx context.Context) error {
		b, err := s.readBinding(ctx, key)
		switch {
		case errors.Is(err, jetstream.ErrKeyNotFound) || err == nil && b.ID != id:
			return nil
		case err != nil:
			return err
		}
		return s.dropEntry(ctx, b.entry)
	})
}
