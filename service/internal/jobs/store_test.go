package jobs

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

func TestEveryWatcherSeesTheSameFromAnyPosition(t *testing.T) {
	f := open(t, nil)
	id, release := f.submit(counting(2)), make(chan struct{})
	var watching sync.WaitGroup
	for range 20 {
		watching.Go(func() { f.wantStory(id, "0:started 1:k0 2:k1 3:optimal 4:completed") })
	}
	f.work(countUntil(release))
	// The solve cannot end until an event has come live.
	must(0, f.Watch(f.ctx, owner, &pb.WatchJobRequest{Id: id, FromPosition: 2}, func() {}, func(event *pb.WatchJobResponse) error {
		if event.Position == 2 {
			close(release)
		}
		return nil
	}))
	watching.Wait()
	for request, want := range map[*pb.WatchJobRequest]string{
		{Id: id, FromPosition: 2}:    "2:k1 3:optimal 4:completed",
		{Id: id, FromPosition: 3}:    "3:optimal 4:completed",
		{Id: id, FromPosition: 99}:   "4:completed",
		{Id: id, SkipProgress: true}: "3:optimal 4:completed",
	} {
		if got := story(must(f.events(request))); got != want {
			t.Errorf("%v gives %q; want %q", request, got, want)
		}
	}
}

func TestLargeMessagesComeBackWholeAndAreDeletedWhole(t *testing.T) {
	f := open(t, nil)
	f.work(count)
	request := large(objectBytes/8 + 1)
	id := f.submit(request)
	events, want := must(f.events(&pb.WatchJobRequest{Id: id})), request.Solve.WarmStart.X
	if !slices.Equal(events[2].GetEvent().GetIteration().GetX(), want) || !slices.Equal(events[3].GetEvent().GetResult().GetX(), want) {
		t.Errorf("x was changed on its way: %s", story(events))
	}
	must(0, f.Delete(f.ctx, owner, id))
	f.wantEmpty()
}

func TestAKeyMakesOneJobHoweverManyBringIt(t *testing.T) {
	f := open(t, nil)
	request := large(10_000)
	request.IdempotencyKey = "any text.*>"
	responses := make([]*pb.SubmitJobResponse, 16)
	var submitting sync.WaitGroup
	for i := range responses {
		submitting.Go(func() { responses[i] = must(f.Submit(f.ctx, owner, request, 0)) })
	}
	submitting.Wait()
	id := responses[0].Job.Id
	if slices.ContainsFunc(responses, func(r *pb.SubmitJobResponse) bool { return r.Job.Id != id }) ||
		len(slices.DeleteFunc(responses, (*pb.SubmitJobResponse).GetExisted)) != 1 || must(f.queue.Info(f.ctx)).State.Msgs != 1 {
		t.Error("want one id, one call that made it, and one ticket")
	}
	if again := must(f.Submit(f.ctx, owner, request, 1)); !again.Existed {
		t.Error("a full queue should still find the job")
	}
	other := proto.CloneOf(request)
	other.Solve.GetExample().Grid++
	_, err := f.Submit(f.ctx, owner, other, 0)
	wantStatus(t, err, codes.AlreadyExists, id)
	must(0, f.Delete(f.ctx, owner, id))
	f.wantEmpty()
	if f.submit(other) == id {
		t.Error("the key was not freed")
	}
}

func TestTheQueueNeverPassesItsLimit(t *testing.T) {
	f := open(t, nil)
	var submitting sync.WaitGroup
	for range 20 {
		submitting.Go(func() { _, _ = f.Submit(f.ctx, owner, counting(1), 5) })
	}
	submitting.Wait()
	var err error
	for err == nil {
		_, err = f.Submit(f.ctx, owner, counting(1), 5)
	}
	wantStatus(t, err, codes.ResourceExhausted, "the limit is 5 (--max-jobs)")
	jobs := must(f.List(f.ctx, owner, new(pb.ListJobsRequest))).Jobs
	if len(jobs) != 5 {
		t.Fatalf("there are %d jobs", len(jobs))
	}
	must(f.Cancel(f.ctx, owner, jobs[0].Id))
	must(f.Submit(f.ctx, owner, counting(1), 5))
}

func TestPagesHoldEachJobOnceNewestFirst(t *testing.T) {
	f := open(t, nil)
	var queued []string
	for i := range 12 {
		if id := f.submit(counting(1)); i%3 == 1 {
			must(f.Cancel(f.ctx, owner, id))
		} else {
			queued = slices.Insert(queued, 0, id)
		}
	}
	must(f.Submit(f.ctx, owner+"2", counting(1), 0))
	var listed []string
	request := &pb.ListJobsRequest{PageSize: 3, States: []pb.JobState{pb.JobState_JOB_STATE_QUEUED}}
	for pages := 1; ; pages++ {
		page := must(f.List(f.ctx, owner, request))
		for _, job := range page.Jobs {
			listed = append(listed, job.Id)
			must(0, f.Delete(f.ctx, owner, job.Id)) // which must not upset the next page
		}
		if request.PageToken = page.NextPageToken; request.PageToken == "" {
			if pages != 3 || !slices.Equal(listed, queued) {
				t.Errorf("%d pages hold %v; want 3 with %v", pages, listed, queued)
			}
			return
		}
	}
}

