package interior

import (
	"context"
	"slices"
	"time"

	"github.com/saddle/saddle/interior/internal/differences"
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/newton"
)

// reporter tells the caller of a run, in the public types.
type reporter struct {
	run      *loop.Run
	user     *adapter
	opts     Options
	observe  Observer
	began    time.Time
	warnings []string
	x        []float64     // a copy, which the observer may spoil
	point    form.Solution // likewise
}

// listen subscribes to what the caller has asked for.
func (r *reporter) listen() {
	if r.opts.ReportIterates {
		r.x = make([]float64, len(r.run.Cur.Raw.X))
	}
	if r.opts.CheckDerivatives {
		r.run.OnEvaluated = r.checkDerivatives
	}
	if r.observe.Started != nil {
		r.run.OnStart = r.started
	}
	if r.observe.Iteration != nil {
		r.run.OnStep = r.stepped
	}
}

func (r *reporter) checkDerivatives(ctx context.Context, x []float64) (err error) {
	r.warnings, err = differences.Check(ctx, r.user, x)
	return err
}

func (r *reporter) started() {
	d := r.user.Describe()
	started := Started{
		Variables: len(d.Start), JacobianEntries: d.Jacobian.Len(), HessianEntries: d.Hessian.Len(),
		Inner: InnerName(r.run.System.SolverName()), Threads: r.opts.Threads,
		ResidualNorm: r.run.Cur.Norm, Measures: Measures(r.run.Quality.Measures), Warnings: r.warnings,
	}
	for i, lower := range d.RowLower {
		if lower == d.RowUpper[i] {
			started.Equalities++
		} else {
			started.Inequalities++
		}
	}
	if r.opts.ReportIterates {
		started.X = slices.Clone(r.run.Cur.Raw.X)
	}
	started.Duals = r.duals()
	r.point = form.Solution{} // the observer may keep it
	r.observe.Started(started)
}

func (r *reporter) stepped(st *loop.Step) {
	it := Iteration{
		Iteration: st.Iteration, Delta: st.Delta, Sigma: st.Sigma, Mu: st.Mu, DualAlpha: st.DualAlpha,
		Measures: Measures(r.run.Quality.Measures), Duals: r.duals(),
	}
	it.Elapsed = time.Since(r.began)
	if r.opts.ReportIterates {
		copy(r.x, r.run.Cur.Raw.X)
		it.X = r.x
	}
	r.observe.Iteration(it)
}

// duals returns those of the current iterate, if they were asked for.
func (r *reporter) duals() Duals {
	if !r.opts.ReportDuals {
		return Duals{}
	}
	cur := r.run.Cur
	if r.point.X == nil {
		r.point = cur.Form.User.NewSolution()
	}
	clear(r.point.Duals.Row) // ToUser writes only those that exist
	clear(r.point.Duals.Lower)
	clear(r.point.Duals.Upper)
	cur.Form.ToUser(r.point, cur.Raw, cur.Y, cur.W)
	return Duals(r.point.Duals)
}

func (r *reporter) result(end *judge.Verdict) Result {
	run, work := r.run, r.run.Work
	violations := run.Finish(end)
	answer := run.Best.Solution
	result := Result{
		Status: end.Status, Message: end.Message + judge.DescribeViolations(run.Form.User, violations),
		Acceptable: end.Acceptable, Unverified: end.Unverified, EstimatedGradient: answer.Gradient,
		Measures: Measures(run.Best.Quality.Measures), X: answer.X, RowValues: answer.RowValues, Duals: Duals(answer.Duals),
		ResidualNorm: run.Cur.Norm, Iterations: run.K, InnerIterations: work.InnerIterations, Backtracks: run.Backtracks,
		Evaluations: r.user.calls, Factorizations: work.Factorizations,
		Timings: newton.Timings{
			Total: time.Since(r.began), Evaluation: r.user.spent,
			Analysis: work.Analysis, Factorization: work.Factorization, InnerSolve: work.InnerSolve,
		},
	}
	for _, v := range violations {
		result.Violations = append(result.Violations, Violation(v))
	}
	return result
}
