package jobs

import (
	"context"
	"math/rand/v2"
	"time"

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
		if isFinal(err) {
			return err
		}
		if ctx.Err() == nil && isOutage(err) {
			s.noteOutage()
		}
		if s.patience > 0 && time.Since(began) > s.patience {
			return s.giveUp(err)
		}
		if !sleep(ctx, pause/2+rand.N(pause)) {
			return status.FromContextError(ctx.Err()).Err()
		}
	}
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
