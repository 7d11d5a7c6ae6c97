package engine

import (
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

const (
	hs71 = `{"formulas": {
		"variables": [{"name": "a", "start": 1, "lower": 1, "upper": 5}, {"name": "b", "start": 5, "lower": 1, "upper": 5},
			{"name": "c", "start": 5, "lower": 1, "upper": 5}, {"name": "d", "start": 1, "lower": 1, "upper": 5}],
		"minimize": "a*d*(a+b+c) + c", "constraints": ["a*b*c*d >= 25", "a^2 + b^2 + c^2 + d^2 = 40"], "row_names": ["product", "sphere"]}}`
	// x² + xy + y² on x + y = 2 is least at (1, 1). Its value is 3b²/4 for x + y = b, so the dual is 3.
	smallQP = `{"blocks": {"variables": {"count": 2}, "rows": {"lower": [2], "upper": [2]},
		"hessian": {"row_indices": [0, 0, 1], "column_indices": [0, 1, 1], "values": [2, 1, 2]},
		"jacobian": {"row_indices": [0, 0], "column_starts": [0, 1, 2], "values": [1, 1]}}}`
	circleAndLine = `{"formulas": {"variables": [{"name": "x", "start": 1}, {"name": "y", "start": 2}], "equations": ["x^2 + y^2 = 25", "y - x - 1"]}}`
)

func parse(t testing.TB, text string) *pb.SolveRequest {
	t.Helper()
	request := new(pb.SolveRequest)
	if err := protojson.Unmarshal([]byte(text), request); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return request
}

func solve(e Engine, request *pb.SolveRequest) (started *pb.Started, result *pb.Result, err error) {
	err = e.Solve(context.Background(), request, func(event *pb.SolveResponse) error {
		if event.GetStarted() != nil {
			started = event.GetStarted()
		}
		result = event.GetResult()
		return nil
	})
	return started, result, err
}

func mustSolve(t *testing.T, e Engine, request *pb.SolveRequest) (*pb.Started, *pb.Result) {
	t.Helper()
	started, result, err := solve(e, request)
	if err != nil || result.Status != pb.Status_STATUS_OPTIMAL {
		t.Fatalf("got %v, %v; want an optimum", result, err)
	}
	return started, result
}

func wantNear(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-6 }) {
		t.Errorf("%s = %v; want %v", what, got, want)
	}
}

func TestASymmetricMatrixMeansTheSameInEveryForm(t *testing.T) {
	for name, hessian := range map[string]*pb.SparseMatrix{
		"upper":    {RowIndices: []int32{0, 0, 1}, ColumnIndices: []int32{0, 1, 1}, Values: []float64{2, 1, 2}},
		"lower":    {RowIndices: []int32{0, 1, 1}, ColumnStarts: []int32{0, 2, 3}, Values: []float64{2, 1, 2}},
		"whole":    {RowIndices: []int32{1, 0, 0, 1}, ColumnStarts: []int32{0, 2, 4}, Values: []float64{1, 2, 1, 2}},
		"repeated": {RowIndices: []int32{0, 0, 0, 1}, ColumnIndices: []int32{0, 1, 1, 1}, Values: []float64{2, 0.25, 0.75, 2}},
	} {
		request := parse(t, smallQP)
		request.GetBlocks().Hessian = hessian
		_, r := mustSolve(t, Engine{}, request)
		wantNear(t, name, slices.Concat(r.X, r.RowValues, r.RowDuals, []float64{r.Objective}), 1, 1, 2, 3, 3)
	}
}

