package jobs

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// Solve runs a request as engine.Engine.Solve does. An error that is UNAVAILABLE
// says that the job cannot run here now, and sends it back to the queue.
type Solve func(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) error

// worker runs the jobs of one process.
type worker struct {
	store  *Store
	solve  Solve
	slots  *semaphore.Weighted
	shares *shares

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
		store: &patient, solve: solve, slots: semaphore.NewWeighted(int64(s.config.Slots)), shares: newShares(),
		draining: draining, overdue: overdue, writing: writing,
	}
	var running sync.WaitGroup
	for s.config.Slots > 0 && w.slots.Acquire(draining, 1) == nil {
		if ticket := w.draw(); ticket != nil {
			owner, _ := jobOfTicket(ticket.Subject()).split()
			w.shares.begin(owner)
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
