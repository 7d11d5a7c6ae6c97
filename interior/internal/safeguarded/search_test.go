package safeguarded

import (
	"math"
	"testing"

	"github.com/saddle/saddle/interior/internal/control"
	"github.com/saddle/saddle/interior/internal/form/formtest"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/system"
)

// maratos is the example of Nocedal and Wright (15.4), minimise 2(x² + y² − 1) − x on the unit circle, with Newton's step from an angle.
func maratos(t *testing.T, angle float64) (r *loop.Run, violationAfter func(d iterate.Unknowns, alpha float64) float64) {
	m := formtest.New([]float64{math.Cos(angle), math.Sin(angle)}, formtest.Sum{Linear: []float64{-1}, Squares: []float64{2, 2}},
		formtest.Row{Sum: formtest.Sum{Squares: []float64{1, 1}}, Lower: 1, Upper: 1})
	must := func(_ any, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	structure, err := loop.NewStructure(m.Describe(), false)
	must(nil, err)
	r = structure.NewWorkspace(m.Describe(), inner.Named(inner.Direct), inner.Config{Threads: 1}).NewRun(m, loop.Settings{}, &system.Work{})
	r.Cur.SetY(func(int) float64 { return 1.5 })
	must(r.Model.Complete(t.Context(), r.Cur))
	r.System.Linearize(r.Cur)
	must(r.System.Factorize(t.Context(), kkt.Shift{}))
	must(r.System.Solve(t.Context(), r.Delta, system.Goal{Primal: r.Cur.Primal}))
	return r, func(d iterate.Unknowns, alpha float64) float64 {
		r.Trial.Move(r.Cur, d, iterate.Uniform(alpha))
		must(r.Model.Complete(t.Context(), r.Trial))
		return r.Trial.Violation
	}
}

// At angle t the Lagrangian changes by (α²·cos t/2 − α)·sin²t along the step, though the objective rises at α = 1 already.
func TestAShiftedStepOvershootsOnceTheLagrangianRises(t *testing.T) {
	const angle = 0.3
	r, move := maratos(t, angle)
	m := New(r)
	m.search.line = control.Search{From: m.guards.pair(r.Cur), Slope: r.Cur.MeritSlope(r.Delta, 0)}
	if move(r.Delta, 3); m.search.overshoots() {
		t.Error("a step that needed no shift was refused")
	}
	m.guards.shifts.Accept(kkt.Shift{Primal: 1})
	for _, alpha := range []float64{1, 1.99, 2.01} {
		if move(r.Delta, alpha/math.Cos(angle)); m.search.overshoots() != (alpha > 2) {
			t.Errorf("at α·cos t = %g it overshoots: %t", alpha, alpha <= 2)
		}
	}
}

// At angle t the Newton step leaves a violation of sin²t, and its correction one of sin⁴t/4.
func TestACorrectionLeavesAViolationOfFourthOrder(t *testing.T) {
	for _, angle := range []float64{0.3, 0.03} {
		r, violationAfter := maratos(t, angle)
		before, want := violationAfter(r.Delta, 1), math.Pow(math.Sin(angle), 2)

		c := newCorrection(r.Form)
		c.begin(system.Goal{Primal: r.Cur.Primal})
		found, err := c.next(t.Context(), r.System, r.Delta, 1, r.Trial)
		if after := violationAfter(c.step, 1); !found || math.Abs(before/want-1) > 1e-6 || math.Abs(after/(want*want/4)-1) > 1e-6 {
			t.Errorf("at angle %v the violation went from %g to %g (%v)", angle, before, after, err)
		}
		violationAfter(r.Delta, 1)
		if found, _ := c.next(t.Context(), r.System, r.Delta, 1, r.Trial); found {
			t.Error("a correction that gained nothing was followed by another")
		}
	}
}
