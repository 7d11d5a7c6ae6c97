package saddle_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

func newClient(t *testing.T) *saddle.Client {
	client, done := connect()
	t.Cleanup(done)
	return client
}

// hooked is a problem that calls before ahead of each evaluation.
type hooked struct {
	interior.Problem
	before func(*interior.Evaluation) error
}

func (h hooked) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	if err := h.before(e); err != nil {
		return err
	}
	return h.Problem.Evaluate(ctx, e)
}

func compile(t *testing.T, f model.Formulas) interior.Problem {
	t.Helper()
	problem, err := f.Problem(t.Context(), model.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func box(t *testing.T) interior.Problem {
	return compile(t, model.Formulas{
		Variables: []model.Variable{{Name: "w", Start: 1, Lower: new(0.0)}, {Name: "d", Start: 2, Lower: new(0.0)}, {Name: "h", Start: 1, Upper: new(1.5)}},
		Objective: "w*d*h", Maximize: true, Constraints: []model.Constraint{{Name: "area", Formula: "w*d + d*h + h*w <= 12"}},
	})
}

func TestARemoteSolveIsTheLocalOne(t *testing.T) {
	type solver func(context.Context, interior.Problem, interior.Options, interior.Observer) (interior.Result, error)
	record := func(solve solver, problem interior.Problem, opts interior.Options) (events []any, result interior.Result) {
		result, err := solve(t.Context(), problem, opts, interior.Observer{
			Started: func(s interior.Started) { events = append(events, s) },
			Iteration: func(it interior.Iteration) {
				it.Elapsed, it.X = 0, slices.Clone(it.X)
				events = append(events, it)
			},
		})
		if err != nil || result.Status != newton.Optimal {
			t.Fatalf("got %v, %v", result.Message, err)
		}
		result.Timings = newton.Timings{}
		return append(events, result), result
	}
	client, problem, opts := newClient(t), box(t), interior.DefaultOptions()
	opts.ReportIterates, opts.Memory = true, 2
	d := problem.Describe()
	for k := 0; k < d.Hessian.Len(); k += 2 { // a Description may mix the triangles
		d.Hessian.Row[k], d.Hessian.Col[k] = d.Hessian.Col[k], d.Hessian.Row[k]
	}
	for _, warm := range []bool{false, true} {
		opts.WarmStart = warm
		local, result := record(interior.Solve, problem, opts)
		if remote, _ := record(client.Solve, problem, opts); !reflect.DeepEqual(remote, local) {
			t.Errorf("remote:\n%+v\nlocal:\n%+v", remote, local)
		}
		d.Start, d.Duals = result.X, result.Duals
	}
}

func TestABorderedHessianIsRefusedByName(t *testing.T) {
	formulas := model.Formulas{
		Variables: []model.Variable{{Name: "x", Size: 1000}},
		Objective: "(sum(x[i] for i in 0..999) - 1001)^2 + sum(x[i]^2 for i in 0..999)",
	}
	client := newClient(t)
	solve := func(form model.HessianForm) (interior.Result, error) {
		problem, err := formulas.Problem(t.Context(), model.Limits{Hessian: form})
		if err != nil {
			t.Fatal(err)
		}
		return client.Solve(t.Context(), problem, interior.DefaultOptions(), interior.Observer{})
	}
	if _, err := solve(model.HessianBordered); err == nil || !strings.Contains(err.Error(), "compile it whole") {
		t.Errorf("a bordered Hessian gave %v", err)
	}
	// By symmetry each x is the same, and 1000x − 1001 + x = 0.
	if result, err := solve(model.HessianWhole); err != nil || math.Abs(result.X[0]-1) > 1e-8 {
		t.Errorf("the whole Hessian gave %v, %v", result.Message, err)
	}
}

func TestAModelsErrorComesBackAsItself(t *testing.T) {
	broken := errors.New("the simulator crashed")
	problem := hooked{box(t), func(*interior.Evaluation) error { return broken }}
	if _, err := newClient(t).Solve(t.Context(), problem, interior.DefaultOptions(), interior.Observer{}); !errors.Is(err, broken) {
		t.Errorf("got %v; want %v", err, broken)
	}
}

func TestUndefinedShortensTheStep(t *testing.T) {
	// From 3, Newton's step for x − log x lands at −3.
	refusals := 0
	problem := hooked{compile(t, model.Formulas{Variables: []model.Variable{{Name: "x", Start: 3}}, Objective: "x - log(x)"}), func(e *interior.Evaluation) error {
		if e.X[0] > 0 {
			return nil
		}
		refusals++
		return &newton.UndefinedError{Row: newton.Objective, Operation: "log"}
	}}
	result, err := newClient(t).Solve(t.Context(), problem, interior.DefaultOptions(), interior.Observer{})
	if err != nil || refusals == 0 || math.Abs(result.X[0]-1) > 1e-6 {
		t.Errorf("got %v, %v after %d refusals; want 1", result.X, err, refusals)
	}
}

func TestCancellingGivesTheBestPointSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := newClient(t).Solve(ctx, box(t), interior.DefaultOptions(), interior.Observer{Iteration: func(interior.Iteration) { cancel() }})
	if err != nil || result.Status != newton.Cancelled || len(result.X) != 3 || result.Iterations == 0 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestEventsMayBeLeftEarlyAndYieldErrors(t *testing.T) {
	client, example := newClient(t), &pb.Example{Name: "P1", Grid: 20}
	request := &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: example}}
	for event, err := range client.Events(t.Context(), request) {
		if event.GetStarted() == nil {
			t.Errorf("the first event is %v, %v", event, err)
		}
		break
	}
	example.Name = "P0"
	var errs []error
	for _, err := range client.Events(t.Context(), request) {
		errs = append(errs, err)
	}
	if len(errs) != 1 || status.Code(errs[0]) != codes.InvalidArgument || !strings.Contains(errs[0].Error(), "example.name") {
		t.Errorf("got %v", errs)
	}
}

