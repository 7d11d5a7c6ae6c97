package jobs

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// draw waits a while for a ticket. It asks for one alone, so no job waits here that another worker could run.
func (w *worker) draw() jetstream.Msg {
	const pause = 200 * time.Millisecond
	if w.store.embedded.checkRoom(0, roomToRun) != nil {
		sleep(w.draining, pause) // a job would only fail, so it is better left in the queue
		return nil
	}
	ticket, err := w.drawInTurn()
	if err == nil && ticket == nil {
		ticket, err = w.drawOldest()
	}
	if err != nil {
		w.store.noteOutage() // which Probe reports
		sleep(w.draining, pause)
	}
	return ticket
}

func (w *worker) drawOldest() (jetstream.Msg, error) {
	const wait = 2 * time.Second
	ctx, cancel := context.WithTimeout(w.draining, wait)
	defer cancel()
	ticket, err := w.store.queue.workers.Next(jetstream.FetchContext(ctx))
	if errors.Is(err, nats.ErrTimeout) || ctx.Err() != nil {
		err = nil
	}
	return ticket, err
}

// drawInTurn returns a ticket that should go before the oldest, if there is one. A work queue
// delivers in order, so such a ticket is moved to a second one, the front, and is leased from there.
func (w *worker) drawInTurn() (jetstream.Msg, error) {
	ctx, cancel := context.WithTimeout(w.draining, tryTimeout)
	defer cancel()
	for w.store.front != nil {
		batch, err := w.store.front.workers.FetchNoWait(1)
		if err != nil {
			return nil, err
		}
		if ticket := <-batch.Messages(); ticket != nil {
			return ticket, nil
		}
		next, err := w.whoseTurn(ctx)
		if next == nil {
			return nil, unlessFinal(err)
		}
		if err := w.store.moveToFront(ctx, next); err != nil || batch.Error() != nil {
			break // the oldest can run all the same
		}
	}
	return nil, nil
}

func unlessFinal(err error) error {
	if isFinal(explain(err)) {
		return nil
	}
	return err
}

// whoseTurn returns the first waiting ticket of the caller with the best claim to a slot, unless that is the oldest of all.
func (w *worker) whoseTurn(ctx context.Context) (*jetstream.RawStreamMsg, error) {
	s := w.store
	owners, err := s.tryNames(ctx, s.bucketStream, bucketPrefix+callerPrefix)
	if err != nil || len(owners) < 2 {
		return nil, err
	}
	state, err := s.inspect(ctx, s.queue)
	if err != nil {
		return nil, err
	}
	oldest, err := s.ticketAfter(ctx, state.Delivered.Stream, ">")
	if oldest == nil {
		return nil, err
	}
	first, _ := jobOfTicket(oldest.Subject).split()
	owners = slices.Insert(owners, 0, first)
	w.shares.rank(owners)
	for _, owner := range owners[:slices.Index(owners, first)] {
		if ticket, err := s.ticketAfter(ctx, oldest.Sequence, owner+".*"); ticket != nil || err != nil {
			return ticket, err
		}
	}
	return nil, nil
}

// ticketAfter returns the first ticket in the queue, after a sequence, of the jobs that match a pattern, or nil.
func (s *Store) ticketAfter(ctx context.Context, sequence uint64, pattern string) (*jetstream.RawStreamMsg, error) {
	ticket, err := s.queue.GetMsg(ctx, sequence+1, jetstream.WithGetMsgSubject(ticketPrefix+pattern))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return ticket, err
}

// moveToFront may leave a job with two tickets, which is harmless, but never with none.
func (s *Store) moveToFront(ctx context.Context, ticket *jetstream.RawStreamMsg) error {
	if err := s.put(ctx, s.front, jobOfTicket(ticket.Subject)); err != nil && !isConflict(err) {
		return err
	}
	return s.queue.Purge(ctx, jetstream.WithPurgeSubject(ticket.Subject), jetstream.WithPurgeSequence(ticket.Sequence+1))
}
