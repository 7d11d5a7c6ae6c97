package saddle_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
)

func ExampleClient_OpenSession() {
	client, done := connect()
	defer done()
	ctx := context.Background()

	session, err := client.OpenSession(ctx, &pb.SolveRequest{Problem: &pb.SolveRequest_Formulas{Formulas: &pb.Formulas{
		Variables:  []*pb.Variable{{Name: "x"}},
		Parameters: []*pb.Parameter{{Name: "p", Value: new(1.0)}},
		Objective:  &pb.Formulas_Minimize{Minimize: "(x - p^2)^2"},
	}}})
	if err != nil {
		panic(err)
	}
	defer session.Close()
	for _, p := range []float64{2, 3} {
		result, _ := session.Solve(ctx, &pb.SessionSolve{Parameters: []*pb.Parameter{{Name: "p", Value: &p}}}, nil)
		slopes, _ := session.Sensitivity(ctx, "p")
		fmt.Printf("%s = %.4f, with slope %.4f\n", result.VariableNames[0], result.X[0], slopes.Slopes[0].X[0])
	}
	// Output:
	// x = 4.0000, with slope 4.0000
	// x = 9.0000, with slope 6.0000
}

// interruptible runs a function before each evaluation.
type interruptible struct {
	interior.Problem
	before *func() error
}

func (p interruptible) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	if err := (*p.before)(); err != nil {
		return err
	}
	return p.Problem.Evaluate(ctx, e)
}

func TestASessionOutlivesAnErrorAStopAndARefusal(t *testing.T) {
	broken := errors.New("broken")
	before := func() error { return broken }
	problem := compile(t, model.Formulas{Variables: []model.Variable{{Name: "x"}, {Name: "p", Lower: new(2.0), Upper: new(2.0)}}, Objective: "(x - p^2)^2"})
	s, err := newClient(t).NewSession(t.Context(), interruptible{problem, &before}, interior.DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.Solve(t.Context(), nil, nil); !errors.Is(err, broken) {
		t.Errorf("a broken model gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	before = func() error { cancel(); return nil }
	if r, err := s.Solve(ctx, nil, nil); r.GetStatus() != pb.Status_STATUS_CANCELLED {
		t.Errorf("a stopped solve gave %v, %v", r, err)
	}
	if _, err := s.Solve(t.Context(), &pb.SessionSolve{Start: []float64{1}}, nil); status.Code(err) != codes.InvalidArgument {
		t.Errorf("a short start gave %v", err)
	}
	events := 0
	r, err := s.Solve(t.Context(), &pb.SessionSolve{Parameters: []*pb.Parameter{{Name: "p", Value: new(3.0)}}}, func(*pb.SolveResponse) { events++ })
	if err != nil || math.Abs(r.X[0]-9) > 1e-6 || events != 1+int(r.Iterations) {
		t.Fatalf("got %v, %v, after %d events", r, err, events)
	}
	if back, err := s.Adjoint(t.Context(), interior.Outputs{X: []float64{2, 0}}, "p"); err != nil || math.Abs(back.Gradient[0]-12) > 1e-6 {
		t.Errorf("the adjoint is %v, %v", back, err)
	}
	s.Close()
	if _, err := s.Solve(t.Context(), nil, nil); status.Code(err) != codes.FailedPrecondition {
		t.Errorf("a closed session gave %v", err)
	}
}
