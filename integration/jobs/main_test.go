//go:build unix

// Package jobs tests durable jobs through real processes, all on loopback.
package jobs

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/fleet"
	"github.com/saddle/saddle/integration/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// patience is far more than any wait needs, even on a loaded machine.
const patience = 4 * time.Minute

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

func wantStatus(t *testing.T, err error, code codes.Code, words string) {
	t.Helper()
	if status.Code(err) != code || !strings.Contains(fmt.Sprint(err), words) {
		t.Fatalf("got %v; want %v with %q", err, code, words)
	}
}

// start runs a process until the test ends, and shows its complaints if the test fails.
func start(t *testing.T, p *fleet.Process) *fleet.Process {
	t.Helper()
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		p.Kill()
		for line := range strings.Lines(p.Log()) {
			if t.Failed() && !strings.Contains(line, "level=INFO") {
				t.Log(p.Args[1], strings.TrimSpace(line))
			}
		}
	})
	return p
}

func startCluster(t *testing.T, size int, settings string) *fleet.Cluster {
	t.Helper()
	if testing.Short() {
		t.Skip("builds and runs nats-server")
	}
	cluster := must(fleet.StartCluster(t.Context(), t.TempDir(), size, settings))
	t.Cleanup(cluster.Kill)
	return cluster
}

func connect(t *testing.T, address string, options ...saddle.Option) *saddle.Client {
	client := must(saddle.NewClient(address, options...))
	t.Cleanup(func() { client.Close() })
	return client
}

func startServer(t *testing.T, args ...string) (*fleet.Process, *saddle.Client) {
	t.Helper()
	server, address := fleet.Server(harness.Binary(t), t.TempDir(), args...)
	return start(t, server), connect(t, address)
}

func startWorker(t *testing.T, cluster *fleet.Cluster, args ...string) *fleet.Process {
	t.Helper()
	return start(t, fleet.Worker(harness.Binary(t), t.TempDir(), cluster.URLs, args...))
}

func hasStarted(worker *fleet.Process, id string) bool {
	return strings.Contains(worker.Log(), `msg="job started" job=`+id)
}

// split is the problem of minimising ½ Σ x_j²/w_j over x ≥ 0 with Σ x_j = n·mean, where w_j is 1 and 3
// in turn and n is even. Stationarity makes x proportional to w, so x_j = w_j·mean/2, and the minimum is n·mean²/4.
type split struct {
	n    int
	mean float64
}

func weight(j int) float64 { return float64(1 + 2*(j%2)) }

func (s split) request() *pb.SolveRequest {
	total := []float64{float64(s.n) * s.mean}
	blocks := &pb.Blocks{
		Variables: &pb.Variables{Lower: make([]float64, s.n)}, Rows: &pb.Rows{Lower: total, Upper: total},
		Hessian: new(pb.SparseMatrix), Jacobian: &pb.SparseMatrix{RowIndices: make([]int32, s.n)},
	}
	for j := range s.n {
		blocks.Jacobian.ColumnIndices = append(blocks.Jacobian.ColumnIndices, int32(j))
		blocks.Jacobian.Values = append(blocks.Jacobian.Values, 1)
		blocks.Hessian.Values = append(blocks.Hessian.Values, 1/weight(j))
	}
	blocks.Hessian.RowIndices, blocks.Hessian.ColumnIndices = blocks.Jacobian.ColumnIndices, blocks.Jacobian.ColumnIndices
	return &pb.SolveRequest{Problem: &pb.SolveRequest_Blocks{Blocks: blocks}}
}

func (s split) check(result *pb.Result) error {
	if result.GetStatus() != pb.Status_STATUS_OPTIMAL || len(result.X) != s.n {
		return fmt.Errorf("status %v with %d variables: %s", result.GetStatus(), len(result.GetX()), result.GetMessage())
	}
	if want := float64(s.n) * s.mean * s.mean / 4; math.Abs(result.Objective-want) > 1e-6*want {
		return fmt.Errorf("objective %v; want %v", result.Objective, want)
	}
	for j, x := range result.X {
		if want := weight(j) * s.mean / 2; math.Abs(x-want) > 1e-5*want {
			return fmt.Errorf("x[%d] = %v; want %v", j, x, want)
		}
	}
	return nil
}

// lengthy returns a job that lasts for many seconds on any machine.
func lengthy() *pb.SubmitJobRequest {
	return &pb.SubmitJobRequest{Solve: &pb.SolveRequest{
		Problem: &pb.SolveRequest_Example{Example: &pb.Example{Name: "P1", Grid: 100}},
		// Steps that are this well centred barely reduce μ.
		Options: &pb.Options{
			Mode: pb.Mode_MODE_PAPER, MaxIter: new(int32(100_000)), Threads: new(int32(1)),
			SigmaMin: new(0.998), SigmaMax: new(0.999), DeltaMax: new(0.0),
		},
	}}
}
