package integration

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/harness"
)

func clientOf(t testing.TB, server *harness.Server, options ...saddle.Option) *saddle.Client {
	t.Helper()
	client, err := saddle.NewClient(server.Address, options...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return client
}

func requestOf(t testing.TB, json string) *pb.SolveRequest {
	t.Helper()
	request := new(pb.SolveRequest)
	if err := protojson.Unmarshal([]byte(json), request); err != nil {
		t.Fatal(err)
	}
	return request
}

// rawStream returns the messages of Solve as a client that has only the .proto files sees them.
func rawStream(t *testing.T, server *harness.Server, request *pb.SolveRequest) (responses []*pb.SolveResponse) {
	t.Helper()
	conn, err := grpc.NewClient(server.Address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	stream, err := pb.NewSolverServiceClient(conn).Solve(t.Context(), request)
	for err == nil {
		var response *pb.SolveResponse
		if response, err = stream.Recv(); err == nil {
			responses = append(responses, response)
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return responses
}

func TestTheStreamObeysThePapersConditions(t *testing.T) {
	server := harness.Serve(t)
	lookedBack, rose := false, false
	for _, name := range []string{"P1", "P2", "P7"} {
		for _, memory := range []int{0, 4, 9} {
			t.Run(fmt.Sprintf("%s N=%d", name, memory), func(t *testing.T) {
				stream := rawStream(t, server, requestOf(t, fmt.Sprintf(`{"example": {"name": %q, "grid": 50},
					"options": {"mode": "MODE_PAPER", "inner_solver": "INNER_SOLVER_HESTENES", "memory": %d}}`, name, memory)))
				started, steps, result := stream[0].GetStarted(), stream[1:len(stream)-1], stream[len(stream)-1].GetResult()
				if started.GetInnerSolver() != pb.InnerSolver_INNER_SOLVER_HESTENES || result.GetStatus() != pb.Status_STATUS_OPTIMAL || int(result.Iterations) != len(steps) {
					t.Fatalf("the stream starts with %v, and ends after %d steps with %q", started, len(steps), result.GetMessage())
				}
				norms := []float64{started.ResidualNorm}
				for _, step := range steps {
					it := step.GetIteration()
					checkStep(t, it, norms, memory, started.Options.GetBeta())
					norms = append(norms, it.NextResidualNorm)
					lookedBack, rose = lookedBack || it.ReferenceIndex < it.K, rose || it.NextResidualNorm > it.ResidualNorm
				}
			})
		}
	}
	if !lookedBack || !rose {
		t.Errorf("no run needed the window (ℓ(k) < k: %v; ‖H‖ rose: %v), so the test shows nothing of it", lookedBack, rose)
	}
}

// checkStep recomputes what step k claims from norms, which are ‖H(v_0)‖ to ‖H(v_k)‖.
func checkStep(t *testing.T, it *pb.Iteration, norms []float64, memory int, beta float64) {
	const rounding = 1e-14
	k := len(norms) - 1
	reference := k
	for j := k; j >= max(0, k-memory); j-- {
		if norms[j] > norms[reference] {
			reference = j
		}
	}
	forcing := it.Delta + it.Sigma
	for claim, holds := range map[string]bool{
		"k and ‖H(v_k)‖":   int(it.K) == k && it.ResidualNorm == norms[k],
		"ℓ(k)":             int(it.ReferenceIndex) == reference && it.ReferenceNorm == norms[reference],
		"η̄_k = δ_k + σ_k": math.Abs(it.Forcing-forcing) <= rounding && forcing < 1,
		"η_k":              math.Abs(it.Eta-(1-it.Alpha*(1-forcing))) <= rounding && it.Alpha > 0 && it.Alpha <= 1,
		"(44)":             it.InnerResidualNorm <= it.Delta*norms[reference]*(1+rounding),
		"(47)":             it.NextResidualNorm <= (1-it.Alpha*beta*(1-forcing))*norms[reference]*(1+rounding),
		"the rule":         it.Rule == pb.Rule_RULE_NONMONOTONE,
	} {
		if !holds {
			t.Errorf("%s fails at %v", claim, it)
		}
	}
}

// projection is the point of x ≥ 0 nearest to a target whose components alternate between 1 and −1.
func projection(n int) *pb.SolveRequest {
	identity := &pb.SparseMatrix{RowIndices: make([]int32, n), Values: slices.Repeat([]float64{1}, n)}
	for j := range identity.RowIndices {
		identity.RowIndices[j] = int32(j)
	}
	identity.ColumnIndices = identity.RowIndices
	return &pb.SolveRequest{Problem: &pb.SolveRequest_Blocks{Blocks: &pb.Blocks{
		Variables: &pb.Variables{Lower: make([]float64, n)}, Hessian: identity, Gradient: slices.Repeat([]float64{-1, 1}, n/2),
	}}}
}

func checkProjection(t *testing.T, result *pb.Result, n int) {
	t.Helper()
	if result.GetStatus() != pb.Status_STATUS_OPTIMAL || len(result.X) != n || len(result.LowerDuals) != n {
		t.Fatalf("got %d of %d values: %s", len(result.GetX()), n, result.GetMessage())
	}
	for j, x := range result.X {
		if active := float64(j % 2); math.Abs(x-(1-active)) > 1e-6 || math.Abs(result.LowerDuals[j]-active) > 1e-6 {
			t.Fatalf("x[%d] = %v, with the dual %v", j, x, result.LowerDuals[j])
		}
	}
}

func TestTwoMillionVariablesGoUpAndComeBack(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a gigabyte and several seconds")
	}
	const n = 2_000_000
	server := harness.Serve(t, "--max-message-size", "4MiB") // so that both ends are at gRPC's default
	result, err := clientOf(t, server).Result(t.Context(), projection(n))
	if err != nil {
		t.Fatal(err)
	}
	checkProjection(t, result, n)
}

func TestAPlainClientJoinsALargeResultByMerging(t *testing.T) {
	const n = 200_000
	whole, parts := new(pb.SolveResponse), 0
	for _, response := range rawStream(t, harness.Serve(t), projection(n)) {
		if part := response.GetPart(); part != nil {
			response, parts = part, parts+1
		}
		proto.Merge(whole, response)
	}
	if checkProjection(t, whole.GetResult(), n); parts == 0 {
		t.Error("a result of 4.8 MB came without parts")
	}
}

// The bound is on processor time, which a busy machine does not stretch.
func TestCancellingInAFactorisationFreesTheCores(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs a factorisation of several seconds")
	}
	const bound, processor = 0.5, "process_cpu_seconds_total"
	server := harness.Serve(t)
	request := requestOf(t, `{"example": {"name": "P5-3D", "grid": 46}, "options": {"mode": "MODE_PAPER", "inner_solver": "INNER_SOLVER_HESTENES", "threads": 1}}`)
	for event, err := range clientOf(t, server).Events(t.Context(), request) {
		if err != nil {
			t.Fatal(err)
		}
		if event.GetIteration() == nil {
			continue
		}
		// The analysis is over, and nearly all of the next iteration is its factorisation.
		began := server.Metric(t, processor)
		if began == 0 {
			t.Skip("this system does not report processor time")
		}
		for server.Metric(t, processor) < began+bound/2 {
			time.Sleep(20 * time.Millisecond)
		}
		break
	}
	cancelledAt := server.Metric(t, processor)
	for server.Metric(t, "saddle_solves_running") > 0 {
		time.Sleep(200 * time.Millisecond) // each look costs processor time too
	}
	time.Sleep(time.Second) // in which a forgotten worker would show
	spent := server.Metric(t, processor) - cancelledAt
	if iterations := server.Metric(t, "saddle_iterations_total"); iterations != 1 || spent > bound {
		t.Errorf("the server made %v iterations, and spent %.2f s after the cancellation; want 1 and at most %v", iterations, spent, bound)
	}
	t.Logf("%.2f s of processor time after the cancellation", spent)
}
