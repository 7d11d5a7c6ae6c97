package jobs

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

func (s *Store) leaseLength() time.Duration { return time.Duration(s.lease.Load()) }

// beat is how often a worker renews a lease, and how long it has to answer for one.
func (s *Store) beat() time.Duration {
	const beatsPerLease = 5
	return min(s.leaseLength()/beatsPerLease, 4*time.Second)
}

// noteOutage records that the store was out until now, so that no worker could be heard.
func (s *Store) noteOutage() { s.lastOutage.Store(new(time.Now())) }

// keepLease tells the queue, and any worker that asks, that the job is being worked on, until the result is called.
func (a *attempt) keepLease(ticket jetstream.Msg) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var beating sync.WaitGroup
	beating.Go(func() {
		for sleep(ctx, a.store.beat()) {
			_ = ticket.InProgress() // if every beat is lost, another worker draws the ticket
		}
	})
	// Subscribing fails only on a closed connection. It outlasts a reconnection.
	answering, _ := a.store.conn.Subscribe(holderPrefix+a.holder, func(question *nats.Msg) { _ = question.Respond(nil) })
	return func() {
		cancel()
		beating.Wait()
		_ = answering.Unsubscribe()
	}
}

// heldError says that a job may still have its worker, and when to look again.
type heldError struct{ wait time.Duration }

func (*heldError) Error() string { return "another worker holds the job" }

// checkLost returns a *heldError unless the worker of a claim is lost. That its ticket came again does not
// prove it: JetStream counts its own outage against a lease, and a new consumer knows of no lease at all.
func (s *Store) checkLost(ctx context.Context, holder string) error {
	ctx, cancel := context.WithTimeout(ctx, max(s.beat(), time.Second))
	defer cancel()
	_, err := s.conn.RequestWithContext(ctx, holderPrefix+holder, nil)
	if !errors.Is(err, nats.ErrNoResponders) && !errors.Is(err, context.DeadlineExceeded) {
		return &heldError{s.leaseLength()} // it answers, or it cannot be asked
	}
	// It may be on its way back from the same outage as this process, and has a whole lease for that.
	if left := s.leaseLength() - time.Since(*s.lastOutage.Load()); left > 0 && s.embedded == nil {
		return &heldError{left}
	}
	return nil
}
