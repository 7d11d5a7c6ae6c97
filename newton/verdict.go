package newton

import (
	"cmp"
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
	v, concluded := errors.AsType[*verdict](stop)
	r, answer := s.tally, &s.best
	if concluded && v.status == LocalMinimum {
		answer = &s.guard.best
	}
	answer = cmp.Or(s.root, answer)
	r.X, r.RowValues, r.ResidualNorm, r.Timings.Total = answer.x, answer.f, answer.norm, time.Since(s.began)
	switch {
	case s.root != nil && (concluded || ctx.Err() != nil):
		r.Status, r.Message = Optimal, fmt.Sprintf("found a root: ‖F‖ = %.3g", r.ResidualNorm)
		if r.ResidualNorm > s.opts.Tol {
			r.Message += ", which is above tol, but is only the rounding error or noise of F"
		}
		return r, nil
	case concluded:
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
	if r.ResidualNorm <= s.opts.Tol {
		r.Message += "; that is within tol, but a root must also be small beside the terms of each row"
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
	const flat = 1e-3
	j, norm, f := s.jacobian.matrix, s.balance.norm(s.current), s.balance.weigh(s.rhs, s.current.f)
	stationary := true
	for column, x := range s.current.x {
		rows, values := j.Column(column)
		slope := 0.0 // of the norm
		for k, i := range rows {
			slope += values[k] * (f[i] / norm)
		}
		// F is orthogonal to the column, or the column is too small to matter.
		stationary = stationary && math.Abs(slope) <= flat*max(vector.Norm(values), norm/s.test.size(column, x))
	}
	switch {
	case norm <= roundingErrors*vector.Norm(s.balance.weigh(s.rhs, s.test.terms)):
		return &verdict{Stalled, "what is left of F is rounding error, so raise tol"}
	case stationary:
		return &verdict{LocalMinimum, "stopped at a local minimum of ‖F‖ that is not a root, so try another start"}
	case s.system.undefined != "":
		return s.rejected()
	}
	return &verdict{Stalled, "no step reduces ‖F‖, so F may be noisy or not smooth here, or the Jacobian wrong (try check_derivatives)"}
}