func TestDualsAreDerivativesOfTheObjectiveAsWritten(t *testing.T) {
	// With x ≥ l, y ≤ u and z ≥ b the least of 2x − 3y + 5z is 2l − 3u + 5b, and the greatest of its negative is the negative.
	const problem = `{"formulas": {"variables": [{"name": "x", "lower": 1}, {"name": "y", "upper": 1}, {"name": "z"}], "constraints": ["z >= 1"], `
	for objective, sign := range map[string]float64{`"minimize": "2*x - 3*y + 5*z"`: 1, `"maximize": "3*y - 2*x - 5*z"`: -1} {
		_, r := mustSolve(t, Engine{}, parse(t, problem+objective+"}}"))
		wantNear(t, objective, slices.Concat(r.LowerDuals, r.UpperDuals, r.RowDuals), 2*sign, 0, 0, 0, -3*sign, 0, 5*sign)
	}
}

func TestEquationsGoToEitherAlgorithm(t *testing.T) {
	for asked, want := range map[pb.Algorithm]pb.Algorithm{
		pb.Algorithm_ALGORITHM_UNSPECIFIED: pb.Algorithm_ALGORITHM_NEWTON,
		pb.Algorithm_ALGORITHM_INTERIOR:    pb.Algorithm_ALGORITHM_INTERIOR,
	} {
		request := parse(t, circleAndLine)
		request.Options = &pb.Options{Algorithm: asked}
		started, result := mustSolve(t, Engine{}, request)
		if started.Algorithm != want || started.Options.GetMemory() != 4 || !slices.Equal(result.VariableNames, []string{"x", "y"}) {
			t.Errorf("started %v, with the names %v; want %v", started, result.VariableNames, want)
		}
		wantNear(t, "x", result.X, 3, 4)
	}
}

func TestASquareNLFileGoesToAlgorithm31UnlessAnOptionSaysOtherwise(t *testing.T) {
	const squareIsFour = "g3 1 1 0\n 1 1 0 0 1\n 1 0\n 0 0\n 1 0 0\n 0 0 0 1\n 0 0 0 0 0\n 1 0\n 0 0\n 0 0 0 0 0\n" +
		"C0\no5\nv0\nn2\nx1\n0 1\nr\n4 4\nb\n3\nk0\nJ0 1\n0 0\n"
	file := &pb.SolveRequest_File{File: &pb.File{Content: []byte(squareIsFour), ColFile: []byte("side\r\n"), RowFile: []byte("area\r\n")}}
	for options, want := range map[*pb.Options]pb.Algorithm{
		nil: pb.Algorithm_ALGORITHM_INTERIOR,
		{Algorithm: pb.Algorithm_ALGORITHM_AUTO, Memory: new(int32(0))}: pb.Algorithm_ALGORITHM_INTERIOR,
		{Mode: pb.Mode_MODE_PAPER, Chi: new(1e6)}:                       pb.Algorithm_ALGORITHM_INTERIOR,
		{Mode: pb.Mode_MODE_PAPER}:                                      pb.Algorithm_ALGORITHM_NEWTON,
		{Algorithm: pb.Algorithm_ALGORITHM_NEWTON}:                      pb.Algorithm_ALGORITHM_NEWTON,
		{Forcing: pb.Forcing_FORCING_CONSTANT}:                          pb.Algorithm_ALGORITHM_NEWTON,
	} {
		started, result := mustSolve(t, Engine{}, &pb.SolveRequest{Problem: file, Options: options})
		if names := slices.Concat(result.VariableNames, result.RowNames); started.Algorithm != want || !slices.Equal(names, []string{"side", "area"}) {
			t.Errorf("with %v, %v ran and gave the names %q", options, started.Algorithm, names)
		}
		wantNear(t, "x", result.X, 2)
	}
}

func TestTheDecayExampleFindsItsHalfLife(t *testing.T) {
	file, err := os.ReadFile("../../../examples/decay.json")
	if err != nil {
		t.Fatal(err)
	}
	_, r := mustSolve(t, Engine{}, parse(t, string(file)))
	wantNear(t, "c", r.X, 1, 8, math.Ln2)
}

