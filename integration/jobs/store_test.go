//go:build unix

package jobs

import (
	"archive/zip"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/harness"
)

// releasedStore unpacks the --data of the first release's server, which was killed with these jobs, by name:
// "running" is lengthy, "large" is split{5000, 1}, and "completed", "cancelled" and "queued" minimise x² over x ≥ 3.
func releasedStore(t *testing.T) (dir string) {
	archive, dir := must(zip.OpenReader("testdata/first-release.zip")), t.TempDir()
	defer archive.Close()
	must(0, os.CopyFS(dir, archive))
	return dir
}

func TestAStoreOfTheFirstReleaseOpensWhole(t *testing.T) {
	server, client := startServer(t, "--data", releasedStore(t), "--job-slots", "2")
	ctx, ids := patient(t), make(map[string]string)
	for job, err := range client.ListJobs(ctx) {
		ids[must(job, err).Name] = job.Id
	}
	for _, name := range []string{"completed", "queued"} {
		if got := must(client.JobResult(ctx, ids[name])).Objective; math.Abs(got-9) > 1e-6 {
			t.Errorf("the objective of %q is %v; want 9", name, got)
		}
	}
	if err := (split{5000, 1}).check(must(client.JobResult(ctx, ids["large"]))); err != nil {
		t.Error(err)
	}
	if job := must(client.GetJob(ctx, ids["cancelled"])); job.State != pb.JobState_JOB_STATE_CANCELLED {
		t.Errorf("the job is %v", job)
	}
	eventually(t, "the running job starts again", func() bool { return must(client.GetJob(ctx, ids["running"])).Attempts == 2 })
	_, err := client.SubmitJob(ctx, &pb.SubmitJobRequest{Solve: split{2, 1}.request(), IdempotencyKey: "k"})
	wantStatus(t, err, codes.AlreadyExists, ids["completed"])
	if strings.Contains(server.Log(), "level=ERROR") {
		t.Error(server.Log())
	}
}

func TestATruncatedStoreRaisesTheAlarmUntilItsLossIsAccepted(t *testing.T) {
	dir := releasedStore(t)
	records := filepath.Join(dir, "jetstream", "$G", "streams", "KV_saddle-jobs", "msgs", "1.blk")
	must(0, os.Truncate(records, must(os.Stat(records)).Size()/2))
	server := harness.Serve(t, "--data", dir)
	serving := health(t, server.Address)
	eventually(t, "the alarm is raised", func() bool { return server.Metric(t, "saddle_job_store_damaged") == 1 && !serving("") })
	if got := harness.Run(t, "jobs", "list", "--server", server.Address); !strings.Contains(got.Stdout, "The job store was damaged") {
		t.Errorf("the list is %+v", got)
	}
	must(0, os.Remove(filepath.Join(dir, "loss.txt")))
	eventually(t, "the server is ready", func() bool { return serving("") })
}
