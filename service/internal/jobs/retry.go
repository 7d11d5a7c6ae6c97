package jobs

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// tryTimeout is how long one try waits for answers that a dead node will never send.
const tryTimeout = 5 * time.Second

// retry runs try until it succeeds or fails with a status, which is final. A write
// that timed out may have been stored, so try must be able to find its own work done.
func (s *Store) retry(ctx context.Context, try func(context.Context) error) error {
	return s.retryWithin(ctx, tryTimeout, try)
}

func (s *Store) retryWithin(ctx context.Context, timeout time.Duration, try func(context.Context) error) error {
	began := time.Now()
	for pause := 2 * time.Millisecond; ; pause = min(2*pause, 500*time.Millisecond) {
		tryCtx, cancel := context.WithTimeout(ctx, timeout)
		err := explain(try(tryCtx))
		cancel()
		if _, final := status.FromError(err); final {
			return err
		}
		if s.patience > 0 && time.Since(began) > s.patience {
			return status.Errorf(codes.Unavailable, "the job store does not answer (%v); check that JetStream is on and has a quorum, and try again", err)
		}
		if !sleep(ctx, pause/2+rand.N(pause)) {
			return status.FromContextError(ctx.Err()).Err()
		}
	}
}

// explain gives a status to the errors of JetStream that no retry will cure.
func explain(err error) error {
	const accountFull, serverFull, storageFull, storeFailed = 10002, 10023, 10047, 10077
	if errors.Is(err, nats.ErrMaxPayload) {
		return status.Error(codes.FailedPrecondition, "the NATS server's max_payload is too small; leave it at 1MB or more")
	}
	fault, ok := errors.AsType[*jetstream.APIError](err)
	if !ok {
		return err
	}
	code := fault.ErrorCode
	if code == accountFull || code == serverFull || code == storageFull ||
		code == storeFailed && (strings.Contains(fault.Description, "maximum") || strings.Contains(fault.Description, "no space")) {
		return status.Errorf(codes.ResourceExhausted, "the job store is full (%s); delete jobs or give NATS more room", fault.Description)
	}
	return err
}

// sleep reports whether d passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
