//go:build unix

package jobs

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/fleet"
	"github.com/saddle/saddle/integration/internal/harness"
)

func TestAWorkerThatIsStoppedHandsItsJobBack(t *testing.T) {
	cluster := startCluster(t, 1, "")
	first := startWorker(t, cluster, "--grace", "0s") // before any server
	_, client := startServer(t, "--nats", cluster.URLs, "--job-slots", "0", "--job-attempts", "1", "--job-lease", "1h")
	ctx := patient(t)
	id := must(client.SubmitJob(ctx, lengthy())).Id
	eventually(t, "the job starts", func() bool { return hasStarted(first, id) })
	if code := first.Signal(syscall.SIGTERM); code != 0 {
		t.Fatalf("the worker exited with %d", code)
	}
	startWorker(t, cluster)
	var reason string
	for event, err := range client.WatchJob(ctx, &pb.WatchJobRequest{Id: id}) {
		if restarted := must(event, err).GetRestarted(); restarted != nil {
			reason = restarted.Reason
		} else if reason != "" && event.GetEvent().GetIteration() != nil {
			must(client.CancelJob(ctx, id))
		}
	}
	job := must(client.GetJob(ctx, id))
	if !strings.Contains(reason, "stopping") || job.Attempts != 2 || job.State != pb.JobState_JOB_STATE_CANCELLED || job.Status != pb.Status_STATUS_CANCELLED {
		t.Errorf("restarted because %q, and ended as %v", reason, job)
	}
}

func health(t *testing.T, address string) (serving func(service string) bool) {
	conn, ctx := must(grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()))), patient(t)
	t.Cleanup(func() { conn.Close() })
	return func(service string) bool {
		return must(healthpb.NewHealthClient(conn).Check(ctx, &healthpb.HealthCheckRequest{Service: service})).Status == healthpb.HealthCheckResponse_SERVING
	}
}

func TestHealthAndMetricsFollowTheStore(t *testing.T) {
	cluster := startCluster(t, 1, "")
	server := harness.Serve(t, "--nats", cluster.URLs, "--job-slots", "0", "--max-jobs", "2")
	client, ctx, serving := connect(t, server.Address), patient(t), health(t, server.Address)
	problem := split{10, 1}
	request := &pb.SubmitJobRequest{Solve: problem.request()}
	must(client.SubmitJob(ctx, request))
	id := must(client.SubmitJob(ctx, request)).Id
	_, err := client.SubmitJob(ctx, request)
	wantStatus(t, err, codes.ResourceExhausted, "the limit is 2 (--max-jobs)")
	eventually(t, "two are queued", func() bool { return server.Metric(t, "saddle_jobs_queued") == 2 })

	cluster.Kill()
	eventually(t, "the server is not ready", func() bool { return !serving("") && !serving("saddle.v1.JobService") })
	if !serving("saddle.v1.SolverService") || server.Metric(t, "saddle_job_store_up") != 0 {
		t.Error("plain solves should be served, and the store reported as down")
	}
	start(t, cluster.Nodes[0])
	eventually(t, "the server is ready", func() bool { return serving("") })
	startWorker(t, cluster)
	if err := problem.check(must(client.JobResult(ctx, id))); err != nil {
		t.Error(err)
	}
	eventually(t, "the queue is empty", func() bool {
		return server.Metric(t, "saddle_jobs_queued")+server.Metric(t, "saddle_jobs_running") == 0
	})
}

// fill solves jobs until one is refused for want of room, and then deletes them to make room again.
func fill(t *testing.T, client *saddle.Client, refusal string) {
	ctx, problem := patient(t), split{20_000, 1}
	request := &pb.SubmitJobRequest{Solve: problem.request()}
	var ids []string
	job, err := client.SubmitJob(ctx, request)
	for ; err == nil && len(ids) < 100; job, err = client.SubmitJob(ctx, request) {
		ids = append(ids, job.Id)
		if err := problem.check(must(client.JobResult(ctx, job.Id))); err != nil {
			t.Fatal(err)
		}
	}
	wantStatus(t, err, codes.ResourceExhausted, refusal)
	for _, id := range ids {
		must(0, client.DeleteJob(ctx, id))
	}
	eventually(t, "there is room again", func() bool {
		job, err = client.SubmitJob(ctx, request)
		return err == nil
	})
	if err := problem.check(must(client.JobResult(ctx, job.Id))); err != nil {
		t.Error(err)
	}
}

