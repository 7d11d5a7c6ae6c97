package engine

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// eager is a client of 12 variables that answers up to most of the points that it is offered.
// As equations its root is x_j = j + 1, and so is the minimum of its objective.
func eager(equations bool, most int, trips *int) Engine {
	const n = 12
	values := func(x []float64) (objective float64, rows []float64) {
		for j, value := range x {
			if miss := math.Log(value / float64(j+1)); equations {
				rows = append(rows, miss)
			} else {
				objective += miss * miss
			}
		}
		return objective, rows
	}
	return Engine{Evaluate: func(_ context.Context, request *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
		*trips++
		reply := new(pb.EvaluationReply)
		reply.Objective, reply.RowValues = values(request.X)
		for x := range slices.Chunk(request.NextX[:min(most*n, len(request.NextX))], n) {
			objective, rows := values(x)
			reply.NextObjectives, reply.NextRowValues = append(reply.NextObjectives, objective), append(reply.NextRowValues, rows...)
		}
		return reply, nil
	}}
}

func eagerRequest(equations bool) *pb.SolveRequest {
	return &pb.SolveRequest{
		Problem:   &pb.SolveRequest_Callbacks{Callbacks: &pb.Callbacks{Variables: &pb.Variables{Count: 12}, Supplies: pb.Order_ORDER_VALUES, Equations: equations}},
		WarmStart: &pb.Result{X: slices.Repeat([]float64{2}, 12)},
	}
}

func TestAnsweringAheadSavesRoundTripsAndChangesNothing(t *testing.T) {
	for _, equations := range []bool{false, true} {
		plainTrips := 0
		_, plain := mustSolve(t, eager(equations, 0, &plainTrips), eagerRequest(equations))
		if math.Abs(plain.X[11]-12) > 1e-4 || plainTrips != int(plain.Evaluations) {
			t.Errorf("x = %v after %d round trips and %d evaluations", plain.X, plainTrips, plain.Evaluations)
		}
		for _, most := range []int{3, 100} {
			trips := 0
			_, got := mustSolve(t, eager(equations, most, &trips), eagerRequest(equations))
			if !slices.Equal(got.X, plain.X) || got.Evaluations != plain.Evaluations || 2*trips > plainTrips {
				t.Errorf("answering %d ahead gives %v in %d round trips; want %v in far fewer than %d", most, got.X, trips, plain.X, plainTrips)
			}
		}
	}
}

func TestABadAnswerAheadIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(*pb.EvaluationReply){
		"reply.next_objectives": func(r *pb.EvaluationReply) { r.NextObjectives = append(r.NextObjectives, 0) },
		"reply.next_row_values": func(r *pb.EvaluationReply) { r.NextRowValues = nil },
	} {
		honest := eager(true, 100, new(int))
		_, _, err := solve(Engine{Evaluate: func(ctx context.Context, request *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
			reply, err := honest.Evaluate(ctx, request)
			spoil(reply)
			return reply, err
		}}, eagerRequest(true))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want an error about %s", err, want)
		}
	}
}
