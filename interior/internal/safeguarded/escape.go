package safeguarded

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// All empirical.
const (
	mostEscapes = 5
	// The lengths tried, as shares of ‖x‖∞.
	longestSlide, shortestSlide, slideFall = 0.5, 1e-4, 4
	slideToBoundary                        = 0.9
	keptPromise                            = 0.25 // the share of the fall that the curvature promises
	worthwhileFall                         = 100  // times tol
)

// escape leaves a stationary point that is a saddle point or a maximum.
type escape struct {
	run    *loop.Run
	guards *guards
	trial  *trial
	count  int
	alpha  float64 // of the step that was found
}

// find puts the trial point below the iterate, along negative curvature, and reports whether it could.
func (e *escape) find(ctx context.Context) (found bool, err error) {
	if e.count >= mostEscapes {
		return false, nil
	}
	descent, err := e.run.System.FindDescent(ctx, e.run.Cur)
	if err != nil || descent.Curvature == 0 {
		return false, err
	}
	e.count++
	if e.alpha, err = e.slideDown(ctx, descent); err != nil || e.alpha == 0 {
		return false, err
	}
	e.run.Best.Forget()
	return true, nil
}

// take makes the point that was found this iteration's.
func (e *escape) take(st *loop.Step) {
	g := e.guards
	st.Rule, st.Alpha = newton.RuleCurvature, e.alpha
	g.barrier.HoldForGood(g.barrier.Rho())
	g.progress.Reset()
	g.filter.Clear()
}

// slideDown returns the length of a step along which the Lagrangian falls as its curvature promises, or 0.
func (e *escape) slideDown(ctx context.Context, descent system.Descent) (float64, error) {
	r, f, v := e.run, e.run.Form, e.run.Cur
	size := max(1, vector.MaxAbs(v.X))
	lagrangian := func(p *iterate.Point) float64 { return p.Objective - vector.Dot(v.Y, p.Bodies[f.N:]) }
	for share := longestSlide; share > shortestSlide; share /= slideFall {
		for _, sign := range [...]float64{1, -1} {
			v.Along(r.Delta, descent.Direction, sign*size)
			alpha := min(share, iterate.StepToBoundary(v.S, r.Delta.S, slideToBoundary))
			if err := e.trial.place(ctx, r.Delta, alpha, 0, form.Hessians); err != nil {
				return 0, err
			}
			promised := 0.5 * descent.Curvature * alpha * alpha * size * size
			worthwhile := -promised > worthwhileFall*r.Settings.Tol*max(math.Abs(f.Scale.Objective), math.Abs(v.Objective))
			if e.trial.defined && worthwhile && lagrangian(r.Trial)-lagrangian(v) < keptPromise*promised {
				return alpha, nil
			}
		}
	}
	return 0, nil
}
