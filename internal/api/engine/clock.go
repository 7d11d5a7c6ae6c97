package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"time"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// timeUp is the cause with which the time limit ends a context.
type timeUp struct{ message string }

func (t *timeUp) Error() string { return t.message }

// limitTime starts the clock, before loading: the solvers' own would leave that out.
func (e Engine) limitTime(ctx context.Context, options *pb.Options) (context.Context, context.CancelFunc) {
	most, advice := e.Limits.SolveTime, fmt.Sprintf(" (the limit is the server's: --%s)", limit.SolveTimeFlag)
	if seconds := options.GetMaxCpuTime(); seconds > 0 && seconds < math.MaxInt32 && (most == 0 || seconds <= most.Seconds()) {
		most, advice = max(time.Duration(seconds*float64(time.Second)), 1), "; raise max_cpu_time"
	}
	if most <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, most, &timeUp{fmt.Sprintf("the time limit of %v was reached%s", most, advice)})
}

// findings matches what either solver says of the worst rows, after why it stopped.
var findings = regexp.MustCompile(`(?s)(\. Most violated|; ‖F‖).*`)

// blameClock corrects a result that says it was cancelled when it was the time limit that ended ctx.
func blameClock(ctx context.Context, result *pb.Result) {
	stopped := result.Status == pb.Status_STATUS_CANCELLED || result.Status == pb.Status_STATUS_TIME_LIMIT
	if cause, ok := errors.AsType[*timeUp](context.Cause(ctx)); ok && stopped {
		result.Status, result.Message = pb.Status_STATUS_TIME_LIMIT, cause.message+findings.FindString(result.Message)
	}
}

// measureStart fills in the result of a solve that was stopped before its first evaluation, and so holds the start with no multipliers.
func measureStart(p interior.Problem, r *interior.Result) {
	if r.Status != newton.Cancelled && r.Status != newton.TimeLimit || !math.IsNaN(r.Objective) {
		return
	}
	d := p.Describe()
	e := interior.Evaluation{
		Order: interior.Gradients, X: slices.Concat(r.X, d.Lower[len(r.X):]), // with any parameters
		RowValues: make([]float64, len(d.RowLower)), Gradient: make([]float64, len(d.Start)), Jacobian: make([]float64, d.Jacobian.Len()),
	}
	if p.Evaluate(context.Background(), &e) != nil {
		return
	}
	r.RowValues, r.Measures = e.RowValues, interior.Measures{Objective: e.Objective, DualNorm: vector.MaxAbs(e.Gradient[:len(r.X)])}
	for i, value := range e.RowValues {
		r.PrimalNorm = max(r.PrimalNorm, d.RowLower[i]-value, value-d.RowUpper[i])
	}
}

// interrupted reports whether err is just the end of ctx.
func interrupted(ctx context.Context, err error) bool {
	return ctx.Err() != nil && errors.Is(err, ctx.Err())
}
