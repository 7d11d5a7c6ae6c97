package loop

import (
	"context"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/method/nonmonotone"
	"github.com/saddle/saddle/newton"
)

// Settings are the options that every mode reads. Package interior documents them.
type Settings struct {
	newton.Settings
	AcceptableTol, DeltaMax float64
	WarmStart               bool
}

// Run is the state of one solve.
type Run struct {
	*Workspace
	Settings Settings
	Model    iterate.Evaluator
	Rule     nonmonotone.Backtracking // (47)
	Work     *system.Work

	// Each of these may be nil.
	OnEvaluated func(ctx context.Context, x []float64) error // hears of the first point with a value
	OnStart     func()
	OnStep      func(*Step)

	K, Backtracks int
	Step          Step
	Quality       judge.Quality // of Cur
	Best          judge.Best

	window  *nonmonotone.Window
	started bool
}

// NewRun readies the workspace for a solve of the model, and counts its linear algebra in work.
func (w *Workspace) NewRun(model form.Model, settings Settings, work *system.Work) *Run {
	d := model.Describe()
	w.Form.Load(d)
	w.Cur.Reset()
	w.Trial.Reset()
	w.System.Begin(work)
	r := &Run{
		Workspace: w, Settings: settings, Model: iterate.Evaluator{Model: model, Highest: form.Gradients}, Work: work,
		Rule: nonmonotone.Backtracking{Beta: settings.Beta}, Best: judge.NewBest(w.Form), window: nonmonotone.NewWindow(settings.Memory),
	}
	if w.System.HasHessian() {
		r.Model.Highest = form.Hessians
	}
	return r
}

// Evaluated tells the caller of the first point at which the model has a value.
func (r *Run) Evaluated(ctx context.Context) error {
	if r.OnEvaluated == nil {
		return nil
	}
	return r.OnEvaluated(ctx, r.Cur.Raw.X)
}

// Adopt makes Cur, which must have been evaluated, a start with no past.
func (r *Run) Adopt() {
	r.window.Clear()
	r.Best.Forget()
	r.Judge.Start(r.Cur, r.Settings.Tol)
	r.record()
	r.started = true
}

// Accept makes the trial point the iterate.
func (r *Run) Accept() {
	r.Cur, r.Trial = r.Trial, r.Cur
	r.record()
}

func (r *Run) record() {
	r.window.Push(r.K, r.Cur.Norm)
	r.Quality = r.Judge.Assess(r.Cur)
	r.Best.Consider(r.Cur, r.Quality, r.Settings.AcceptableTol)
}

// Finish leaves the answer in Best: the last iterate if it settles the matter, and otherwise the best one.
// It returns the violated rows of an answer that is no solution.
func (r *Run) Finish(end *judge.Verdict) []judge.Violation {
	switch {
	case !r.started:
	case end.Status == newton.Unbounded, end.Status == newton.Optimal && r.Quality.Error <= r.Best.Quality.Error:
		r.Best.Keep(r.Cur, r.Quality)
	case end.Status != newton.Optimal:
		return judge.WorstRows(r.Form.User, r.Best.Solution.RowValues, r.Settings.Tol)
	}
	return nil
}
