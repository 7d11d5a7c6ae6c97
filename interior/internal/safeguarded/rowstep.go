package safeguarded

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
)

// All empirical.
const (
	trustedLength               = 10 // of a refused step, against the sizes of the variables
	firstDamping, dampingGrowth = 1e-8, 100
	sameLength                  = 0.1 // the change in a step's length from which it is no repeat of the last
)

// The dampings that are tried in turn until the matrix can be solved with. Empirical.
var (
	freeDampings   = []float64{0, 1e-16, 1e-12, 1e-8}
	pinnedDampings = []float64{1e-12, 1e-8, 1e-4}
)

// rowStep finds Δx for a system of equations.
type rowStep struct {
	run  *loop.Run
	rows *system.Rows

	length float64 // of Δx, relative to the variables' sizes
	newton float64 // that of Newton's own step
	pinned bool    // some variables are held at their bounds
}

// find sets Δx, and reports whether there is one.
func (s *rowStep) find(ctx context.Context, st *loop.Step) (found bool, err error) {
	s.resize()
	if found, err = s.solve(ctx, st, freeDampings...); !found {
		return false, err
	}
	repeats := math.Abs(s.length-s.newton) < sameLength*s.newton
	s.newton = s.length
	if s.pinned = (s.pinned || repeats) && s.pin(); !s.pinned {
		return s.length > 0 || s.run.Quality.Optimal, nil
	}
	return s.solve(ctx, st, pinnedDampings...)
}

// shorten damps a step that is far longer than the variables are large, which turns it away from what the rows hardly determine.
func (s *rowStep) shorten(ctx context.Context, st *loop.Step) (found bool, err error) {
	for damping := firstDamping; s.length > trustedLength && damping < 1 && !s.pinned; damping *= dampingGrowth {
		s.resize()
		if found, err := s.solve(ctx, st, damping); !found {
			return false, err
		}
	}
	return true, nil
}

func (s *rowStep) resize() {
	r, sizes := s.run, s.rows.Sizes
	clear(s.rows.Leeway)
	for j := range sizes {
		sizes[j] = r.Judge.Span(j)
	}
	if r.Form.N > r.Form.M { // of the many steps, prefer those that spare the variables near a bound
		for k, at := range r.Form.Sides {
			sizes[at.Body] = min(sizes[at.Body], math.Sqrt(r.Cur.S[k]*r.Judge.Span(int(at.Body))))
		}
	}
}

// pin holds the variables that the step would take past a bound that they have reached, if it is by next to nothing.
// The root then lies just outside the bounds, and the rows must share what is left.
func (s *rowStep) pin() (pinned bool) {
	r := s.run
	s.resize()
	for k, at := range r.Form.Sides {
		if beyond := -at.Sign*r.Delta.X[at.Body] - r.Cur.S[k]; beyond > r.Cur.S[k] {
			if !r.Judge.Excuse(int(at.Body), beyond) {
				return false
			}
			s.rows.Sizes[at.Body], pinned = 0, true
		}
	}
	if pinned {
		r.Judge.Leeway(s.rows.Leeway, r.Cur)
	}
	return pinned
}

func (s *rowStep) solve(ctx context.Context, st *loop.Step, dampings ...float64) (found bool, err error) {
	r := s.run
	for _, damping := range dampings {
		curvature, err := s.rows.Factorize(ctx, r.Cur, damping)
		if err == nil && curvature.Faulty() && damping == 0 {
			continue
		}
		if err == nil {
			s.length, err = s.rows.Solve(ctx, r.Delta.X, r.Cur.Primal.Rows)
		}
		if err != nil {
			return false, err
		}
		if vector.IsFinite(s.length) {
			left := r.Delta.Y // λ has no step, so this is free
			r.Cur.Gradients.MulTransVec(left, r.Delta.X)
			vector.AddScaled(left, left, 1, r.Cur.Primal.Rows)
			st.InnerResidualNorm, st.Regularization, st.Alpha = vector.Length(left), damping, 1
			st.Delta = st.InnerResidualNorm / max(st.ReferenceNorm, math.SmallestNonzeroFloat64)
			return true, nil
		}
	}
	return false, nil
}
