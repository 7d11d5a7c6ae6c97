package engine

import (
	"context"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
)

const slowToLoad = `"example": {"name": "P5", "grid": 700}`

func TestTheTimeLimitCoversLoading(t *testing.T) {
	for advice, c := range map[string]struct {
		engine  Engine
		options string
	}{
		"max_cpu_time":      {Engine{Limits: limit.Limits{SolveTime: time.Hour}}, `{"max_cpu_time": 1e-9}`},
		limit.SolveTimeFlag: {Engine{Limits: limit.Limits{SolveTime: time.Nanosecond}}, `{"max_cpu_time": 3600}`},
	} {
		request := parse(t, `{`+slowToLoad+`, "options": `+c.options+`}`)
		started, result, err := solve(c.engine, request)
		if err != nil {
			t.Fatal(err)
		}
		if started != nil || result.Status != pb.Status_STATUS_TIME_LIMIT || !strings.Contains(result.Message, advice) {
			t.Errorf("got %v, then %v: %s; want only a time limit that names %s", started, result.Status, result.Message, advice)
		}
		if err := c.engine.Check(t.Context(), request); err != nil {
			t.Errorf("Check = %v; a time limit is no fault", err)
		}
	}
}

func TestCancellingWhileLoadingGivesAResultWithNoPoint(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	request := parse(t, `{`+slowToLoad+`}`)
	var events []*pb.SolveResponse
	err := Engine{}.Solve(ctx, request, func(event *pb.SolveResponse) error {
		events = append(events, event)
		return nil
	})
	if err != nil || len(events) != 1 || events[0].GetResult().GetStatus() != pb.Status_STATUS_CANCELLED {
		t.Errorf("Solve = %v after %d events; want one cancelled result", err, len(events))
	}
	if err := (Engine{}).Check(ctx, request); status.Code(err) != codes.Canceled {
		t.Errorf("Check = %v; want CANCELLED", err)
	}
}

func TestStoppingBeforeTheFirstEvaluationGivesTheStartWithItsValues(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel() // too late for a model that loads at once
	err := Engine{}.Solve(ctx, parse(t, hs71), func(event *pb.SolveResponse) error {
		if r := event.GetResult(); r != nil {
			wantNear(t, "x", r.X, 1, 5, 5, 1)
			wantNear(t, "the rows", r.RowValues, 25, 52)
			wantNear(t, "the measures", []float64{r.Objective, r.PrimalNorm, r.DualNorm, r.ComplementarityNorm}, 16, 12, 12, 0)
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestATimeLimitKeepsTheWorstRowInTheMessage(t *testing.T) {
	for request, want := range map[string]string{hs71: `Most violated: row "sphere"`, circleAndLine: "is furthest from zero"} {
		ctx, stop := context.WithCancelCause(t.Context())
		var message string
		err := Engine{}.Solve(ctx, parse(t, request), func(event *pb.SolveResponse) error {
			stop(&timeUp{"time is up"})
			message = event.GetResult().GetMessage()
			return nil
		})
		if stop(nil); err != nil || !strings.HasPrefix(message, "time is up") || !strings.Contains(message, want) {
			t.Errorf("got %q, %v; want the time limit, then %q", message, err, want)
		}
	}
}
