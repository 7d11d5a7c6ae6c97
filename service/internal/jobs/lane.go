package jobs

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// lane is a work queue of tickets, with the consumer that all workers share.
type lane struct {
	jetstream.Stream
	prefix  string
	workers jetstream.Consumer
}

// jobOfTicket takes the subject of a ticket in either lane.
func jobOfTicket(subject string) ref {
	return ref(strings.TrimPrefix(strings.TrimPrefix(subject, ticketPrefix), frontPrefix))
}

// lanes are in the order in which a ticket moves, so whoever looks at each in turn cannot miss one.
func (l *layout) lanes() []*lane {
	if l.front == nil {
		return []*lane{l.queue}
	}
	return []*lane{l.queue, l.front}
}

// buildLanes opens the queue and its front, which takes the settings that an operator gave the queue.
func (s *Store) buildLanes(ctx context.Context, role Role, replicas int) (err error) {
	if s.queue, err = s.openLane(ctx, role, ticketPrefix, jetstream.StreamConfig{Name: queueName, Replicas: replicas, Retention: jetstream.WorkQueuePolicy}); err != nil {
		return err
	}
	config := s.queue.CachedInfo().Config
	config.Name = frontName
	if s.front, err = s.openLane(ctx, role, frontPrefix, config); isFinal(explain(err)) && err != nil {
		s.log.Warn("jobs will start in the order of their submission, whoever their callers are", "stream", frontName, "error", explain(err))
		return nil
	}
	return err
}

func (s *Store) openLane(ctx context.Context, role Role, prefix string, config jetstream.StreamConfig) (l *lane, err error) {
	l, config.Subjects = &lane{prefix: prefix}, []string{prefix + ">"}
	if l.Stream, err = s.plainStream(ctx, config); err != nil {
		return nil, err
	}
	l.workers, err = l.Consumer(ctx, workersName)
	switch {
	case errors.Is(err, jetstream.ErrConsumerNotFound):
	case err != nil:
		return nil, err
	case s.embedded != nil:
		// Whoever held a lease died with the last server. A new consumer delivers every ticket at once.
		if prefix == ticketPrefix {
			s.auditor.lastRun = l.workers.CachedInfo().Created
		}
		if err := l.DeleteConsumer(ctx, workersName); err != nil {
			return nil, err
		}
	case role == WorkerRole || l.workers.CachedInfo().Config.AckWait == s.leaseLength():
		s.lease.Store(int64(l.workers.CachedInfo().Config.AckWait))
		return l, nil
	}
	l.workers, err = l.createWorkers(ctx, s.leaseLength())
	return l, err
}

func (l *lane) createWorkers(ctx context.Context, lease time.Duration) (jetstream.Consumer, error) {
	return l.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: workersName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: lease,
		MaxDeliver: -1, MaxAckPending: -1, MaxWaiting: 4096, // records count the attempts, and slots bound the work
	})
}

// inspect returns the state of a lane's consumer. If that or its stream was deleted, it makes them again,
// which loses nothing: a sweep writes tickets from the records. The lane's handles go by name, and so stay good.
func (s *Store) inspect(ctx context.Context, l *lane) (*jetstream.ConsumerInfo, error) {
	workers, err := l.Consumer(ctx, workersName)
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		config := l.CachedInfo().Config
		if _, err = s.plainStream(ctx, config); err != nil {
			return nil, err
		}
		if workers, err = l.createWorkers(ctx, s.leaseLength()); err == nil {
			s.log.Warn("a part of the job store had been deleted, and was made again", "stream", config.Name, "consumer", workersName)
		}
	}
	if err != nil {
		return nil, err
	}
	return workers.CachedInfo(), nil
}

// put makes one try at giving a job a ticket, which is a conflict if it has one. That takes no deduplication window.
func (s *Store) put(ctx context.Context, l *lane, job ref) error {
	_, err := s.js.Publish(ctx, l.prefix+string(job), nil, jetstream.WithExpectLastSequencePerSubject(0))
	return err
}

// enqueue gives a job a ticket unless it has one.
func (s *Store) enqueue(ctx context.Context, job ref) error {
	return s.retry(ctx, func(ctx context.Context) error {
		for _, l := range s.lanes() {
			if _, err := l.GetLastMsgForSubject(ctx, l.prefix+string(job)); !errors.Is(err, jetstream.ErrMsgNotFound) {
				return err
			}
		}
		return s.put(ctx, s.queue, job)
	})
}

// dequeue removes a job's ticket if it can, or else the worker that draws the ticket discards it.
func (s *Store) dequeue(ctx context.Context, job ref) {
	for _, l := range s.lanes() {
		_ = s.purge(ctx, l, l.prefix+string(job))
	}
}
