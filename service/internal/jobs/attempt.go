package jobs

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/wire"
)

const (
	// flushEvery is how long an event may wait to share a write with others.
	flushEvery = 500 * time.Millisecond
	// firstLook finds a cancellation that came between the claim and the subscription to notices.
	firstLook = 250 * time.Millisecond
)

// attempt is one worker's turn at a job.
type attempt struct {
	*worker
	job     ref
	holder  string // names this claim in the record
	lost    string // names a claim whose worker is known to be lost
	held    int64  // slots
	log     *slog.Logger
	journal *journal
}

// handle takes a job as far as this worker can, in a slot that the caller has acquired.
// A ticket leaves the queue only when no worker could do more for its job.
func (w *worker) handle(ticket jetstream.Msg) {
	job := jobOfTicket(ticket.Subject())
	owner, id := job.split()
	a := &attempt{worker: w, job: job, holder: rand.Text(), held: 1, log: w.store.log.With("job", id, "caller", owner)}
	defer func(began time.Time) {
		w.shares.end(owner, time.Since(began))
		w.slots.Release(a.held)
	}(time.Now())
	stopLease := a.keepLease(ticket)
	r, err := a.run()
	stopLease()
	// A reply that is lost means one more delivery, which finds the record as it is now.
	switch held, _ := errors.AsType[*heldError](err); {
	case held != nil:
		_ = ticket.NakWithDelay(held.wait)
	case errors.Is(err, errSuperseded):
		a.log.Warn("job is no longer this worker's")
	case isNotFound(err) || err == nil && r.finished():
		_ = ticket.Ack()
	case status.Code(err) == codes.DataLoss:
		a.log.Error("job is dropped", "error", err)
		_ = ticket.Ack()
	case w.draining.Err() != nil:
		_ = ticket.Nak()
	case err == nil:
		_ = ticket.NakWithDelay(time.Second)
	default:
		a.log.Warn("job is put off", "error", err)
		_ = ticket.NakWithDelay(w.store.leaseLength())
	}
}

// run returns the job's record as this attempt left it.
func (a *attempt) run() (r *record, err error) {
	defer engine.Recover(&err)
	if r, err = a.claim(); err != nil || r.finished() {
		return r, err
	}
	a.journal = &journal{store: a.store, job: a.job, claim: r.Claims}
	if r.Claims > 1 {
		if err := a.journal.takeOver(a.writing); err != nil {
			return nil, err
		}
	}
	switch {
	case r.Job.CancelRequested:
		return a.conclude(r, nil, nil)
	case r.Lost >= r.MayLose:
		return a.conclude(r, nil, status.Errorf(codes.Aborted,
			"the job lost its worker %d times, which is the limit (--job-attempts); it may need more memory than a worker has", r.Lost))
	}
	a.log.Info("job started", "attempt", r.Job.Attempts)
	result, err := a.execute(r)
	return a.conclude(r, result, err)
}

// execute solves the job, with its progress going to the journal. The result is not stored yet.
func (a *attempt) execute(r *record) (result *pb.Result, err error) {
	if r.Job.Attempts > 1 {
		restarted := &pb.Restarted{Attempt: r.Job.Attempts, Reason: r.Reason}
		if err := a.journal.add(a.writing, &pb.WatchJobResponse{Message: &pb.WatchJobResponse_Restarted{Restarted: restarted}}); err != nil {
			return nil, err
		}
	}
	var attending sync.WaitGroup
	defer attending.Wait()
	ctx, stop := context.WithCancel(a.overdue)
	defer stop()
	attending.Go(func() {
		defer stop()
		a.attend(ctx)
	})
	request := new(pb.SolveRequest)
	if err := a.store.getMessage(ctx, r.Request, request); err != nil {
		return nil, err
	}
	defer engine.Recover(&err)
	err = a.solve(ctx, request, func(event *pb.SolveResponse) error {
		if result = event.GetResult(); result != nil {
			return nil
		}
		return a.journal.add(a.writing, &pb.WatchJobResponse{Message: &pb.WatchJobResponse_Event{Event: event}})
	})
	return result, err
}

// attend keeps the journal fresh. It returns when ctx ends, or when the solve should.
func (a *attempt) attend(ctx context.Context) {
	changed, unsubscribe := a.store.subscribe("job", a.job)
	defer unsubscribe()
	flush, look := time.NewTicker(flushEvery), time.NewTimer(firstLook)
	for {
		select {
		case <-ctx.Done():
			return
		case <-flush.C:
			if _, err := a.journal.flush(a.writing); err != nil {
				return
			}
			continue
		case <-changed:
		case <-look.C:
			look.Reset(lookEvery)
		}
		if r, err := a.store.load(ctx, a.job); err != nil || r.Holder != a.holder || r.Job.CancelRequested {
			return
		}
	}
}

func (a *attempt) logOutcome(r *record) {
	if !r.finished() {
		a.log.Info("job handed back", "reason", r.Reason)
		return
	}
	outcome := wire.Word(r.Job.Status)
	if r.Job.State == pb.JobState_JOB_STATE_FAILED {
		outcome = fmt.Sprint(codes.Code(r.Job.ErrorCode))
	}
	a.log.Info("job finished", "state", wire.Word(r.Job.State), "status", outcome, "iterations", r.Job.Iterations,
		"seconds", r.Job.FinishTime.AsTime().Sub(cmp.Or(r.Job.StartTime, r.Job.FinishTime).AsTime()).Seconds())
}
