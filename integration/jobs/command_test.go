//go:build unix

package jobs

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/encoding/protojson"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/harness"
)

func TestTheJobsCommand(t *testing.T) {
	server, dir := harness.Serve(t, "--data", t.TempDir()), t.TempDir()
	jobs := func(code int, words string, args ...string) string {
		t.Helper()
		got := harness.Run(t, append(append([]string{"jobs"}, args...), "--server", server.Address)...)
		if got.Code != code || !strings.Contains(got.Stdout+got.Stderr, words) {
			t.Fatalf("jobs %v: %+v; want exit code %d and %q", args, got, code, words)
		}
		return strings.TrimSpace(got.Stdout)
	}
	model, answer := filepath.Join(dir, "model.json"), filepath.Join(dir, "answer.csv")
	must(0, os.WriteFile(model, []byte(`{"formulas": {"variables": [{"name": "x", "lower": 3}], "minimize": "x^2"}}`), 0o600))

	id := jobs(0, "", "submit", model, "--idempotency-key", "k")
	jobs(0, id, "submit", model, "--idempotency-key", "k")
	jobs(2, "different request", "submit", model, "tol=1e-3", "--idempotency-key", "k")
	jobs(2, "option tol", "submit", model, "tol=-1")
	jobs(2, "a job is one solve", "submit", model, "memory=0,4")

	lines := strings.Split(jobs(0, `{"started":`, "watch", id, "--json"), "\n")
	var last pb.SolveResponse
	must(0, protojson.Unmarshal([]byte(lines[len(lines)-1]), &last))
	if got := last.GetResult().GetObjective(); math.Abs(got-9) > 1e-6 {
		t.Errorf("objective %v; want 9", got)
	}
	if rest := jobs(0, "", "watch", id, "--json", "--from-position", "2"); rest != strings.Join(lines[2:], "\n") {
		t.Errorf("from position 2:\n%s", rest)
	}
	jobs(0, "Solved", "watch", id, "--quiet", "--out", answer)
	if saved := string(must(os.ReadFile(answer))); !strings.Contains(saved, "x,") {
		t.Errorf("saved:\n%s", saved)
	}
	jobs(1, "iteration limit", "watch", jobs(0, "", "submit", "P1:10", "max_iter=1"))

	long := jobs(0, "", append([]string{"submit", "--name", "long\x1b[31m"}, harness.Endless()...)...)
	jobs(0, long, "cancel", long)
	jobs(1, "cancelled", "watch", long)
	jobs(0, "had already completed", "cancel", id)
	jobs(0, "long [31m", "list", "--state", "cancelled")
	jobs(0, `"state":"JOB_STATE_COMPLETED"`, "get", id, "--json")
	jobs(2, "completed", "get", "unknown", id)
	jobs(2, id+" deleted", "delete", "*", id)
	jobs(2, "there is no job", "watch", id)
	if listed := jobs(0, long, "list", "--json"); strings.Count(listed, "\n") != 1 {
		t.Errorf("want two jobs:\n%s", listed)
	}
}

func TestAServerWithoutAStoreSaysSo(t *testing.T) {
	_, err := connect(t, harness.Serve(t).Address).SubmitJob(t.Context(), lengthy())
	wantStatus(t, err, codes.FailedPrecondition, "--data DIR or --nats URL")
}

func TestOneTokenCannotReachTheJobsOfAnother(t *testing.T) {
	tokens := []string{"alice-0123456789abcdef", "bob-0123456789abcdef"}
	t.Setenv("SADDLE_SERVER_TOKENS", strings.Join(tokens, ","))
	address, ctx, problem := harness.Serve(t, "--data", t.TempDir()).Address, patient(t), split{10, 1}
	alice, bob := connect(t, address, saddle.WithToken(tokens[0])), connect(t, address, saddle.WithToken(tokens[1]))
	request := &pb.SubmitJobRequest{Solve: problem.request(), IdempotencyKey: "the same"}
	id := must(alice.SubmitJob(ctx, request)).Id

	_, get := bob.GetJob(ctx, id)
	_, watch := bob.JobResult(ctx, id)
	_, cancel := bob.CancelJob(ctx, id)
	for _, err := range []error{get, watch, cancel, bob.DeleteJob(ctx, id)} {
		wantStatus(t, err, codes.NotFound, "there is no job")
	}
	for job, err := range bob.ListJobs(ctx) {
		t.Errorf("Bob's list holds %v, %v", job, err)
	}
	if must(bob.SubmitJob(ctx, request)).Id == id {
		t.Error("Bob got Alice's job through her key")
	}
	_, err := connect(t, address).GetJob(ctx, id)
	wantStatus(t, err, codes.Unauthenticated, "token")
	if err := problem.check(must(alice.JobResult(ctx, id))); err != nil {
		t.Error(err)
	}
}

func TestRequestsEventsAndResultsMayBeLarge(t *testing.T) {
	client, ctx, problem := connect(t, harness.Serve(t, "--data", t.TempDir()).Address), patient(t), split{150_000, 2}
	request := problem.request()
	request.Options = &pb.Options{ReportIterates: new(true)}
	id := must(client.SubmitJob(ctx, &pb.SubmitJobRequest{Solve: request})).Id
	var events []*pb.WatchJobResponse
	for event, err := range client.WatchJob(ctx, &pb.WatchJobRequest{Id: id}) {
		events = append(events, must(event, err))
	}
	if _, err := checkStory(problem, events); err != nil || len(events[1].GetEvent().GetIteration().GetX()) != problem.n {
		t.Errorf("an iterate is cut short, or: %v", err)
	}
}

func TestFaultsAreRefusedAtSubmission(t *testing.T) {
	client := connect(t, harness.Serve(t, "--data", t.TempDir(), "--max-variables", "100").Address)
	formulas := &pb.SolveRequest{Problem: &pb.SolveRequest_Formulas{Formulas: &pb.Formulas{Variables: []*pb.Variable{{Name: "x"}}, Equations: []string{"x +"}}}}
	example := func(x *pb.Example, tol float64) *pb.SolveRequest {
		return &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: x}, Options: &pb.Options{Tol: &tol}}
	}
	for words, request := range map[string]*pb.SubmitJobRequest{
		"solve: it is missing":        {},
		"solve.callbacks":             {Solve: &pb.SolveRequest{Problem: &pb.SolveRequest_Callbacks{Callbacks: new(pb.Callbacks)}}},
		"solve.formulas.equations[0]": {Solve: formulas},
		"solve.options.tol":           {Solve: example(&pb.Example{Name: "P1", Grid: 6}, -1)},
		"solve.example.direct_start":  {Solve: example(&pb.Example{Name: "P5", Grid: 6, DirectStart: true}, 1e-6)},
		"idempotency_key":             {Solve: split{2, 1}.request(), IdempotencyKey: strings.Repeat("k", 257)},
	} {
		_, err := client.SubmitJob(t.Context(), request)
		wantStatus(t, err, codes.InvalidArgument, words)
	}
	_, err := client.SubmitJob(t.Context(), lengthy())
	wantStatus(t, err, codes.ResourceExhausted, "--max-variables")
}
