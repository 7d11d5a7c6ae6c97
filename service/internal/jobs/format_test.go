package jobs

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// sampleSize makes a request and a result just too large for their record.
const sampleSize = recordInline/8 + 1

func sample(name string, request *pb.SubmitJobRequest) *pb.SubmitJobRequest {
	request.Name, request.IdempotencyKey = name, name
	return request
}

func samplePath(version int) string { return fmt.Sprintf("testdata/format%d.zip", version) }

// writeSample saves the folder of a store that has a job in each state.
func writeSample(t *testing.T, path string) {
	dir := t.TempDir()
	f := openAt(t, dir, func(c *Config) { c.Retention = 0 })
	completed, failed := f.submit(sample("completed", large(sampleSize))), f.submit(sample("failed", counting(0)))
	must(f.attemptAt(completed, "worker", count).run())
	must(f.attemptAt(failed, "worker", func(context.Context, *pb.SolveRequest, func(*pb.SolveResponse) error) error {
		return status.Error(codes.ResourceExhausted, "too large")
	}).run())
	must(f.Cancel(f.ctx, owner, f.submit(sample("cancelled", counting(1)))))
	f.submit(sample("queued", large(sampleSize)))
	running := f.attemptAt(f.submit(sample("running", counting(1))), "worker", count)
	r := must(running.claim())
	running.journal = &journal{store: f.Store, job: r.ref, claim: r.Claims}
	must(running.execute(r))
	must(running.journal.flush(f.ctx))
	f.close()

	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	must(0, w.AddFS(os.DirFS(dir)))
	must(0, w.Close())
	must(0, os.MkdirAll("testdata", 0o755))
	must(0, os.WriteFile(path, archive.Bytes(), 0o644))
}

func TestAStoreOfEveryFormatOpens(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat(samplePath(format)); err != nil {
		writeSample(t, samplePath(format))
		t.Fatalf("there was no %s; commit the one just written, and never change it", samplePath(format))
	}
	for version := 1; version <= format; version++ {
		archive, dir := must(zip.OpenReader(samplePath(version))), t.TempDir()
		must(0, os.CopyFS(dir, archive))
		archive.Close()
		checkSample(t, openAt(t, dir, nil))
	}
}

func checkSample(t *testing.T, f *fixture) {
	ids := make(map[string]string)
	for _, job := range must(f.List(f.ctx, owner, new(pb.ListJobsRequest))).Jobs {
		if ids[job.Name] = job.Id; job.State.String() != "JOB_STATE_"+string(bytes.ToUpper([]byte(job.Name))) {
			t.Errorf("the job is %v", job)
		}
	}
	if f.submit(sample("completed", large(sampleSize))) != ids["completed"] {
		t.Error("an idempotency key was forgotten")
	}
	f.work(count)
	for name, want := range map[string]string{
		"completed": "0:started 1:k0 2:k1 3:optimal 4:completed",
		"queued":    "0:started 1:k0 2:k1 3:optimal 4:completed",
		"running":   "0:started 1:k0 2:attempt2 3:started 4:k0 5:optimal 6:completed",
		"failed":    "0:failed",
		"cancelled": "0:cancelled",
	} {
		f.wantStory(ids[name], want)
	}
	for _, name := range []string{"completed", "queued"} {
		result := must(f.events(&pb.WatchJobRequest{Id: ids[name], SkipProgress: true}))[0].GetEvent().GetResult()
		if !slices.Equal(result.X, large(sampleSize).Solve.WarmStart.X) {
			t.Errorf("the result of %q has changed", name)
		}
	}
}

func TestUnreadableRecordsAreNamedAndSpareTheRest(t *testing.T) {
	f := open(t, nil)
	newer, broken, sound := f.submit(counting(0)), f.submit(counting(0)), f.submit(counting(0))
	must(f.bucket.PutString(f.ctx, recordPrefix+owner+"."+newer, fmt.Sprintf(`{"format": %d, "job": 7}`, format+1)))
	must(f.bucket.PutString(f.ctx, recordPrefix+owner+"."+broken, `{"format": 1`))
	f.work(count)
	f.wantStory(sound, "0:started 1:optimal 2:completed")
	_, err := f.Get(f.ctx, owner, newer)
	wantStatus(t, err, codes.FailedPrecondition, "upgrade")
	_, err = f.Get(f.ctx, owner, broken)
	wantStatus(t, err, codes.DataLoss, "delete it")
	must(0, f.Delete(f.ctx, owner, broken))
	if jobs := must(f.List(f.ctx, owner, new(pb.ListJobsRequest))).Jobs; len(jobs) != 1 {
		t.Errorf("listed %v", jobs)
	}
	must(f.queue.GetLastMsgForSubject(f.ctx, ticketPrefix+owner+"."+newer)) // it waits for a newer worker
}

func FuzzARecordThatIsReadCanBeWritten(f *testing.F) {
	f.Add([]byte(`{"format":1,"job":{"id":"a","state":"JOB_STATE_RUNNING","objective":"NaN"},"request":{"data":"AA=="},"may_lose":3}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var r record
		if decode(data, &r) != nil || r.Job.Job == nil {
			return
		}
		r.finish(pb.JobState_JOB_STATE_FAILED, string(data))
		if written, err := json.Marshal(&r); err != nil || decode(written, new(record)) != nil {
			t.Errorf("it became %s, %v", written, err)
		}
	})
}
