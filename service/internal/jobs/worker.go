package jobs

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// Solve runs a request as engine.Engine.Solve does. An error that is UNAVAILABLE
// says that the job cannot run here now, and sends it back to the queue.
type Solve func(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) error

// worker runs the jobs of one process.
type worker struct {
	store *Store
	solve Solve
	slots *semaphore.Weighted

	// draining ends when the worker is to take no more jobs, overdue when its solves are to stop, and writing when it gives up on the store.
	draining, overdue, writing context.Context
}

// Work runs jobs in the config's slots until draining ends, and gives those that are running grace
// to finish. The rest go back to the queue, which does not count against them.
func (s *Store) Work(draining context.Context, grace time.Duration, solve Solve) {
	patient := *s
	patient.patience = 0 // hours of work are not thrown away because the store is out for a minute
	overdue, expire := context.WithCancel(context.Background())
	writing, giveUp := context.WithCancel(context.Background())
	w := &worker{
		store: &patient, solve: solve, slots: semaphore.NewWeighted(int64(s.config.Slots)),
		draining: draining, overdue: overdue, writing: writing,
	}
	var running sync.WaitGroup
	for s.config.Slots > 0 && w.slots.Acquire(draining, 1) == nil {
		if ticket := w.draw(); ticket != nil {
			running.Go(func() { w.handle(ticket) })
		} else {
			w.slots.Release(1)
		}
	}
	<-draining.Done()
	defer time.AfterFunc(grace, expire).Stop()
	defer time.AfterFunc(grace+s.lastWords, giveUp).Stop()
	go func() {
		running.Wait()
		giveUp()
	}()
	<-writing.Done() // a solve that is still reading its file is left behind
}

// draw waits a while for a ticket. It asks for one alone, so no job waits here that another worker could run.
func (w *worker) draw() jetstream.Msg {
	const wait, pause = 2 * time.Second, 200 * time.Millisecond
	ctx, cancel := context.WithTimeout(w.draining, wait)
	defer cancel()
	if w.store.embedded.checkRoom(0, roomToRun) != nil {
		sleep(ctx, pause) // a job would only fail, so it is better left in the queue
		return nil
	}
	ticket, err := w.store.workers.Next(jetstream.FetchContext(ctx))
	if err != nil && !errors.Is(err, nats.ErrTimeout) {
		sleep(ctx, pause) // the store is out, which Probe reports
	}
	return ticket
}

// keepLease tells the queue that a ticket is being worked on, until the result is called.
func (w *worker) keepLease(ticket jetstream.Msg) (stop func()) {
	const beatsPerLease = 5
	ctx, cancel := context.WithCancel(context.Background())
	var beating sync.WaitGroup
	beating.Go(func() {
		for sleep(ctx, min(time.Duration(w.store.lease.Load())/beatsPerLease, 4*time.Second)) {
			_ = ticket.InProgress() // if every beat is lost, another worker takes over, and this one finds out
		}
	})
	return func() {
		cancel()
		beating.Wait()
	}
}
