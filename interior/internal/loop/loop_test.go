package loop

import (
	"cmp"
	"context"
	"math"
	"testing"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/form/formtest"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/newton"
)

// disc is the point of the unit disc that is nearest to (3, 4), which is (0.6, 0.8).
func disc() *formtest.Model {
	return formtest.New([]float64{0, 0}, formtest.Sum{Linear: []float64{-6, -8}, Squares: []float64{1, 1}},
		formtest.Row{Sum: formtest.Sum{Squares: []float64{1, 1}}, Lower: math.Inf(-1), Upper: 1})
}

func workspaceOf(t *testing.T, m form.Model, secant bool) (*Structure, *Workspace) {
	t.Helper()
	s, err := NewStructure(m.Describe(), secant)
	if err != nil {
		t.Fatal(err)
	}
	return s, s.NewWorkspace(m.Describe(), inner.Named(inner.Direct), inner.Config{Threads: 1})
}

func paperRun(w *Workspace, m form.Model) (*Run, Mode) {
	r := w.NewRun(m, Settings{Settings: newton.DefaultOptions().Settings, AcceptableTol: 1e-6, DeltaMax: 0.3}, &system.Work{})
	return r, NewPaper(r, Parameters{Theta: 0.5, Tau1: 0.5e-7, Tau2: 1e-7, DeltaTilde: 1e-8, SigmaMin: 1e-4, SigmaMax: 0.5})
}

// leap is a mode whose next step is a restart.
type leap struct{ *paper }

func (l leap) Direct(_ context.Context, st *Step) error {
	st.SkipTest = true
	return nil
}

func (l leap) Limit(context.Context, *Step) error { return nil }

func (l leap) Rescue(ctx context.Context, st *Step) error {
	st.Rule = newton.RuleRestart
	l.run.Trial.Set(l.run.Cur.Unknowns)
	l.run.Trial.SetX(func(int) float64 { return 100 })
	_, err := l.run.Model.Complete(ctx, l.run.Trial)
	return err
}

// With no pairs the approximation is the identity, so the step is minus the gradient.
func TestTheSecantHessianBeginsAgainAtARestart(t *testing.T) {
	m := formtest.New([]float64{1}, formtest.Sum{Squares: []float64{0.25}})
	_, w := workspaceOf(t, m, true)
	r, mode := paperRun(w, m)
	ctx := t.Context()
	if err := cmp.Or(r.begin(ctx, mode), r.Iterate(ctx, mode), r.Iterate(ctx, leap{mode.(*paper)}), r.Iterate(ctx, mode)); err != nil {
		t.Fatal(err)
	}
	if math.Abs(r.Delta.X[0]+50) > 1e-6 {
		t.Errorf("the step from 100 is %v, want -50", r.Delta.X[0])
	}
}
