package loop

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/form/formtest"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/judge"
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
	r := w.NewRun(m, Settings{Settings: newton.DefaultOptions().Settings, Tolerances: judge.Tolerances{Tol: 1e-8, Acceptable: 1e-6, Violation: 1, Dual: 1, Complementarity: 1}, DeltaMax: 0.3}, &system.Work{})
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

func solveDisc(t *testing.T, w *Workspace) *Run {
	r, mode := paperRun(w, disc())
	err := r.Solve(t.Context(), mode)
	if x := r.Best.Solution.X; !judge.Is(err, newton.Optimal) || math.Hypot(x[0]-0.6, x[1]-0.8) > 1e-7 {
		t.Errorf("the solve ended at %v: %v", x, err)
	}
	return r
}

func TestSolvesOfOneStructureShareItsAnalysis(t *testing.T) {
	s, w := workspaceOf(t, disc(), false)
	var solves sync.WaitGroup
	for range 4 {
		solves.Go(func() { solveDisc(t, s.NewWorkspace(disc().Describe(), w.kind, w.config)) })
	}
	if solves.Wait(); s.analyses.Len() != 1 {
		t.Errorf("four solves made %d analyses", s.analyses.Len())
	}
}

func TestAWorkspaceRemembersNothingOfItsLastSolve(t *testing.T) {
	for _, secant := range []bool{false, true} {
		_, w := workspaceOf(t, disc(), secant)
		first, second := solveDisc(t, w), solveDisc(t, w)
		if first.K != second.K || !slices.Equal(first.Best.Solution.X, second.Best.Solution.X) || second.Work.Analysis != 0 {
			t.Errorf("%d iterations to %v, then %d to %v", first.K, first.Best.Solution.X, second.K, second.Best.Solution.X)
		}
	}
}
