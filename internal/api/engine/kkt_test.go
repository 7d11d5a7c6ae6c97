package engine

import (
	"slices"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// K = [2 1 1; 1 2 1; 1 1 −1], and the right-hand sides are K·(1, 2, 3) and K·(1, 0, 0).
const smallKKT = `{"a": {"row_indices": [0, 0, 1, 1], "column_indices": [0, 1, 0, 1], "values": [2, 1, 1, 2]},
	"b": {"row_indices": [0, 1], "column_starts": [0, 2], "values": [1, 1]}, "d": [1],
	"right_hand_sides": [{"primal": [7, 8], "dual": [0]}, {"primal": [2, 1], "dual": [1]}]}`

func parseKKT(t testing.TB) *pb.SolveKktRequest {
	request := new(pb.SolveKktRequest)
	if err := protojson.Unmarshal([]byte(smallKKT), request); err != nil {
		t.Fatal(err)
	}
	return request
}

func TestEveryInnerSolverSolvesAKKTSystem(t *testing.T) {
	for _, solver := range (Engine{}).Capabilities().InnerSolvers {
		request := parseKKT(t)
		request.Options = &pb.Options{InnerSolver: solver.InnerSolver}
		var steps []float64
		var last *pb.KktResult
		progress := 0
		err := Engine{}.SolveKKT(t.Context(), request, func(event *pb.SolveKktResponse) error {
			if event.GetProgress() != nil {
				progress++
			}
			step := event.GetSolution().GetStep()
			steps, last = slices.Concat(steps, step.GetPrimal(), step.GetDual()), event.GetResult()
			return nil
		})
		if err != nil || !last.GetConverged() || progress < 2 {
			t.Fatalf("%s: got %v, %v after %d progress events", solver.Name, last, err, progress)
		}
		wantNear(t, solver.Name, steps, 1, 2, 3, 1, 0, 0)
		if known := last.Inertia != nil || solver.Name == "direct"; known && !proto.Equal(last.Inertia, &pb.Inertia{Positive: 2, Negative: 1}) {
			t.Errorf("%s: the inertia is %v", solver.Name, last.Inertia)
		}
	}
}

func discard(*pb.SolveKktResponse) error { return nil }

func TestAMalformedKKTSystemNamesItsField(t *testing.T) {
	for field, spoil := range map[string]func(*pb.SolveKktRequest){
		"right_hand_sides":         func(r *pb.SolveKktRequest) { r.RightHandSides = nil },
		"right_hand_sides[1].dual": func(r *pb.SolveKktRequest) { r.RightHandSides[1].Dual = nil },
		"a":                        func(r *pb.SolveKktRequest) { r.A.Values[1] = 5 },
		"b.row_indices[1]":         func(r *pb.SolveKktRequest) { r.B.RowIndices[1] = 2 },
		"d[0]":                     func(r *pb.SolveKktRequest) { r.D[0] = -1 },
		"options.memory":           func(r *pb.SolveKktRequest) { r.Options = &pb.Options{Memory: new(int32(4))} },
	} {
		request := parseKKT(t)
		spoil(request)
		wantField(t, Engine{}.SolveKKT(t.Context(), request, discard), field)
	}
}

func FuzzSolveKKT(f *testing.F) {
	for _, solver := range (Engine{}).Capabilities().InnerSolvers {
		request := parseKKT(f)
		request.Options = &pb.Options{InnerSolver: solver.InnerSolver}
		seed, _ := proto.Marshal(request)
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if request := new(pb.SolveKktRequest); proto.Unmarshal(data, request) == nil {
			wantNoPanic(t, Engine{Limits: fuzzLimits}.SolveKKT(t.Context(), request, discard))
		}
	})
}
