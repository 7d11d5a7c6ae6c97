package loop

import (
	"context"

	"github.com/saddle/saddle/interior/internal/descent"
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/start"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/method/nonmonotone"
	"github.com/saddle/saddle/newton"
)

// Settings are the options that every mode reads. Package interior documents them.
type Settings struct {
	newton.Settings
	Tolerances          judge.Tolerances
	Scaling             start.Method
	DeltaMax, BoundPush float64
	WarmStart           bool
	// KeepsUnits takes the scaling, the sizes that the judge measures by and the order of the factor from the last solve in the workspace.
	KeepsUnits bool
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
	Undercut      bool // Cur has shown that a point which seemed acceptable was no minimum

	aside       *finding // an optimum that the solve has gone on from
	window      *nonmonotone.Window
	started     bool
	earlierStep float64 // the length of the one before Step
}

type finding struct {
	best    judge.Best
	verdict judge.Verdict
}

// NewRun readies the workspace for a solve of the model, and counts its linear algebra in work.
func (w *Workspace) NewRun(model form.Model, settings Settings, work *system.Work) *Run {
	r := &Run{Workspace: w, Best: judge.Best{Unknowns: iterate.NewUnknowns(w.Form)}, window: nonmonotone.NewWindow(settings.Memory)}
	r.Renew(model, settings, work)
	return r
}

// Renew makes r a new run in the same room, for settings with the same Memory. Only the last run's solution survives.
func (r *Run) Renew(model form.Model, settings Settings, work *system.Work) {
	w, d := r.Workspace, model.Describe()
	if settings.KeepsUnits {
		w.Form.Reload(d)
		w.System.Resume(work)
		settings.Scaling = start.Unscaled
	} else {
		w.Form.Load(d)
		w.System.Begin(work)
		w.Judge.ForgetSizes()
	}
	w.Cur.Reset()
	w.Trial.Reset()
	r.window.Clear()
	*r = Run{
		Workspace: w, Settings: settings, Model: iterate.Evaluator{Model: model, Highest: form.Gradients}, Work: work,
		Rule: nonmonotone.Backtracking{Beta: settings.Beta}, Best: r.Best.Successor(w.Form), window: r.window,
	}
	if w.System.HasHessian() {
		r.Model.Highest = form.Hessians
	}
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
	if r.started {
		r.Judge.ForgetSizes()
	}
	r.Judge.Start(r.Cur, r.Settings.Tolerances)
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
	if r.Undercut = r.Best.Class() == judge.NearlyOptimal && r.Judge.Undercuts(r.Quality, r.Best.Quality); r.Undercut {
		r.Best.Forget()
	}
	r.Best.Consider(r.Cur, r.Quality)
}

// FindDescent looks for a way down from the iterate, which is stationary, along Delta.
// Definite says that the last matrix had the inertia of a minimum.
func (r *Run) FindDescent(ctx context.Context, definite bool) (descent.Finding, error) {
	const creeping = 0.3 // at a multiple root each of Newton's steps is at least half the last
	return r.Descent.Find(ctx, descent.Site{
		Model: &r.Model, At: r.Cur, Trial: r.Trial, Step: r.Delta, Energy: r.Quality.Energy, Definite: definite,
		Creeping: r.K > 1 && r.Step.StepNorm > creeping*r.earlierStep,
	})
}

// SetAside keeps the iterate, which has the given verdict, as the answer unless the solve finds a better optimum.
func (r *Run) SetAside(end *judge.Verdict) {
	r.conclude(end)
	r.aside, r.Best = &finding{r.Best, *end}, judge.NewBest(r.Form)
}

// Finish leaves the answer in Best, and the verdict on it in end. It returns the violated rows of an answer that is no solution.
func (r *Run) Finish(end *judge.Verdict) []judge.Violation {
	r.conclude(end)
	if a := r.aside; a != nil && (end.Status != newton.Optimal || r.Form.Scale.Objective*(r.Best.Quality.Objective-a.best.Quality.Objective) > 0) {
		r.Best, *end = a.best, a.verdict
	}
	switch {
	case end.Status == newton.Optimal:
		r.Judge.Remark(end, r.Best.Quality)
	case r.started && end.Status != newton.Unbounded:
		worst := judge.WorstRows(r.Form.User, r.Best.Solution.RowValues, r.Settings.Tol)
		if q := r.Best.Quality; len(worst) == 0 && !q.Feasible { // the rows are in small units
			worst = judge.WorstRows(r.Form.User, r.Best.Solution.RowValues, r.Settings.Tol*q.PrimalNorm)
		}
		return worst
	}
	return nil
}

// conclude prefers the last iterate to the best one, if it settles the matter.
func (r *Run) conclude(end *judge.Verdict) {
	if r.started && (end.Status == newton.Unbounded || end.Status == newton.Optimal && !r.Best.Quality.Beats(r.Quality)) {
		r.Best.Keep(r.Cur, r.Quality)
	}
}
