package judge

import (
	"math"
	"testing"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/form/formtest"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/system"
)

var inf = math.Inf(1)

// at evaluates m at x, with these multipliers of its rows and sides, for a judge that began at its start.
func at(t *testing.T, m *formtest.Model, v iterate.Unknowns) (*Judge, *iterate.Point) {
	t.Helper()
	d := m.Describe()
	shape, err := form.NewShape(d)
	if err != nil {
		t.Fatal(err)
	}
	layout, err := system.NewLayout(shape, d, false)
	if err != nil {
		t.Fatal(err)
	}
	f := form.New(shape, d)
	j, p := New(f, system.New(f, layout, inner.Named(inner.Direct), inner.Config{Threads: 1})), iterate.NewPoint(f)
	evaluate := func() {
		if _, err := (&iterate.Evaluator{Model: m, Highest: form.Hessians}).At(t.Context(), p, form.Hessians); err != nil {
			t.Fatal(err)
		}
		p.SetSides(func(k int, side form.Side) (s, w float64) { return p.Distance(side), p.W[k] })
		p.Measure()
	}
	evaluate()
	j.Start(p, Tolerances{Tol: 1e-8, Acceptable: 1e-6, Violation: inf, Dual: inf, Complementarity: inf})
	p.Set(v)
	evaluate()
	return j, p
}

// Minimising a·((x − 3)² + y) + c subject to b·y ≥ b gives (3, 1), with the multiplier a/b.
func TestTheVerdictOnAPointIsTheSameInAnyUnits(t *testing.T) {
	for _, u := range [][3]float64{{1, 1, 0}, {1e-12, 1, 0}, {1e-12, 1e-12, 1e3}, {1e9, 1e-12, 0}, {1, 1e9, 1e9}} {
		a, b, c := u[0], u[1], u[2]
		m := formtest.New([]float64{1, 2}, formtest.Sum{Constant: c, Linear: []float64{-6 * a, a}, Squares: []float64{a}},
			formtest.Row{Sum: formtest.Sum{Linear: []float64{0, b}}, Lower: b, Upper: inf})
		for name, point := range map[string]struct {
			x, y, w             float64
			feasible, isOptimal bool
		}{
			"the minimum":        {3, 1, 1, true, true},
			"x is off":           {3.001, 1, 1, true, false},
			"y is inside":        {3, 1.001, 1, true, false},
			"y is outside":       {3, 0.999, 1, false, false},
			"a wrong multiplier": {3, 1, 1.001, true, false},
		} {
			j, p := at(t, m, iterate.Unknowns{X: []float64{point.x, point.y}, W: []float64{point.w * a / b}})
			if q := j.Assess(p); q.Optimal != point.isOptimal || q.Acceptable != point.isOptimal || q.Feasible != point.feasible {
				t.Errorf("%s, in units %v: %+v", name, u, q)
			}
		}
	}
}

// nonNegative has variables that are, and the rows x − factor·y ≥ 0 and lower ≤ y ≤ upper.
func nonNegative(factor, lower, upper float64, objective ...float64) *formtest.Model {
	m := formtest.New([]float64{1, 1}, formtest.Sum{Linear: objective},
		formtest.Row{Sum: formtest.Sum{Linear: []float64{1, -factor}}, Upper: inf},
		formtest.Row{Sum: formtest.Sum{Linear: []float64{0, 1}}, Lower: lower, Upper: upper})
	m.Description.Lower, m.Description.Linear = []float64{0, 0}, true
	return m
}

func TestASumOfRowsProvesInfeasibilityOnlyIfEveryFreeVariableCancels(t *testing.T) {
	for upper, want := range map[float64]bool{1e11: true, 1e13: false, inf: false} {
		m := nonNegative(1e12, 1, inf)
		m.Description.Upper = []float64{upper, inf}
		if _, p := at(t, m, iterate.Unknowns{}); ProvesInfeasible(p, []float64{1e-12, 1}) != want {
			t.Errorf("with x ≤ %g the proof is %v", upper, !want)
		}
	}
}

func TestAStepIsARayOnlyIfNoRowHoldsItBack(t *testing.T) {
	for upper, want := range map[float64]bool{inf: true, 1: false} {
		m := nonNegative(1e12, 0, upper, -1)
		m.Description.RowLower[0], m.Description.RowUpper[0] = -inf, 0
		_, from := at(t, m, iterate.Unknowns{X: []float64{1e10, 0.01}})
		j, to := at(t, m, iterate.Unknowns{X: []float64{1e11, 0.1}})
		if j.Assess(to); j.Unbounded(from, to) != want {
			t.Errorf("with y ≤ %g, unbounded is %v", upper, !want)
		}
	}
}

func TestTheBestPointIsFeasibleBeforeItIsLow(t *testing.T) {
	m := nonNegative(1, 1, inf, 1)
	_, p := at(t, m, iterate.Unknowns{})
	best := NewBest(p.Form)
	for _, c := range []struct{ x, y, want float64 }{{0.2, 0.2, 0.2}, {0.5, 0.5, 0.5}, {9, 2, 9}, {0.9, 0.9, 9}, {3, 2, 3}, {4, 2, 3}} {
		j, p := at(t, m, iterate.Unknowns{X: []float64{c.x, c.y}})
		if best.Consider(p, j.Assess(p)); best.Solution.X[0] != c.want {
			t.Errorf("after (%v, %v) the best x is %v, want %v", c.x, c.y, best.Solution.X[0], c.want)
		}
	}
}

// Within a few ulps of x = 3, the slope of 10¹⁸·(x − 3)² is in the thousands. In a narrow valley, such a slope can hide a long way down.
func TestRoundingExcusesASlopeOnlyOnceTheObjectiveHasStoppedFalling(t *testing.T) {
	const stiff = 1e18
	m := formtest.New([]float64{1}, formtest.Sum{Linear: []float64{-6 * stiff}, Squares: []float64{stiff}})
	j, p := at(t, m, iterate.Unknowns{X: []float64{3 + 4e-15}})
	if q := j.Assess(p); q.Acceptable {
		t.Errorf("on arrival: %+v", q)
	}
	if q := j.Assess(p); !q.Optimal {
		t.Errorf("after a step that gained nothing: %+v", q)
	}
}

// The terms of x² = 0 vanish with its violation, and at a start that is an earlier answer they have done so already.
func TestARowWithNoTermsAtTheStartCanStillBeNearlyFeasible(t *testing.T) {
	m := formtest.New([]float64{1e-7}, formtest.Sum{}, formtest.Row{Sum: formtest.Sum{Squares: []float64{1}}})
	for x, want := range map[float64]bool{1e-7: true, 1e-3: false} {
		j, p := at(t, m, iterate.Unknowns{X: []float64{x}})
		if q := j.Assess(p); q.NearlyFeasible != want || q.Feasible {
			t.Errorf("at %g: %+v", x, q)
		}
	}
}