func TestAWarmStartIsMatchedByName(t *testing.T) {
	_, cold := mustSolve(t, Engine{}, parse(t, hs71))
	request := parse(t, hs71)
	slices.Reverse(request.GetFormulas().Variables)
	request.WarmStart = cold
	started, warm := mustSolve(t, Engine{}, request)
	if !started.Options.GetWarmStart() || 2*warm.Iterations > cold.Iterations {
		t.Errorf("a warm start took %d iterations, and a cold one %d", warm.Iterations, cold.Iterations)
	}
	slices.Reverse(warm.X)
	wantNear(t, "x", warm.X, cold.X...)
}

func TestAWarmStartWarnsOfTheNamesThatItCannotUse(t *testing.T) {
	for earlier, want := range map[string]string{
		`"variable_names": ["A", "b", "e"]`:                                          `"A" matches no variable of the problem (did you mean a?), and is ignored (variables ignored: 2)`,
		`"variable_names": ["a", "b", "a"]`:                                          `"a" comes again later`,
		`"variable_names": ["c", "b", "a"], "row_names": ["cube"], "row_duals": [1]`: `"cube" matches no row`,
		`"variable_names": ["c", "b", "a"], "row_names": ["cube"]`:                   "",
	} {
		request := parse(t, hs71)
		request.WarmStart = parse(t, `{"warm_start": {"x": [2, 2, 2], `+earlier+`}}`).WarmStart
		started, _, err := solve(Engine{}, request)
		if got := strings.Join(started.GetWarnings(), ""); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, %v; want %q", earlier, got, err, want)
		}
	}
}

// quadraticClient answers for smallQP, with the given entries of its Hessian.
func quadraticClient(hessian ...float64) Engine {
	return Engine{Evaluate: func(_ context.Context, r *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
		x, y := r.X[0], r.X[1]
		reply := &pb.EvaluationReply{Objective: x*x + x*y + y*y, RowValues: []float64{x + y}, Gradient: []float64{2*x + y, x + 2*y}, Jacobian: []float64{1, 1}}
		for _, entry := range hessian {
			reply.Hessian = append(reply.Hessian, r.ObjectiveWeight*entry)
		}
		return reply, nil
	}}
}

func TestCallbacksTakeEveryOrderAndPattern(t *testing.T) {
	const whole = `"hessian": {"row_indices": [1, 0, 0, 1], "column_indices": [0, 0, 1, 1]}`
	for fields, e := range map[string]Engine{
		`"linear": true`:                quadraticClient(2, 1, 2),
		`"linear": true, ` + whole:      quadraticClient(1, 2, 1, 2),
		`"supplies": "ORDER_GRADIENTS"`: quadraticClient(),
		`"supplies": "ORDER_VALUES"`:    quadraticClient(),
	} {
		_, r := mustSolve(t, e, parse(t, `{"callbacks": {"variables": {"start": [5, -1]}, "rows": {"lower": [2], "upper": [2]}, `+fields+`}}`))
		wantNear(t, fields, slices.Concat(r.X, r.RowDuals), 1, 1, 3)
		if exact := strings.Contains(fields, "linear"); exact && r.Iterations > 2 {
			t.Errorf("with %s Newton's method took %d steps on a quadratic, so its Hessian is wrong", fields, r.Iterations)
		}
	}
}

func TestAClientsErrorAbortsTheSolve(t *testing.T) {
	e := Engine{Evaluate: func(context.Context, *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
		return &pb.EvaluationReply{Failure: &pb.EvaluationReply_Error{Error: "no licence"}}, nil
	}}
	_, _, err := solve(e, parse(t, `{"callbacks": {"variables": {"count": 1}}}`))
	if status.Code(err) != codes.Aborted || !strings.Contains(err.Error(), "no licence") {
		t.Errorf("got %v; want ABORTED with the client's words", err)
	}
}

func TestAnErrorFromEmitEndsTheSolve(t *testing.T) {
	gone, events := errors.New("gone"), 0
	err := Engine{}.Solve(t.Context(), parse(t, hs71), func(*pb.SolveResponse) error {
		events++
		return gone
	})
	if !errors.Is(err, gone) || events != 1 {
		t.Errorf("got %v after %d events", err, events)
	}
}
