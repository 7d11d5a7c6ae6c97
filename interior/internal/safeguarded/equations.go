package safeguarded

import (
	"context"
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
)

// All empirical.
const (
	equationsPatience = 10 // iterations in which neither the rows nor the step have halved
	shortestDamped    = 1e-3
	equationsTau      = 0.99
	mostEquationsTau  = 1 - 1e-8
)

// equations solves a model that has only equalities and bounds, and no objective, by Newton's method.
// It has no use for a barrier or for multipliers, so they stay at zero and ‖H‖ is the norm of the rows.
// A variable that meets a bound stops on its own, and does not hold the others back.
type equations struct {
	run        *loop.Run
	step       rowStep
	origin     []float64 // where this attempt began
	correction []float64 // the simplified Newton correction at the trial point
	attempt
}

type attempt struct {
	leastNorm, leastLength float64
	idle                   int  // iterations since either last halved
	wasOptimal             bool // the last iterate
}

// areEquations reports whether the model looks like a system of equations at v.
// With more variables than rows, a linear one is better solved as a linear program.
func areEquations(v *iterate.Point) bool {
	f := v.Form
	return f.M > 0 && len(f.Equalities) == f.M && (f.M == f.N || f.M < f.N && !f.User.Linear) &&
		vector.MaxAbs(v.Gradient) == 0 && (v.Raw.Order < form.Hessians || f.LargestCurvature(v.Raw.Hessian) == 0)
}

func newEquations(r *loop.Run) *equations {
	n := r.Form.N
	return &equations{run: r, step: rowStep{run: r, rows: system.NewRows(r.System)}, origin: make([]float64, n), correction: make([]float64, n)}
}

// unpush takes each variable that the user put inside its bounds back to that very value.
func (e *equations) unpush(ctx context.Context) error {
	r, f, t := e.run, e.run.Form, e.run.Trial
	t.SetX(func(j int) float64 {
		if x := f.StartX(j); f.Lower[j] < x && x < f.Upper[j] {
			return x
		}
		return r.Cur.X[j]
	})
	if slices.Equal(t.X, r.Cur.X) {
		return nil
	}
	defined, err := r.Model.At(ctx, t, form.Gradients)
	if defined {
		r.Cur, r.Trial = t, r.Cur
	}
	return err
}

// begin starts an attempt at v, which has been evaluated.
func (e *equations) begin(v *iterate.Point) {
	copy(e.origin, v.X)
	v.MoveWithin(v, e.origin, 0, 1)
	v.Measure()
	e.attempt, e.step.newton, e.step.pinned = attempt{leastNorm: math.Inf(1), leastLength: math.Inf(1)}, 0, false
}

// solved reports whether the iterate is feasible, and has had the one further step that takes it to full accuracy.
func (e *equations) solved() bool {
	r, again := e.run, e.wasOptimal
	e.wasOptimal = r.Quality.Optimal
	return r.Quality.Optimal && (again || r.Quality.Rounded || r.K >= r.Settings.MaxIter)
}

// lost reports whether Newton's method is getting nowhere, or the objective has turned out to vary.
func (e *equations) lost() bool {
	v, length := e.run.Cur, e.step.newton
	if e.idle++; v.Norm < e.leastNorm/2 {
		e.leastNorm, e.idle = v.Norm, 0
	}
	if length > 0 && length < e.leastLength/2 {
		e.leastLength, e.idle = length, 0
	}
	return e.idle >= equationsPatience || vector.MaxAbs(v.Gradient) > 0
}

// move puts the trial point along Δx, and returns its ‖H‖, or NaN if the model has no value there.
func (e *equations) move(ctx context.Context, alpha float64) (float64, error) {
	r := e.run
	r.Trial.MoveWithin(r.Cur, r.Delta.X, alpha, min(max(equationsTau, 1-e.step.length), mostEquationsTau))
	if defined, err := r.Model.At(ctx, r.Trial, form.Gradients); !defined {
		return math.NaN(), err
	}
	r.Trial.Measure()
	return r.Trial.Norm, nil
}

// damp shortens a step that (47) has refused until it passes a test that no units affect: it reduces the rows, each
// against its own terms, or the next correction with the same matrix is shorter (Deuflhard's natural monotonicity).
func (e *equations) damp(ctx context.Context, st *loop.Step) (accepted bool, err error) {
	r, rows := e.run, e.step.rows
	if found, err := e.step.shorten(ctx, st); !found {
		return false, err
	}
	for st.Alpha = 1; st.Alpha >= shortestDamped; st.Alpha, st.Backtracks = st.Alpha/2, st.Backtracks+1 {
		norm, err := e.move(ctx, st.Alpha)
		if err != nil {
			return false, err
		}
		if math.IsNaN(norm) {
			continue
		}
		share := 1 - st.Alpha/4 // his restricted test
		if e.step.pinned || rows.Norm(r.Trial.Primal.Rows) <= share*rows.Norm(r.Cur.Primal.Rows) {
			return true, nil
		}
		if length, err := rows.Solve(ctx, e.correction, r.Trial.Primal.Rows); err != nil || length <= share*e.step.length {
			return err == nil, err
		}
	}
	return false, nil
}
