//go:build linux

// Package memory tests that no model takes a shared server down. For a longer run at the budget that the cap leaves:
//
//	go test ./integration/memory -v -timeout 1h -budget 1GiB -patience 20s -seed 2
package memory

import (
	"context"
	"flag"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/harness"
	"github.com/saddle/saddle/internal/api/limit"
)

const senderToken, bystanderToken = "sender-0123456789abcdef", "bystander-0123456789abcdef"

var (
	budget   = limit.Bytes(256 << 20)
	patience = flag.Duration("patience", 2*time.Second, "the time limit of each model")
	seed     = flag.Uint64("seed", 1, "chooses the sizes and the options")
)

func TestMain(m *testing.M) {
	flag.Var(&budget, "budget", "the server's --max-memory")
	harness.Main(m)
}

// Each family has a server of its own, so that a peak shows which is at fault. It is sent four models at once,
// one as a job, which need about 1/8 to 1/2, 1/2 to 2, 2 to 8 and 8 to 32 times the budget.
func TestAServerKeepsToItsBudgetAndServesABystander(t *testing.T) {
	if _, err := exec.LookPath("prlimit"); err != nil || testing.Short() {
		t.Skip("it needs prlimit, and takes a minute")
	}
	for name, build := range families {
		t.Run(name, func(t *testing.T) {
			server := harness.ServeBy(t, []string{"prlimit", fmt.Sprint("--data=", 2<<30), harness.Binary(t)},
				"--max-memory", budget.String(), "--data", t.TempDir(), "--token-file", harness.SecretFile(t, senderToken+"\n"+bystanderToken))
			random := rand.New(rand.NewPCG(*seed, uint64(crc32.ChecksumIEEE([]byte(name)))))
			var requests []*pb.SolveRequest
			for least := 1.0 / 8; least <= 8; least *= 4 {
				requests = append(requests, withOptions(random, build(random, int(float64(budget)*least*math.Pow(4, random.Float64())))))
			}
			dismiss, sender := standBy(t, connect(t, server, bystanderToken)), connect(t, server, senderToken)
			var sending sync.WaitGroup
			asJob := random.IntN(len(requests))
			for i, request := range requests {
				sending.Go(func() {
					began := time.Now()
					result, err := send(t.Context(), sender, request, i == asJob)
					t.Logf("model %d with %v, after %.1f s: %v, %v", i, request.Options, time.Since(began).Seconds(), result.GetStatus(), err)
					if code := status.Code(err); err != nil && (code != codes.ResourceExhausted || !strings.Contains(err.Error(), "the limit is")) {
						t.Errorf("model %d has neither a result nor a refusal that names a limit", i)
					}
				})
			}
			sending.Wait()
			dismiss()
			peak := peakOf(t, server)
			if t.Logf("the peak is %.2f of the budget", float64(peak)/float64(budget)); peak > budget*3/2 {
				t.Errorf("the server took %v of memory, with a budget of %v", peak, budget)
			}
		})
	}
}

func send(ctx context.Context, client *saddle.Client, request *pb.SolveRequest, asJob bool) (*pb.Result, error) {
	if !asJob {
		return client.Result(ctx, request)
	}
	job, err := client.SubmitJob(ctx, &pb.SubmitJobRequest{Solve: request})
	if err != nil {
		return nil, err
	}
	return client.JobResult(ctx, job.Id)
}

func withOptions(random *rand.Rand, request *pb.SolveRequest) *pb.SolveRequest {
	choices := []*pb.Options{{}, {InnerSolver: pb.InnerSolver_INNER_SOLVER_DIRECT}}
	if len(request.GetFormulas().GetEquations()) == 0 {
		choices = append(choices, &pb.Options{Hessian: pb.Hessian_HESSIAN_LBFGS},
			&pb.Options{InnerSolver: pb.InnerSolver_INNER_SOLVER_HESTENES}, &pb.Options{InnerSolver: pb.InnerSolver_INNER_SOLVER_MINRES})
	}
	request.Options = choices[random.IntN(len(choices))]
	request.Options.MaxIter, request.Options.MaxCpuTime = new(int32(3)), new(patience.Seconds())
	return request
}

func connect(t *testing.T, server *harness.Server, token string) *saddle.Client {
	client, err := saddle.NewClient(server.Address, saddle.WithToken(token))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return client
}

// standBy solves one small problem after another. Once dismissed, it solves one more.
func standBy(t *testing.T, client *saddle.Client) (dismiss func()) {
	solve := func() bool {
		result, err := client.Result(t.Context(), &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: &pb.Example{Name: "P1", Grid: 15}}})
		if result.GetStatus() != pb.Status_STATUS_OPTIMAL {
			t.Errorf("the bystander gets %v, %v", result.GetStatus(), err)
			return false
		}
		return true
	}
	ctx, cancel := context.WithCancel(t.Context())
	var solving sync.WaitGroup
	solving.Go(func() {
		for ctx.Err() == nil && solve() {
			time.Sleep(50 * time.Millisecond)
		}
	})
	return func() {
		cancel()
		solving.Wait()
		solve()
	}
}

// peakOf returns the most memory that a server has had resident.
func peakOf(t *testing.T, server *harness.Server) limit.Bytes {
	figures, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", server.Command.Process.Pid))
	_, rest, _ := strings.Cut(string(figures), "VmHWM:")
	var kibibytes int64
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		_, crash, _ := strings.Cut(server.Log(), "fatal error")
		t.Fatalf("the server has died%.3000s", crash)
	}
	return limit.Bytes(kibibytes << 10)
}
