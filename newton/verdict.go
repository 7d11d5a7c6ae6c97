package newton

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/difference"
	"github.com/saddle/saddle/sparse"
)

// verdict is a reason to stop that becomes a Result, where other errors are returned.
type verdict struct {
	status Status
	reason string
}

func (v *verdict) Error() string { return v.reason }

var errTimeLimit = errors.New("newton: max_cpu_time was reached")

// result decides the status, in this one place, from the best point and the reason for stopping.
func (s *solver) result(ctx context.Context, stop error) (Result, error) {
	r := s.tally
	r.X, r.RowValues, r.ResidualNorm, r.Timings.Total = s.best.x, s.best.f, s.best.norm, time.Since(s.began)
	var v *verdict
	switch {
	case r.ResidualNorm <= s.opts.Tol:
		r.Status, r.Message = Optimal, fmt.Sprintf("found a root: ‖F‖ = %.3g", r.ResidualNorm)
		return r, nil
	case errors.As(stop, &v):
		r.Status, r.Message = v.status, v.reason
	case errors.Is(context.Cause(ctx), errTimeLimit):
		r.Status, r.Message = TimeLimit, fmt.Sprintf("max_cpu_time=%g was reached", s.opts.MaxCPUTime.Seconds())
	case ctx.Err() != nil:
		r.Status, r.Message = Cancelled, "the solve was cancelled"
	default:
		return Result{}, fmt.Errorf("newton: iteration %d: %w", r.Iterations, stop)
	}
	if !math.IsNaN(r.ResidualNorm) {
		worst := floats.MaxIdx(r.RowValues)
		if least := floats.MinIdx(r.RowValues); -r.RowValues[least] > r.RowValues[worst] {
			worst = least
		}
		r.Message += fmt.Sprintf("; ‖F‖ = %.3g, and %s is furthest from zero, at %.3g", r.ResidualNorm, s.system.row(worst), r.RowValues[worst])
	}
	return r, nil
}

// explain turns the breakdown of a linear solve into a verdict, and passes other errors on.
func (s *solver) explain(err error) error {
	var singular *sparse.SingularError
	switch {
	case errors.As(err, &singular):
		return &verdict{Stalled, "the Jacobian is singular at " + difference.Label("variable", singular.Column, s.system.Names)}
	case errors.As(err, new(*difference.UndefinedError)):
		return &verdict{Undefined, s.system.undefined + " on both sides of the iterate"}
	}
	return err
}

// rejected is the verdict on a step of which no length was accepted.
func (s *solver) rejected() *verdict {
	if s.system.undefined != "" {
		return &verdict{Undefined, s.system.undefined + " at the shortest step tried"}
	}
	return &verdict{Stalled, fmt.Sprintf("no step was accepted within max_backtracks=%d", s.opts.MaxBacktracks)}
}

// diagnose says why no regularised step reduces ‖F‖.
func (s *solver) diagnose() *verdict {
	const roundingErrors, flat = 100 * 0x1p-52, 1e-3
	j, at, terms := s.jacobian.matrix, s.current, s.rhs
	clear(terms)
	stationary := true
	for column, x := range at.x {
		rows, values := j.Column(column)
		slope := 0.0 // of ‖F‖
		for k, i := range rows {
			terms[i] += math.Abs(values[k] * x)
			slope += values[k] * (at.f[i] / at.norm)
		}
		// F is orthogonal to the column, or the column is too small to matter.
		stationary = stationary && math.Abs(slope) <= flat*max(vector.Norm(values), at.norm/max(1, math.Abs(x)))
	}
	switch {
	case at.norm <= roundingErrors*vector.Norm(terms):
		return &verdict{Stalled, "what is left of F is rounding error, so raise tol or scale the rows"}
	case stationary:
		return &verdict{LocalMinimum, "stopped at a local minimum of ‖F‖ that is not a root, so try another start"}
	case s.system.undefined != "":
		return s.rejected()
	}
	return &verdict{Stalled, "no step reduces ‖F‖, so F may be noisy or not smooth here, or the Jacobian wrong (try check_derivatives)"}
}