func TestMalformedArgumentsAreRefused(t *testing.T) {
	f := open(t, nil)
	id := f.submit(counting(1))
	for _, wild := range []string{"*", ">", id + ".>", id[:23] + "*", id[:10] + " " + id[11:]} {
		wantStatus(t, f.Delete(f.ctx, owner, wild), codes.NotFound, "there is no job")
	}
	wantStatus(t, f.Delete(f.ctx, owner, ""), codes.InvalidArgument, "id:")
	_, err := f.events(&pb.WatchJobRequest{Id: id, FromPosition: -1})
	wantStatus(t, err, codes.InvalidArgument, "from_position:")
	for field, request := range map[string]*pb.ListJobsRequest{
		"page_size:": {PageSize: -1}, "page_token:": {PageToken: ">"}, "states[0]:": {States: []pb.JobState{99}},
	} {
		_, err := f.List(f.ctx, owner, request)
		wantStatus(t, err, codes.InvalidArgument, field)
	}
}

func TestFinishedJobsExpire(t *testing.T) {
	f := open(t, func(c *Config) { c.Retention = 300 * time.Millisecond })
	request := large(40_000)
	request.IdempotencyKey = "key"
	id := f.submit(request)
	time.Sleep(2 * f.config.Retention)
	if f.job(id).ExpireTime != nil {
		t.Error("a queued job must not expire")
	}
	f.work(count)
	eventually(t, "it expires", func() bool {
		_, err := f.Get(f.ctx, owner, id)
		return isNotFound(err)
	})
	if f.submit(request) == id {
		t.Error("the key outlived its job")
	}
	ctx, stop := context.WithCancel(f.ctx)
	var sweeping sync.WaitGroup
	defer sweeping.Wait() // the store must not close under it
	defer stop()
	sweeping.Go(func() { f.Sweep(ctx) })
	f.wantEmpty()
}

func TestASweepFinishesWhatACrashLeftHalfDone(t *testing.T) {
	f := open(t, nil)
	sweep := func() { must(0, f.newSweeper(0).sweep(f.ctx)) }
	// A job without its ticket; a key, an object, a piece of one and a journal without their job.
	id := f.submit(large(10_000))
	must(0, f.queue.Purge(f.ctx))
	lost := f.newRecord(owner, &pb.SubmitJobRequest{IdempotencyKey: "key"}, nil)
	must(0, f.bindKey(f.ctx, lost))
	must(f.putBlob(f.ctx, lost.ref, []byte("request"), 0))
	must(f.js.Publish(f.ctx, objectsPrefix+"C.unfinished", []byte("chunk")))
	must(0, (&journal{store: f.Store, job: lost.ref, claim: 1}).takeOver(f.ctx))
	sweep()
	stop := f.work(count)
	f.wantStory(id, "0:started 1:k0 2:k1 3:optimal 4:completed")
	stop()
	sweep()
	f.wantStory(id, "0:started 1:k0 2:k1 3:optimal 4:completed")
	must(0, f.Delete(f.ctx, owner, id))
	f.wantEmpty()
}

func TestAFillingDiskRefusesNewJobsBeforeItFailsOld(t *testing.T) {
	f := open(t, nil)
	var free atomic.Int64
	f.embedded.freeBytes = func(string) (int64, error) { return free.Load(), nil }
	free.Store(1 << 30)
	small, big := f.submit(counting(1)), f.submit(large(1<<17))
	free.Store(roomToRun + 1<<19)
	_, err := f.Submit(f.ctx, owner, counting(1), 0)
	wantStatus(t, err, codes.ResourceExhausted, "the disk of the job store is full")
	f.work(count)
	f.wantStory(small, "0:started 1:k0 2:optimal 3:completed")
	f.wantStory(big, "0:started 1:failed")
	if job := f.job(big); codes.Code(job.ErrorCode) != codes.ResourceExhausted {
		t.Errorf("the job is %v", job)
	}
}

func TestAMissingOrChangedChunkIsDamage(t *testing.T) {
	f := open(t, nil)
	b := must(f.putBlob(f.ctx, "owner.id", make([]byte, chunkBytes+1), 0))
	subject := objectsPrefix + "C." + must(f.objects.GetInfo(f.ctx, b.Objects[0])).NUID
	must(0, f.objectsStream.DeleteMsg(f.ctx, must(f.objectsStream.GetLastMsgForSubject(f.ctx, subject)).Sequence))
	_, err := f.getBlob(f.ctx, b)
	wantStatus(t, err, codes.DataLoss, "missing")
	must(f.js.Publish(f.ctx, subject, []byte{1}))
	_, err = f.getBlob(f.ctx, b)
	wantStatus(t, err, codes.DataLoss, "changed")
}
