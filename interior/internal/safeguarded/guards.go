package safeguarded

import (
	"github.com/saddle/saddle/interior/internal/control"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/internal/base/vector"
)

// All empirical.
const (
	usualProximal = 1e-8 // see control.Shifts
	trustedSteps  = 20   // a warm solve that takes more had a poor start
	heavyShift    = 100  // so large a shift of A that the step does little but shrink
	runawayLambda = 1e4  // times ∇f
	crampedStep   = 0.1
	manySides     = 500 // so many that at each step the slack of some catches up with its row
)

// guards holds the decisions of package control, and tells them of the run.
type guards struct {
	run      *loop.Run
	tactics  tactics
	barrier  control.Barrier
	shifts   control.Shifts
	filter   control.Filter
	progress control.Progress
	certain  bool // the last matrix was near a solution, and its inertia was known
	escaping bool // a saddle point has been left, and Newton's steps would lead back to it
}

func newGuards(r *loop.Run) *guards {
	return &guards{run: r, filter: control.NewFilter(), progress: control.NewProgress(r.Settings.Memory)}
}

// reset readies them for a start at v.
func (g *guards) reset(v *iterate.Point) {
	g.barrier = control.NewBarrier(v.Mu())
	g.shifts, g.certain = control.Shifts{First: g.tactics.firstShift, Proximal: usualProximal}, false
	g.escaping = false
	g.filter.Start(v.Violation)
	g.progress.Reset()
}

func (g *guards) noteIterate() {
	v, q, full := g.run.Cur, g.run.Quality, g.run.Step.Alpha == 1
	if !g.tactics.exactModel {
		g.shifts.NoteStep(full, v.Violation, q.Infeasibility)
	}
	if g.run.Undercut {
		g.progress.Unsettle()
	}
	g.progress.Note(control.Sample{
		Norm: v.Norm, Violation: v.Violation, Objective: v.Objective, Gap: v.Gap,
		Error: q.Error, Lenient: q.Lenient, Acceptable: q.Acceptable, Feasible: q.NearlyFeasible, Full: full,
	})
}

// steerBarrier switches between running freely and holding ρ.
func (g *guards) steerBarrier() {
	// A slack that catches up with its row inflates its product. If ρ followed, it would push the rows further off.
	catchesUp := g.curvedSides() >= manySides
	g.barrier.NoteMu(g.run.Cur.Mu(), catchesUp && g.progress.Jammed() == 0)
	switch {
	case !g.barrier.Held() && (g.progress.Crawling() || !g.tactics.exactModel && g.progress.Astray()):
		g.hold()
	case g.barrier.Release(g.run.Cur.Norm):
		g.progress.KeepLatest()
	}
	if g.barrier.Held() {
		g.adjustHeldBarrier()
	} else {
		g.filter.Clear()
	}
}

// curvedSides counts the inequalities that a step may cross. A model says only whether all its rows are linear, so otherwise any may curve.
func (g *guards) curvedSides() int {
	if f := g.run.Form; !f.User.Linear {
		return len(f.Sides) - f.BoundSides
	}
	return 0
}

func (g *guards) hold() {
	g.barrier.Hold(g.run.Quality.Floor, g.progress.Reference())
	g.filter.Clear()
}

// adjustHeldBarrier empties the filter whenever ρ changes, as φ changes with it.
func (g *guards) adjustHeldBarrier() {
	v := g.run.Cur
	if g.barrier.Relieve(v.ResidualSize(), g.progress.Jammed()) {
		g.progress.Unjam()
		g.filter.Clear()
	}
	for g.barrier.Lower(g.barrierError(), g.run.Quality.Floor) {
		g.progress.NoteTiny(false)
		g.filter.Clear()
	}
}

// barrierError counts a problem as solved once its steps are lost in rounding.
func (g *guards) barrierError() float64 {
	if g.progress.Tiny() > 0 {
		return 0
	}
	return g.run.Cur.BarrierError(g.barrier.Rho())
}

// pair is p's place in the filter.
func (g *guards) pair(p *iterate.Point) control.Pair {
	return control.Pair{Violation: p.Violation, Merit: p.Merit(g.barrier.Rho())}
}

// stepLengths returns the longest steps along d for (x, s) and for w.
func (g *guards) stepLengths(d iterate.Unknowns) (primal, dual float64) {
	return g.run.Cur.StepLengths(d, g.barrier.Tau())
}

// trustsStart reports whether the solve is warm, and has not yet run so long that the start must have been poor.
func (g *guards) trustsStart() bool { return g.run.Settings.WarmStart && g.run.K < trustedSteps }

// knownFeasible reports whether restoration has nothing left to settle.
func (g *guards) knownFeasible() bool {
	return g.tactics.settlesFeasibility && g.run.Best.Class() >= judge.Feasible
}

// isBlocked reports whether the violation has stopped falling, or stands still while the multipliers diverge.
func (g *guards) isBlocked() bool {
	blocked := g.progress.Blocked()
	return blocked >= g.tactics.mostBlocked || blocked > 0 && g.multipliersDiverge()
}

func (g *guards) multipliersDiverge() bool {
	v := g.run.Cur
	if g.tactics.exactModel {
		return v.Mu() > g.barrier.Ceiling()
	}
	return g.shifts.Habitual() && g.shifts.Last() > heavyShift && vector.MaxAbs(v.Y) > runawayLambda*max(1, vector.MaxAbs(v.Gradient))
}

// leavesNoRoom reports whether the linearised rows and the bounds leave no step worth a search.
func (g *guards) leavesNoRoom(st *loop.Step) bool {
	return g.isBlocked() && (g.tactics.exactModel || st.Alpha < crampedStep || st.Regularization > heavyShift)
}
