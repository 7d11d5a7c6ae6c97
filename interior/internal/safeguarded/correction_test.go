package safeguarded

import (
	"math"
	"testing"

	"github.com/saddle/saddle/interior/internal/form/formtest"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/system"
)

// The example of the Maratos effect in Nocedal and Wright (15.4): minimise 2(x² + y² − 1) − x on the unit circle.
// At angle t the Newton step leaves a violation of sin²t, and its correction one of sin⁴t/4.
func TestACorrectionLeavesAViolationOfFourthOrder(t *testing.T) {
	for _, angle := range []float64{0.3, 0.03} {
		m := formtest.New([]float64{math.Cos(angle), math.Sin(angle)}, formtest.Sum{Linear: []float64{-1}, Squares: []float64{2, 2}},
			formtest.Row{Sum: formtest.Sum{Squares: []float64{1, 1}}, Lower: 1, Upper: 1})
		structure, err := loop.NewStructure(m.Describe(), false)
		if err != nil {
			t.Fatal(err)
		}
		r := structure.NewWorkspace(m.Describe(), inner.Named(inner.Direct), inner.Config{Threads: 1}).NewRun(m, loop.Settings{}, &system.Work{})
		must := func(_ any, err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
		}
		violationAfter := func(d iterate.Unknowns) float64 {
			r.Trial.Move(r.Cur, d, iterate.Uniform(1))
			must(r.Model.Complete(t.Context(), r.Trial))
			return r.Trial.Violation
		}
		r.Cur.SetY(func(int) float64 { return 1.5 })
		must(r.Model.Complete(t.Context(), r.Cur))
		r.System.Linearize(r.Cur)
		must(r.System.Factorize(t.Context(), kkt.Shift{}))
		goal := system.Goal{Primal: r.Cur.Primal}
		must(r.System.Solve(t.Context(), r.Delta, goal))
		before, want := violationAfter(r.Delta), math.Pow(math.Sin(angle), 2)

		c := newCorrection(r.Form)
		c.begin(goal)
		found, err := c.next(t.Context(), r.System, r.Delta, 1, r.Trial)
		if after := violationAfter(c.step); !found || math.Abs(before/want-1) > 1e-6 || math.Abs(after/(want*want/4)-1) > 1e-6 {
			t.Errorf("at angle %v the violation went from %g to %g (%v)", angle, before, after, err)
		}
		violationAfter(r.Delta)
		if found, _ := c.next(t.Context(), r.System, r.Delta, 1, r.Trial); found {
			t.Error("a correction that gained nothing was followed by another")
		}
	}
}
