package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/grpc/status"
)

// Store is a connection to the jobs of a service. It is safe for concurrent use.
type Store struct {
	layout
	config    Config
	log       *slog.Logger
	conn      *nats.Conn
	embedded  *embedded     // nil with a cluster
	patience  time.Duration // how long an operation is retried; 0 is as long as its context lasts
	lastWords time.Duration // how long a worker whose grace has passed has to hand its jobs back

	admitting *atomic.Int64 // submissions that the queue does not count yet
	lease     *atomic.Int64 // the queue's, in nanoseconds, as last seen
}

// Role is what a process does with a store.
type Role int

// A server takes submissions and sets the lease. A worker follows the lease that it finds.
const (
	ServerRole Role = iota
	WorkerRole
)

// Open connects to the store that a valid config names, and creates whatever it lacks.
func Open(ctx context.Context, config Config, role Role, log *slog.Logger) (*Store, error) {
	s := &Store{config: config, log: log, patience: 20 * time.Second, lastWords: 3 * time.Second, admitting: new(atomic.Int64), lease: new(atomic.Int64)}
	if err := s.connect(); err != nil {
		s.Close()
		return nil, err
	}
	if err := s.retry(ctx, func(ctx context.Context) error { return s.build(ctx, role) }); err != nil {
		s.Close()
		return nil, fmt.Errorf("%s: %s", config.flag(), status.Convert(err).Message())
	}
	return s, nil
}

// Close ends the connection, and stops an embedded store.
func (s *Store) Close() {
	if s.conn != nil {
		_ = s.conn.FlushTimeout(time.Second) // an acknowledgement that is lost costs one more delivery
		s.conn.Close()
	}
	if s.embedded != nil {
		s.embedded.close()
	}
}

// Load is how much work there is, over all servers and workers.
type Load struct{ Queued, Running int }

// Probe returns the load, or an error unless every part of the store can take writes.
func (s *Store) Probe(ctx context.Context) (Load, error) {
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	for _, stream := range s.streams() {
		info, err := stream.Info(ctx)
		if err != nil {
			return Load{}, err
		}
		if info.Cluster != nil && info.Cluster.Leader == "" {
			return Load{}, fmt.Errorf("stream %s has no leader", info.Config.Name)
		}
	}
	info, err := s.workers.Info(ctx)
	if err != nil {
		return Load{}, err
	}
	s.lease.Store(int64(info.Config.AckWait))
	return Load{Queued: int(info.NumPending), Running: info.NumAckPending}, nil
}

// subscribe returns a channel that is ready soon after a write to part ("*" for any) of a job.
// A notice can be lost, so whoever waits for one must also look now and then.
func (s *Store) subscribe(part string, job ref) (changed <-chan struct{}, stop func()) {
	notices := make(chan struct{}, 1)
	subscription, err := s.conn.Subscribe(changedPrefix+part+"."+string(job), func(*nats.Msg) {
		select {
		case notices <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return nil, func() {}
	}
	return notices, func() { _ = subscription.Unsubscribe() } // fails only on a closed connection
}
