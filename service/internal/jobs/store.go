package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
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

	admitting  *atomic.Int64              // submissions that the queue does not count yet
	lease      *atomic.Int64              // the queue's, in nanoseconds, as last seen
	lastOutage *atomic.Pointer[time.Time] // or when this process connected
	enlisted   *recent[struct{}]          // on the roster
	listings   *recent[[]string]          // the ids from which a first page was cut
	auditor    *auditor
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
	s := &Store{
		config: config, log: log, patience: 20 * time.Second, lastWords: 3 * time.Second,
		admitting: new(atomic.Int64), lease: new(atomic.Int64), lastOutage: new(atomic.Pointer[time.Time]),
		enlisted: newRecent[struct{}](rosterFresh), listings: newRecent[[]string](time.Minute), auditor: new(auditor),
	}
	s.lease.Store(int64(config.Lease))
	if err := s.connect(); err != nil {
		s.Close()
		return nil, err
	}
	s.noteOutage() // for all that this process knows
	err := s.retry(ctx, func(ctx context.Context) error { return s.build(ctx, role) })
	if err == nil && role == ServerRole {
		err = s.retryWithin(ctx, listTimeout, s.beginAudit)
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("%s: %s", config.flag(), status.Convert(err).Message())
	}
	return s, nil
}

// Close ends the connection, and stops an embedded store.
func (s *Store) Close() {
	if s.embedded != nil {
		s.endAudit()
	}
	if s.conn != nil {
		_ = s.conn.FlushTimeout(time.Second) // an acknowledgement that is lost costs one more delivery
		s.conn.Close()
	}
	if s.embedded != nil {
		s.embedded.close()
	}
}

// State is how a store stands, over all servers and workers.
type State struct {
	Queued, Running int
	Loss            string // what the store has lost and how to accept that, or empty
}

// Probe returns the state, or an error unless every part of the store can take writes.
func (s *Store) Probe(ctx context.Context) (state State, err error) {
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	defer func() {
		if err != nil {
			s.noteOutage()
		}
	}()
	if err := s.audit(ctx, false); err != nil {
		return State{}, err
	}
	for _, l := range slices.Backward(s.lanes()) { // so that the queue has the last word on the lease
		info, err := s.inspect(ctx, l)
		if err == nil {
			_, err = s.describe(ctx, l, false)
		}
		if err != nil {
			return State{}, err
		}
		s.lease.Store(int64(info.Config.AckWait))
		state.Queued += int(info.NumPending)
		state.Running += info.NumAckPending
	}
	state.Loss, err = s.standingLoss(ctx)
	return state, err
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
