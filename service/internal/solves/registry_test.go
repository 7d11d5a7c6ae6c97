package solves

import (
	"testing"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// run records a whole solve, and returns its id.
func run(r *Registry, caller string, iterations int32, variables int) string {
	s := r.Add(caller, "", func(error) {})
	s.Record(&pb.SolveResponse{Event: &pb.SolveResponse_Started{Started: &pb.Started{}}})
	for k := range iterations {
		s.Record(&pb.SolveResponse{Event: &pb.SolveResponse_Iteration{Iteration: &pb.Iteration{K: k, X: []float64{1}}}})
	}
	s.Record(&pb.SolveResponse{Event: &pb.SolveResponse_Result{Result: &pb.Result{Status: pb.Status_STATUS_OPTIMAL, X: make([]float64, variables)}}})
	r.End(s, nil)
	return s.ID
}

func replay(t *testing.T, r *Registry, id string) (responses []*pb.WatchSolveResponse) {
	_ = r.Watch(t.Context(), Viewer{Operator: true}, &pb.WatchSolveRequest{Id: id}, func() {}, func(response *pb.WatchSolveResponse) error {
		responses = append(responses, response)
		return nil
	})
	return responses // none if the solve is forgotten
}

func TestALongSolveKeepsItsStartAndItsLatestSteps(t *testing.T) {
	const iterations = 7*keptEvents + 123
	r := NewRegistry(0)
	responses := replay(t, r, run(r, "a", iterations, 1))
	steps := responses[1 : len(responses)-2]
	if responses[0].GetEvent().GetStarted() == nil || len(steps) < keptEvents || len(steps) > 2*keptEvents {
		t.Fatalf("it keeps %v and %d steps", responses[0], len(steps))
	}
	for i, step := range steps {
		if it, k := step.GetEvent().GetIteration(), iterations-len(steps)+i; int(it.K) != k || int(step.Position) != k+1 || it.X != nil {
			t.Fatalf("step %d is %v", k, step)
		}
	}
}

func TestOneCallersSolvesDoNotPushOutAnothers(t *testing.T) {
	for name, variables := range map[string]int{"by number": 1, "by size": 20_000} {
		r := NewRegistry(memoryShare << 20)
		other, first := run(r, "b", 1, 1), run(r, "a", 1, variables)
		for range keptPerCaller {
			run(r, "a", 1, variables)
		}
		if replay(t, r, other) == nil || replay(t, r, first) != nil || r.bytes > 1<<20 || len(r.byID) > keptPerCaller+1 {
			t.Errorf("%s: it keeps %d solves in %d bytes", name, len(r.byID), r.bytes)
		}
	}
}

func TestAPointTooLargeToKeepLeavesItsVerdict(t *testing.T) {
	r := NewRegistry(memoryShare << 20)
	responses := replay(t, r, run(r, "a", 0, 1<<20))
	if result := responses[1].GetEvent().GetResult(); result.Status != pb.Status_STATUS_OPTIMAL || result.X != nil || !responses[2].GetFinished().PointDropped {
		t.Errorf("it keeps %d values, and finishes as %v", len(result.X), responses[2])
	}
}
