package service

import (
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// projection finds the point of x + y ≤ q[0] that is nearest to (p, q[1]).
func projection() *pb.SolveRequest {
	return &pb.SolveRequest{Problem: &pb.SolveRequest_Formulas{Formulas: &pb.Formulas{
		Variables:   []*pb.Variable{{Name: "x"}, {Name: "y"}},
		Parameters:  []*pb.Parameter{{Name: "p", Value: new(3.0)}, {Name: "q", Values: []float64{4, 2}}},
		Objective:   &pb.Formulas_Minimize{Minimize: "(x - p)^2 + (y - q[1])^2"},
		Constraints: []string{"x + y <= q[0]"},
	}}}
}

type openSession struct {
	pb.SolverService_SessionClient
	opened *pb.SessionOpened
}

func (f *fixture) open(ctx context.Context, request *pb.SolveRequest) (openSession, error) {
	s := openSession{SolverService_SessionClient: must(f.Session(ctx))}
	_ = s.Send(&pb.SessionRequest{Message: &pb.SessionRequest_Open{Open: &pb.SessionOpen{Request: request}}})
	response, err := s.Recv()
	s.opened = response.GetOpened()
	return s, err
}

func (s openSession) ask(solve *pb.SessionSolve) {
	_ = s.Send(&pb.SessionRequest{Message: &pb.SessionRequest_Solve{Solve: solve}})
}

// answer returns the response that ends a request, or an evaluation, and counts those before it.
func (s openSession) answer() (last *pb.SessionResponse, earlier int) {
	for ; ; earlier++ {
		if last = must(wire.ReceiveParts(s.Recv)); last.GetEvent() == nil || last.GetEvent().GetResult() != nil {
			return last, earlier
		}
	}
}

func (s openSession) solve(solve *pb.SessionSolve) *pb.SessionResponse {
	s.ask(solve)
	last, _ := s.answer()
	return last
}

func (s openSession) slopes(inputs ...string) *pb.SessionResponse {
	_ = s.Send(&pb.SessionRequest{Message: &pb.SessionRequest_Sensitivity{Sensitivity: &pb.SensitivityRequest{Inputs: inputs}}})
	last, _ := s.answer()
	return last
}

func setP(value float64) *pb.SessionSolve {
	return &pb.SessionSolve{Parameters: []*pb.Parameter{{Name: "p", Value: &value}}}
}

func wantValues(t *testing.T, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func wantX(t *testing.T, r *pb.SessionResponse, want ...float64) {
	t.Helper()
	if r.GetEvent().GetResult().GetStatus() != pb.Status_STATUS_OPTIMAL {
		t.Fatalf("got %v", r)
	}
	wantValues(t, r.GetEvent().GetResult().X, want...)
}

func wantRefusal(t *testing.T, r *pb.SessionResponse, code codes.Code, field, words string) {
	t.Helper()
	if got := r.GetRefusal(); codes.Code(got.GetCode()) != code || got.GetField() != field || !strings.Contains(got.GetMessage(), words) {
		t.Errorf("got %v; want %v of %q, with %q", r, code, field, words)
	}
}

func TestASessionServesRequestsInOrderAndEndsWithItsStream(t *testing.T) {
	f := serve(t, nil)
	s := must(f.open(t.Context(), projection()))
	if o := s.opened; o.Variables != 2 || o.Rows != 1 || !slices.Equal(o.VariableNames, []string{"x", "y"}) || o.TimeoutSeconds != 3600 {
		t.Errorf("opened: %v", o)
	}
	s.ask(&pb.SessionSolve{})
	s.ask(&pb.SessionSolve{SkipProgress: true, Parameters: setP(5).Parameters})
	_ = s.CloseSend()
	first, events := s.answer()
	wantX(t, first, 2.5, 1.5)
	second, quietEvents := s.answer()
	wantX(t, second, 3.5, 0.5)
	if _, err := s.Recv(); !errors.Is(err, io.EOF) || events < 2 || quietEvents > 0 {
		t.Errorf("%d and %d events, then %v", events, quietEvents, err)
	}
	f.wantIdle(t)

	listed := must(f.ListSolves(t.Context(), &pb.ListSolvesRequest{})).Solves
	if len(listed) != 2 || listed[0].Name != "formulas" || listed[0].Iterations == 0 {
		t.Fatalf("listed: %v", listed)
	}
	for _, solve := range listed {
		if strings.Count(f.logs.String(), solve.Id) != 2 {
			t.Errorf("solve %s should be logged as it begins and ends:\n%s", solve.Id, f.logs)
		}
	}
}

func TestABadRequestLeavesTheSessionUsable(t *testing.T) {
	s := must(serve(t, nil).open(t.Context(), projection()))
	wantRefusal(t, s.slopes("p"), codes.FailedPrecondition, "", "no answer")
	for field, solve := range map[string]*pb.SessionSolve{
		"solve.lower":                   {Lower: []float64{1}, Parameters: setP(9).Parameters},
		"solve.row_upper[0]":            {RowUpper: []float64{math.NaN()}},
		"solve.upper_duals":             {UpperDuals: []float64{1}},
		"solve.parameters[0]":           {Parameters: []*pb.Parameter{{Name: "p"}}},
		"solve.parameters[0].name":      {Parameters: []*pb.Parameter{{Name: "r", Value: new(1.0)}}},
		"solve.parameters[0].values[0]": setP(math.Inf(1)),
		"solve.blocks":                  {Blocks: &pb.BlockValues{}},
		"solve.patterns":                {Patterns: &pb.Callbacks{}},
	} {
		wantRefusal(t, s.solve(solve), codes.InvalidArgument, field, field)
		wantX(t, s.solve(&pb.SessionSolve{}), 2.5, 1.5)
	}
	wantRefusal(t, s.slopes("p", "z"), codes.InvalidArgument, "sensitivity.inputs[1]", `"z"`)
	wantValues(t, s.slopes("p", "q[0]").GetSensitivity().GetX(), 0.5, -0.5, 0.5, 0.5)

	_ = s.Send(&pb.SessionRequest{})
	_, err := s.Recv()
	wantStatus(t, err, codes.InvalidArgument, "may follow open")
}

func TestASessionTakesNewBlocks(t *testing.T) {
	diagonal := &pb.SparseMatrix{RowIndices: []int32{0, 1}, ColumnIndices: []int32{0, 1}, Values: []float64{1, 1}}
	s := must(serve(t, nil).open(t.Context(), &pb.SolveRequest{Problem: &pb.SolveRequest_Blocks{Blocks: &pb.Blocks{Hessian: diagonal, Gradient: []float64{-6, -6}}}}))
	with := func(values *pb.BlockValues) *pb.SessionResponse { return s.solve(&pb.SessionSolve{Blocks: values}) }
	wantX(t, with(nil), 6, 6)
	wantX(t, with(&pb.BlockValues{Hessian: &pb.SparseMatrix{Values: []float64{2, 3}}}), 3, 2)
	wantRefusal(t, with(&pb.BlockValues{Hessian: &pb.SparseMatrix{Values: []float64{2}}}), codes.InvalidArgument, "solve.blocks.hessian.values", "give 2")
	wantRefusal(t, with(&pb.BlockValues{Gradient: []float64{1, 2, 3}}), codes.InvalidArgument, "solve.blocks.gradient", "")
	wantX(t, with(&pb.BlockValues{Gradient: []float64{-2, -3}}), 1, 1)
	wantX(t, with(&pb.BlockValues{Hessian: &pb.SparseMatrix{RowIndices: []int32{0, 0, 1}, ColumnIndices: []int32{0, 1, 1}, Values: []float64{2, 1, 3}}}), 0.6, 0.8)
}

func TestEquationsHaveSessionsAndSensitivities(t *testing.T) {
	f := serve(t, nil)
	request := &pb.SolveRequest{Problem: &pb.SolveRequest_Formulas{Formulas: &pb.Formulas{
		Variables: []*pb.Variable{{Name: "x", Start: 1}, {Name: "y"}}, Parameters: setP(4).Parameters, Equations: []string{"x^2 = p", "y = p*x"},
	}}}
	for _, algorithm := range []pb.Algorithm{pb.Algorithm_ALGORITHM_AUTO, pb.Algorithm_ALGORITHM_NEWTON} {
		request.Options = &pb.Options{Algorithm: algorithm}
		s := must(f.open(t.Context(), request))
		wantX(t, s.solve(setP(9)), 3, 27)
		if found := s.slopes("p").GetSensitivity(); len(found.GetObstacles())+len(found.GetRowDuals()) > 0 {
			t.Errorf("got %v", found)
		} else {
			wantValues(t, found.GetX(), 1.0/6, 4.5)
		}
		wantX(t, s.solve(&pb.SessionSolve{Start: []float64{-2, 0}}), -3, -27)
		wantX(t, s.solve(setP(4)), -2, -8)
		wantRefusal(t, s.solve(&pb.SessionSolve{Lower: []float64{0, 0}}), codes.InvalidArgument, "solve.lower", "no bounds")
		wantX(t, s.solve(&pb.SessionSolve{Cold: true}), 2, 8)
		s.solve(setP(-1))
		wantRefusal(t, s.slopes("p"), codes.FailedPrecondition, "", "no answer")
	}
}

func TestASingleSolveCanHoldSensitivities(t *testing.T) {
	f, request := serve(t, nil), projection()
	request.Sensitivity = &pb.SensitivityRequest{Inputs: []string{"q[1]"}}
	request.WarmStart = &pb.Result{X: []float64{2, 1}, LowerDuals: []float64{0, 0}}
	result := must(f.solve(t.Context(), request))
	wantValues(t, slices.Concat(result.X, result.Sensitivity.X, result.Sensitivity.RowDuals), 2.5, 1.5, -0.5, 0.5, -1)
	request.Sensitivity = &pb.SensitivityRequest{Inputs: []string{"p", "q"}, Weights: &pb.Weights{X: []float64{2, 0}}}
	wantValues(t, must(f.solve(t.Context(), request)).Sensitivity.Gradient, 1, 1, -1)
	request.Sensitivity.Inputs[1] = "x"
	_, err := f.solve(t.Context(), request)
	wantStatus(t, err, codes.InvalidArgument, "sensitivity.inputs[1]: variable x is not fixed")
}

func TestAStopOrAnErrorOfCallbacksEndsOnlyItsSolve(t *testing.T) {
	callbacks := &pb.Callbacks{Variables: &pb.Variables{Count: 1}}
	s := must(serve(t, nil).open(t.Context(), &pb.SolveRequest{Problem: &pb.SolveRequest_Callbacks{Callbacks: callbacks}}))
	reply := func(r *pb.EvaluationReply) {
		_ = s.Send(&pb.SessionRequest{Message: &pb.SessionRequest_Reply{Reply: r}})
	}

	s.solve(&pb.SessionSolve{})
	reply(&pb.EvaluationReply{Failure: &pb.EvaluationReply_Error{Error: "broken"}})
	last, _ := s.answer()
	wantRefusal(t, last, codes.Aborted, "", "broken")

	s.solve(&pb.SessionSolve{})
	_ = s.Send(&pb.SessionRequest{Message: &pb.SessionRequest_Stop{Stop: &pb.Stop{}}})
	if last, _ = s.answer(); last.GetEvent().GetResult().GetStatus() != pb.Status_STATUS_CANCELLED {
		t.Errorf("got %v", last)
	}
	reply(&pb.EvaluationReply{Failure: &pb.EvaluationReply_Error{Error: "too late"}})

	for last = s.solve(&pb.SessionSolve{}); last.GetEvaluate() != nil; last, _ = s.answer() {
		miss := last.GetEvaluate().X[0] - 7
		reply(&pb.EvaluationReply{Objective: miss * miss, Gradient: []float64{2 * miss}, Hessian: []float64{2 * last.GetEvaluate().ObjectiveWeight}})
	}
	wantX(t, last, 7)
}

func TestAnIdleSessionHoldsMemoryButNoPlace(t *testing.T) {
	onAFakeClock(t, func(c *Config) { c.Limits.Solves, c.Limits.SessionTimeout = 1, time.Minute }, func(t *testing.T, f *fixture) {
		s := must(f.open(t.Context(), projection()))
		var held []int64
		for k := range 4 {
			wantX(t, s.solve(setP(3)), 2.5, 1.5)
			must(f.solve(t.Context(), example(4)))
			time.Sleep(time.Duration(50+k) * time.Second)
			running, _, bytes := f.gate.Load()
			if held = append(held, bytes); running != 0 || bytes == 0 || bytes != held[0] {
				t.Errorf("%d running, with %v bytes held", running, held)
			}
		}
		_, err := s.Recv()
		wantStatus(t, err, codes.Aborted, "idle for 1m0s (--session-timeout)")
		f.wantIdle(t)
	})
}

func TestManySolvesOfASessionLeakNoMemory(t *testing.T) {
	solves := 20_000
	if testing.Short() {
		solves = 2000
	}
	f := serve(t, func(c *Config) { c.Logger, c.Limits.Rate = nil, 0 })
	s := must(f.open(t.Context(), projection()))
	measure := func(count int) (heap, held int64) {
		for k := range count {
			solve := setP(float64(3 + k%2))
			solve.SkipProgress = true
			if wantX(t, s.solve(solve), 2.5+float64(k%2)/2, 1.5-float64(k%2)/2); k%10 == 0 {
				s.slopes("p")
				wantRefusal(t, s.solve(setP(math.NaN())), codes.InvalidArgument, "solve.parameters[0].values[0]", "NaN")
			}
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // which empties the pools
		runtime.ReadMemStats(&stats)
		_, _, held = f.gate.Load()
		return int64(stats.HeapAlloc), held
	}
	heap, held := measure(500) // fills the list of recent solves
	if heapAfter, heldAfter := measure(solves); heapAfter > heap+1<<18 || heldAfter != held {
		t.Errorf("the heap went from %d to %d bytes, and the memory held from %d to %d", heap, heapAfter, held, heldAfter)
	}
}

func TestASessionMeetsTheLimitsOfASolve(t *testing.T) {
	onAFakeClock(t, func(c *Config) { c.Limits.Rate, c.Limits.Variables = 2, 10 }, func(t *testing.T, f *fixture) {
		s := must(f.open(t.Context(), projection()))
		wantX(t, s.solve(setP(3)), 2.5, 1.5)
		wantRefusal(t, s.solve(setP(5)), codes.ResourceExhausted, "", "--max-rate")
		time.Sleep(time.Second)
		wantX(t, s.solve(setP(5)), 3.5, 0.5)
		_, err := f.open(t.Context(), example(10))
		wantStatus(t, err, codes.ResourceExhausted, "--max-variables")
	})
	_, err := serve(t, func(c *Config) { c.Tokens = []string{"a-secret-of-some-length"} }).open(t.Context(), projection())
	wantStatus(t, err, codes.Unauthenticated, "token")
}

func TestAnIdleSessionDoesNotHoldUpAShutdown(t *testing.T) {
	f := serve(t, nil)
	s := must(f.open(t.Context(), projection()))
	f.stop()
	_, err := s.Recv()
	wantStatus(t, err, codes.Unavailable, "shutting down")
}
