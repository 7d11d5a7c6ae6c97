package inner

import (
	"math"
	"testing"

	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/sparse"
)

// integrator is the matrix of a slight sum of squares, where a state changes at each step by two controls.
// Zeros in the Hessian give the variables more neighbours than the rows have, so the rows are eliminated first.
func integrator(t *testing.T, steps int) *kkt.Matrix {
	t.Helper()
	const weight, band = 1e-8, 6
	var at sparse.Coordinates
	var values []float64
	add := func(i, j int, value float64) { at.Add(i, j); values = append(values, value) }
	n := 3 * steps
	for j := range n {
		for i := max(0, j-band); i < j; i++ {
			add(i, j, 0)
		}
		add(j, j, weight)
	}
	for step := range steps {
		state, row := 3*step+2, n+step
		add(row, row, 0)
		add(state, row, 1)
		for j := max(0, state-3); j < state; j++ {
			add(j, row, -1)
		}
	}
	pattern, slots, err := sparse.Compress(n+steps, n+steps, at)
	if err != nil {
		t.Fatal(err)
	}
	k := kkt.New(pattern, n, 1)
	k.Assemble(slots, values)
	return k
}

func TestALongChainIsPairedRatherThanShiftedOrPivoted(t *testing.T) {
	k := integrator(t, longChain)
	d, err := buildDirect(t.Context(), k, Config{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	want, x, rhs := make([]float64, k.Cols), make([]float64, k.Cols), make([]float64, k.Cols)
	for j := range want {
		want[j] = math.Sin(float64(j))
	}
	k.MulSymVec(rhs, want)
	for solve := range 2 { // the second must not remember the first
		if d.forget(); d.symbolic != d.usual {
			t.Fatalf("solve %d does not begin in the usual order", solve)
		}
		if _, err := d.Update(t.Context()); err != nil {
			t.Fatal(err)
		}
		curvature, err := d.Solve(t.Context(), x, rhs, 1e-8, func(float64) {})
		if residual := k.Residual(make([]float64, k.Cols), x, rhs); err != nil || curvature != kkt.Positive || residual > 1e-8 {
			t.Errorf("solve %d: curvature %d, residual %g, error %v", solve, curvature, residual, err)
		}
		if d.symbolic == d.usual || d.sturdy || d.pivoted != nil {
			t.Errorf("solve %d: paired %t, sturdy %t, pivoted %t", solve, d.symbolic != d.usual, d.sturdy, d.pivoted != nil)
		}
	}
	paired := d.symbolic
	ForgetAllButOrder(d)
	if _, err := d.Update(t.Context()); err != nil || d.symbolic != paired {
		t.Errorf("a warm solve has left the order with pairs; error %v", err)
	}
}

func TestAnalysesDoNotPileUpAsPairsChange(t *testing.T) {
	k, analyses := integrator(t, 20), new(Analyses)
	pairs := k.PairAnyRows()
	for count := range pairs {
		if _, err := analyses.of(t.Context(), k.Pattern, sparse.AnalyzeOptions{Pairs: pairs[:count]}); err != nil {
			t.Fatal(err)
		}
	}
	if analyses.Len() != 2 {
		t.Errorf("%d analyses are kept; want one with pairs and one without", analyses.Len())
	}
}

func TestAPivotedFactorThatNeedsMuchRefinementIsReplaced(t *testing.T) {
	k := integrator(t, longChain)
	d, err := buildDirect(t.Context(), k, Config{Threads: 1, ExactInertia: true})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := d.Update(t.Context()); err != nil {
		t.Fatal(err)
	}
	x, rhs := make([]float64, k.Cols), make([]float64, k.Cols)
	rhs[k.Variables] = 1
	for _, passes := range []int{0, 100} {
		d.passes = passes
		curvature, err := d.Solve(t.Context(), x, rhs, 1e-8, func(float64) {})
		if residual := k.Residual(make([]float64, k.Cols), x, rhs); err != nil || curvature != kkt.Positive || residual > 1e-8 {
			t.Errorf("after %d passes: curvature %d, residual %g, error %v", passes, curvature, residual, err)
		}
		if stricter := d.threshold > firstThreshold; stricter != (passes > 0) {
			t.Errorf("after %d passes the threshold is %g", passes, d.threshold)
		}
	}
}

// No variable is a pivot before the one row is, so all are delayed, and the factor is dense: n³/3 operations.
func TestPivotingThatKeepsFillingInIsGivenUp(t *testing.T) {
	const n = 300
	var at sparse.Coordinates
	var values []float64
	for j := range n + 1 {
		at.Add(j, j)
		at.Add(j%n, n)
		values = append(values, 1e-9, 1)
	}
	pattern, slots, err := sparse.Compress(n+1, n+1, at)
	if err != nil {
		t.Fatal(err)
	}
	k := kkt.New(pattern, n, 1)
	k.Assemble(slots, values)
	for _, exact := range []bool{false, true} {
		d, err := buildDirect(t.Context(), k, Config{Threads: 1, ExactInertia: exact})
		if err != nil {
			t.Fatal(err)
		}
		d.pivotFor, d.overrun = 10, mostOverrun-2.5*n*n*n/3
		for count := range 5 {
			if _, err := d.Update(t.Context()); err != nil {
				t.Fatal(err)
			}
			if pivoted := d.factor == d.pivoted; pivoted != (exact || count < 3) {
				t.Errorf("exact inertia %t, matrix %d: pivoted %t", exact, count, pivoted)
			}
		}
	}
}
