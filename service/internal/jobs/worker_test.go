package jobs

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc/codes"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
)

// attemptAt returns an attempt that holds no ticket, as that of a worker whose lease has lapsed.
func (f *fixture) attemptAt(id, holder string, solve Solve) *attempt {
	w := &worker{store: f.Store, solve: solve, slots: semaphore.NewWeighted(int64(f.config.Slots)), draining: f.ctx, overdue: f.ctx, writing: f.ctx}
	return &attempt{worker: w, job: ref(owner + "." + id), holder: holder, log: f.log}
}

func TestAWorkerThatWasGivenUpForDeadAddsNothing(t *testing.T) {
	for name, late := range map[string]*pb.SolveResponse{
		"event":  {Event: &pb.SolveResponse_Iteration{Iteration: &pb.Iteration{K: 99}}},
		"result": {Event: &pb.SolveResponse_Result{Result: &pb.Result{Status: pb.Status_STATUS_STALLED}}},
	} {
		t.Run(name, func(t *testing.T) {
			f := open(t, nil)
			id, wake, release, ended := f.submit(counting(1)), make(chan struct{}), make(chan struct{}), make(chan error)
			go func() {
				_, err := f.attemptAt(id, "first", func(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) error {
					must(0, count(ctx, request, emit))
					<-wake
					return emit(late)
				}).run()
				ended <- err
			}()
			f.awaitEvents(id, 2)
			f.work(countUntil(release))
			f.awaitEvents(id, 5)
			close(wake)
			if err := <-ended; !errors.Is(err, errSuperseded) {
				t.Errorf("the first attempt ended with %v", err)
			}
			close(release)
			f.wantStory(id, "0:started 1:k0 2:attempt2 3:started 4:k0 5:optimal 6:completed")
		})
	}
}

func TestAPageWhoseAcknowledgementWasLostIsStoredOnce(t *testing.T) {
	f := open(t, nil)
	j := &journal{store: f.Store, job: "owner.id", claim: 1}
	p := j.nextPage()
	p.Count = 3
	must(0, j.append(f.ctx, p))
	j.last = page{}
	must(0, j.append(f.ctx, p))
	if pages := must(f.journals.Info(f.ctx)).State.Msgs; pages != 1 || j.last.end() != 3 {
		t.Errorf("%d pages hold %d events", pages, j.last.end())
	}
}

// A stalled machine makes any worker silent, so a lease that lapses under a live one is tried again at four times the length.
func TestALeaseLapsesOnlyWhenItsWorkerIsSilent(t *testing.T) {
	t.Parallel()
	const want = "0:attempt2 1:started 2:k0 3:optimal 4:completed"
	var got string
	for lease := time.Second; got != want && lease < time.Minute; lease *= 4 {
		f := openAt(t, t.TempDir(), func(c *Config) { c.Lease = lease })
		id, release := f.submit(counting(1)), make(chan struct{})
		must(f.queue.workers.Next())
		must(f.attemptAt(id, "dead", nil).claim())
		f.work(countUntil(release))
		f.work(countUntil(release))
		f.awaitEvents(id, 3)
		time.Sleep(lease * 3 / 2)
		close(release)
		got = story(must(f.events(&pb.WatchJobRequest{Id: id})))
	}
	if got != want {
		t.Errorf("the events are %q; want %q", got, want)
	}
}

func TestAJobFailsOnLosingTooManyWorkers(t *testing.T) {
	f := open(t, nil)
	id := f.submit(counting(1))
	for _, holder := range []string{"first", "second", "third"} {
		must(f.attemptAt(id, holder, nil).claim())
	}
	f.work(count)
	f.wantStory(id, "0:failed")
	wantStatus(t, wire.JobFault(f.job(id)), codes.Aborted, "lost its worker 3 times")
}