func TestAFullDiskIsAClearRefusal(t *testing.T) {
	// The server gets a small file system that it alone can see, and that ends with it.
	dir := t.TempDir()
	private := []string{"unshare", "--map-root-user", "--mount", "sh", "-c", `mount -t tmpfs -o size=70m none "$0" && exec "$@"`, dir}
	if output, err := exec.Command(private[0], append(private[1:], "true")...).CombinedOutput(); err != nil {
		t.Skipf("a small file system cannot be made here: %v: %s", err, output)
	}
	server, address := fleet.Server(harness.Binary(t), t.TempDir(), "--data", dir)
	server.Args = append(private, server.Args...)
	start(t, server)
	client, ctx := connect(t, address), patient(t)
	const refusal = "the disk of the job store is full"
	fill(t, client, refusal)

	// Now something else takes every last byte, under a running job.
	id := must(client.SubmitJob(ctx, lengthy())).Id
	eventually(t, "the job starts", func() bool { return hasStarted(server, id) })
	hog := fmt.Sprintf("/proc/%d/root%s/hog", server.ID(), dir)
	must(0, os.WriteFile(hog, make([]byte, 60<<20), 0o600))
	if err := os.WriteFile(hog+"2", make([]byte, 16<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("the disk is not full: %v", err)
	}
	_, err := client.SubmitJob(ctx, lengthy())
	wantStatus(t, err, codes.ResourceExhausted, refusal)
	must(0, errors.Join(os.Remove(hog), os.Remove(hog+"2")))
	must(client.CancelJob(ctx, id))
	problem := split{10, 1}
	id = must(client.SubmitJob(ctx, &pb.SubmitJobRequest{Solve: problem.request()})).Id
	if err := problem.check(must(client.JobResult(ctx, id))); err != nil {
		t.Error(err)
	}
}

func TestAFullClusterIsAClearRefusal(t *testing.T) {
	cluster := startCluster(t, 1, "max_file_store: 4MB")
	_, client := startServer(t, "--nats", cluster.URLs, "--job-slots", "0")
	ctx, problem := patient(t), split{10_000, 1}
	request := &pb.SubmitJobRequest{Solve: problem.request()}
	var ids []string
	job, err := client.SubmitJob(ctx, request)
	for ; err == nil && len(ids) < 100; job, err = client.SubmitJob(ctx, request) {
		ids = append(ids, job.Id)
	}
	wantStatus(t, err, codes.ResourceExhausted, "the job store is full")
	for _, id := range ids[1:] {
		must(0, client.DeleteJob(ctx, id))
	}
	startWorker(t, cluster)
	for _, id := range []string{ids[0], must(client.SubmitJob(ctx, request)).Id} {
		if err := problem.check(must(client.JobResult(ctx, id))); err != nil {
			t.Error(err)
		}
	}
}

func TestMistakenFlagsAreExplained(t *testing.T) {
	taken := t.TempDir()
	harness.Serve(t, "--data", taken)
	for words, args := range map[string][]string{
		"in use by another server": {"serve", "--listen", "127.0.0.1:0", "--data", taken},
		"both given":               {"serve", "--data", t.TempDir(), "--nats", "nats://127.0.0.1:1"},
		"--job-lease":              {"serve", "--data", t.TempDir(), "--job-lease", "1ms"},
		"but no cluster":           {"serve", "--data", t.TempDir(), "--nats-creds", "saddle.creds"},
		"nats-server runs there":   {"worker", "--nats", "nats://" + fleet.FreeAddress()},
		"give --nats URL":          {"worker"},
		"not a URL":                {"worker", "--nats", "nats://me:secret@127.0.0.1:port"},
	} {
		if got := harness.Run(t, args...); got.Code != 2 || !strings.Contains(got.Stderr, words) || strings.Contains(got.Stderr, "secret") {
			t.Errorf("%s: %+v; want %q", fmt.Sprint(args), got, words)
		}
	}
}
