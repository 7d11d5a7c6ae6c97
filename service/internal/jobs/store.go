package jobs

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/grpc/status"
)

// Store is a connection to the jobs of a service. It is safe for concurrent use.
type Store struct {
	layout
	config   Config
	log      *slog.Logger
	conn     *nats.Conn
	embedded *embedded     // nil with a cluster
	patience time.Duration // how long an operation is retried; 0 is as long as its context lasts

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

// Open connects to the store that config names, and creates whatever it lacks.
func Open(ctx context.Context, config Config, role Role, log *slog.Logger) (*Store, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	s := &Store{config: config, log: log, patience: 20 * time.Second, admitting: new(atomic.Int64), lease: new(atomic.Int64)}
	err := s.connect()
	if err == nil {
		err = s.retry(ctx, func(ctx context.Context) error { return s.build(ctx, role) })
	}
	if err == nil {
		return s, nil
	}
	s.Close()
	flag := "--nats"
	if config.Data != "" {
		flag = "--data"
	}
	return nil, fmt.Errorf("%s: %s", flag, status.Convert(err).Message())
}

func (s *Store) connect() (err error) {
	options := []nats.Option{
		nats.Name("saddle"), nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond),
		nats.PingInterval(5 * time.Second), nats.NoCallbacksAfterClientClose(),
		nats.ReconnectBufSize(-1), // a write that was reported as failed must not be sent minutes later
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { s.log.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(c *nats.Conn) { s.log.Info("reconnected to NATS", "address", c.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { s.log.Warn("job store", "detail", err) }),
	}
	if s.config.Data != "" {
		if s.embedded, err = startEmbedded(s.config.Data, s.log); err != nil {
			return err
		}
		options = append(options, nats.InProcessServer(s.embedded), nats.Timeout(time.Minute))
	}
	if s.config.Credentials != "" {
		options = append(options, nats.UserCredentials(s.config.Credentials))
	}
	if s.config.CA != "" {
		options = append(options, nats.RootCAs(s.config.CA))
	}
	if s.config.Cert != "" {
		options = append(options, nats.ClientCert(s.config.Cert, s.config.Key))
	}
	s.conn, err = nats.Connect(s.config.NATS, options...)
	if errors.As(err, new(*url.Error)) { // which would quote a password
		return errors.New("that is not a URL; give one such as nats://127.0.0.1:4222")
	}
	return err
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