func TestGonumProblemsNeedOnlyAFunction(t *testing.T) {
	client, rosenbrock := newClient(t), functions.ExtendedRosenbrock{}
	for _, p := range []optimize.Problem{{Func: rosenbrock.Func}, {Func: rosenbrock.Func, Grad: rosenbrock.Grad}} {
		result, err := client.Solve(t.Context(), saddle.FromGonum(p, []float64{-1.2, 1}), interior.DefaultOptions(), interior.Observer{})
		if err != nil || math.Hypot(result.X[0]-1, result.X[1]-1) > 1e-4 {
			t.Errorf("got %v, %v: %s", result.X, err, result.Message)
		}
	}
}

func TestMatrixKeepsEveryEntry(t *testing.T) {
	for _, want := range []mat.Matrix{
		mat.NewDense(2, 3, []float64{1, 0, 2, 0, 3, 4}).T(),
		mat.NewSymBandDense(3, 1, []float64{1, 2, 3, 4, 5, 0}),
		mat.NewTriDense(2, mat.Lower, []float64{1, 0, 2, 3}),
	} {
		rows, cols := want.Dims()
		got, m := mat.NewDense(rows, cols, nil), saddle.Matrix(want)
		for k, value := range m.Values {
			i, j := int(m.RowIndices[k]), int(m.ColumnIndices[k])
			got.Set(i, j, got.At(i, j)+value)
		}
		if !mat.Equal(got, want) {
			t.Errorf("got %v; want %v", mat.Formatted(got), mat.Formatted(want))
		}
	}
}

// The tests below exceed gRPC's default limit of 4 MiB, at which the client is left.
const large = 600_000

func diagonal(n int, value float64) sparse.Matrix {
	p := &sparse.Pattern{Rows: n, Cols: n, ColStart: make([]int32, n+1)}
	for j := range p.ColStart {
		p.ColStart[j] = int32(j)
	}
	p.RowIndex = p.ColStart[:n]
	return sparse.Matrix{Pattern: p, Values: slices.Repeat([]float64{value}, n)}
}

func ramp(n int, slope float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = slope * float64(i) / float64(n)
	}
	return v
}

func wantRamp(t *testing.T, what string, got []float64, slope float64) {
	t.Helper()
	if !slices.EqualFunc(got, ramp(large, slope), func(a, b float64) bool { return math.Abs(a-b) < 1e-7 }) {
		t.Errorf("%s has %d values, and is not a ramp of slope %v", what, len(got), slope)
	}
}

func TestLargeCallbacksAndIteratesTravelInPieces(t *testing.T) {
	b, indices := ramp(large, 1), diagonal(large, 0).RowIndex
	system := newton.Func{
		Start: make([]float64, large), Pattern: sparse.Coordinates{Row: indices, Col: indices},
		F: func(dst, x []float64) {
			for i := range dst {
				dst[i] = 2*x[i] - b[i]
			}
		},
		Jacobian: func(dst, _ []float64) { copy(dst, slices.Repeat([]float64{2}, large)) },
	}
	opts := newton.DefaultOptions()
	opts.ReportIterates = true
	var iterate []float64
	result, err := newClient(t).SolveEquations(t.Context(), system, opts, newton.Observer{Iteration: func(it newton.Iteration) { iterate = it.X }})
	if err != nil {
		t.Fatal(err)
	}
	wantRamp(t, "the last iterate", iterate, 0.5)
	wantRamp(t, "x", result.X, 0.5)
}

func TestALargeKKTSolutionTravelsInPieces(t *testing.T) {
	progress := 0
	result, err := newClient(t).SolveKKT(t.Context(), interior.KKTBlocks{A: diagonal(large, -4)}, [][]float64{ramp(large, 1)},
		interior.DefaultOptions(), func(interior.KKTProgress) { progress++ })
	if err != nil || !result.Converged || progress == 0 || result.Inertia == nil || *result.Inertia != (sparse.Inertia{Negative: large}) {
		t.Fatalf("got %v with the inertia %v, after %d progress events", err, result.Inertia, progress)
	}
	wantRamp(t, "the solution", result.Solutions[0].Step, -0.25)
}

func TestAURLIsNotAnAddress(t *testing.T) {
	for _, address := range []string{"", "http://127.0.0.1:50051", "grpcs://127.0.0.1:50051"} {
		if _, err := saddle.NewClient(address); err == nil || !strings.Contains(err.Error(), "a host and a port") {
			t.Errorf("NewClient(%q) = %v; want it to ask for a host and a port", address, err)
		}
	}
}

func TestAGonumProblemNeedsAStart(t *testing.T) {
	problem := saddle.FromGonum(optimize.Problem{Func: func(x []float64) float64 { return x[0] }}, nil)
	if _, err := interior.Solve(t.Context(), problem, interior.DefaultOptions(), interior.Observer{}); err == nil {
		t.Error("a problem without a start was solved")
	}
}
