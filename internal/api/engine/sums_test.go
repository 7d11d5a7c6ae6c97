package engine

import (
	"fmt"
	"math"
	"strings"
	"testing"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
)

// nearestInBall asks for the point of the unit ball that is nearest to (1, 1, …).
func nearestInBall(n int) *pb.SolveRequest {
	f := new(pb.Formulas)
	var misses, squares []string
	for j := range n {
		name := fmt.Sprint("x", j)
		f.Variables = append(f.Variables, &pb.Variable{Name: name, Start: 1e-3})
		misses, squares = append(misses, "("+name+"-1)^2"), append(squares, name+"^2")
	}
	f.Objective = &pb.Formulas_Minimize{Minimize: strings.Join(misses, "+")}
	f.Constraints = []string{"sqrt(" + strings.Join(squares, "+") + ") <= 1"}
	return &pb.SolveRequest{Problem: &pb.SolveRequest_Formulas{Formulas: f}}
}

func TestAFunctionOfALongSumStaysSparse(t *testing.T) {
	const n = 2500
	e, request := Engine{Limits: limit.Limits{Entries: 3 * n}}, nearestInBall(n)
	started, cold := mustSolve(t, e, request)
	if started.Variables != n || len(cold.X) != n || len(cold.RowDuals) != 1 {
		t.Fatalf("the solve has %d variables, and its result %d and %d row duals", started.Variables, len(cold.X), len(cold.RowDuals))
	}
	// The objective is (√n − radius)².
	wantNear(t, "x₀ and the dual", []float64{cold.X[0], cold.RowDuals[0]}, 1/math.Sqrt(n), -2*(math.Sqrt(n)-1))

	request.WarmStart = cold
	if _, warm := mustSolve(t, e, request); warm.Iterations > 1 {
		t.Errorf("from its own solution it takes %d iterations", warm.Iterations)
	}
}

func TestLBFGSPlansNoHessian(t *testing.T) {
	request := nearestInBall(100)
	request.Options = &pb.Options{Hessian: pb.Hessian_HESSIAN_LBFGS}
	if started, _ := mustSolve(t, Engine{Limits: limit.Limits{Entries: 100}}, request); started.HessianEntries != 0 {
		t.Errorf("the Hessian has %d entries", started.HessianEntries)
	}
}