func TestALastChanceRunsAlone(t *testing.T) {
	f := open(t, func(c *Config) { c.Slots = 3 })
	ids := []string{f.submit(counting(0)), f.submit(counting(1)), f.submit(counting(0))}
	must(f.attemptAt(ids[1], "first", nil).claim())
	must(f.attemptAt(ids[1], "second", nil).claim())
	var running atomic.Int32
	f.work(func(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) error {
		atStart := running.Add(1)
		defer running.Add(-1)
		time.Sleep(200 * time.Millisecond)
		if request.GetExample().Grid == 1 && max(atStart, running.Load()) > 1 {
			t.Error("it had company")
		}
		return count(ctx, request, emit)
	})
	f.wantStory(ids[1], "0:attempt3 1:started 2:k0 3:optimal 4:completed")
	f.wantStory(ids[2], "0:started 1:optimal 2:completed")
}

func TestHandingAJobBackDoesNotCountAgainstIt(t *testing.T) {
	f := open(t, func(c *Config) { c.Attempts = 1 })
	id := f.submit(counting(1))
	stop := f.work(countUntil(never))
	f.awaitEvents(id, 2)
	stop()
	if job := f.job(id); job.State != pb.JobState_JOB_STATE_QUEUED {
		t.Errorf("the job is %v", job)
	}
	f.work(count)
	f.wantStory(id, "0:started 1:k0 2:attempt2 3:started 4:k0 5:optimal 6:completed")
}

func TestCancellingEndsAJobInEveryState(t *testing.T) {
	f := open(t, nil)
	queued, orphaned, running := f.submit(counting(1)), f.submit(counting(1)), f.submit(counting(1))
	must(f.attemptAt(orphaned, "dead", nil).claim())
	must(f.Cancel(f.ctx, owner, queued))
	must(f.Cancel(f.ctx, owner, orphaned))
	f.wantStory(queued, "0:cancelled")
	f.work(countUntil(never))
	f.wantStory(orphaned, "0:cancelled")
	f.awaitEvents(running, 2)
	for range 2 {
		must(f.Cancel(f.ctx, owner, running))
		f.wantStory(running, "0:started 1:k0 2:cancelled 3:cancelled")
	}
}

func TestDeletingARunningJobStopsItAndTellsItsWatchers(t *testing.T) {
	f := open(t, func(c *Config) { c.Slots = 1 })
	id := f.submit(large(10_000))
	f.work(countUntil(never))
	f.awaitEvents(id, 3)
	err := f.Watch(f.ctx, owner, &pb.WatchJobRequest{Id: id}, func() { must(0, f.Delete(f.ctx, owner, id)) }, func(*pb.WatchJobResponse) error { return nil })
	wantStatus(t, err, codes.NotFound, id)
	next := f.submit(counting(0))
	f.awaitEvents(next, 1) // so the only slot was freed
	must(0, f.Delete(f.ctx, owner, next))
	f.wantEmpty()
}

func TestAFaultFailsItsJobAlone(t *testing.T) {
	f := open(t, nil)
	panics, refused, crowded, sound := f.submit(counting(0)), f.submit(counting(1)), f.submit(counting(2)), f.submit(counting(3))
	f.work(func(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) error {
		switch request.GetExample().Grid {
		case 0:
			panic("oh no")
		case 1:
			return &limit.Error{Flag: limit.FactorFlag}
		case 2:
			return &limit.Error{Flag: limit.MemoryFlag}
		}
		return count(ctx, request, emit)
	})
	f.wantStory(panics, "0:failed")
	f.wantStory(refused, "0:failed")
	f.wantStory(crowded, "0:attempt2 1:failed") // it is tried once more, with the memory to itself
	f.wantStory(sound, "0:started 1:k0 2:k1 3:k2 4:optimal 5:completed")
	wantStatus(t, wire.JobFault(f.job(panics)), codes.Internal, "oh no")
	wantStatus(t, wire.JobFault(f.job(refused)), codes.ResourceExhausted, limit.FactorFlag)
}
