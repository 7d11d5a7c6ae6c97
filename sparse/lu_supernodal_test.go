package sparse_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/sparse"
)

// transport is a seven-point operator on a cube, with random couplings of which a tenth are
// one-way, and a dominant diagonal. Its equations are shuffled and each is in its own unit.
func transport(t testing.TB, random *rand.Rand, side int) sparse.Matrix {
	n := side * side * side
	row, unit := random.Perm(n), make([]float64, n)
	for i := range unit {
		unit[i] = math.Pow(10, 6*random.Float64()-3)
	}
	return squareMatrix(t, n, func(add func(i, j int, v float64)) {
		couple := func(i, j int) {
			if random.IntN(10) > 0 {
				add(row[i], j, unit[i]*(2*random.Float64()-1))
			}
		}
		for i := range n {
			add(row[i], i, unit[i]*math.Copysign(7, random.NormFloat64()))
			for step := 1; step < n; step *= side {
				if i/step%side > 0 {
					couple(i, i-step)
					couple(i-step, i)
				}
			}
		}
	})
}

// solveKnown has f recover a known x from m·x, and returns what it found.
func solveKnown(t *testing.T, f *sparse.LU, m sparse.Matrix, tolerance float64) []float64 {
	t.Helper()
	want, x := make([]float64, m.Cols), make([]float64, m.Cols)
	for j := range want {
		want[j] = math.Sin(float64(j))
	}
	m.MulVec(x, want)
	if f.Solve(x, x); !(floats.Distance(x, want, 2) < tolerance*floats.Norm(want, 2)) {
		t.Fatalf("the error is %g", floats.Distance(x, want, 2))
	}
	return x
}

func TestSupernodalLUSolvesAlikeOnAnyNumberOfThreads(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, side := range []int{7, 8, 11, 20} { // the last has fronts that threads share, and a solve in parts
		m := transport(t, random, side)
		var first []float64
		for _, threads := range []int{1, 2, 5} {
			f := factorizedLU(t, m, sparse.LUOptions{Threads: threads})
			x := solveKnown(t, f, m, 1e-13)
			if threads == 1 {
				first = x
			}
			if !f.Supernodal() || !slices.Equal(x, first) {
				t.Fatalf("side %d on %d threads: supernodal is %v, or the solution differs", side, threads, f.Supernodal())
			}
		}
	}
}

func TestSupernodalLUTakesNewValuesWithoutAllocating(t *testing.T) {
	m := transport(t, rand.New(rand.NewPCG(4, 4)), 8)
	f, x := factorizedLU(t, m, sparse.LUOptions{Threads: 1}), make([]float64, m.Cols)
	for k := range m.Values {
		m.Values[k] *= 1 + 0.1*math.Sin(float64(k))
	}
	if allocations := testing.AllocsPerRun(2, func() {
		_ = f.Factorize(context.Background(), m.Values)
		f.Solve(x, x)
	}); allocations != 0 || !f.Supernodal() {
		t.Errorf("%v allocations; supernodal is %v", allocations, f.Supernodal())
	}
	solveKnown(t, f, m, 1e-13)
}

func TestSupernodalLUGivesWayWhenItsPivotsFail(t *testing.T) {
	for _, diagonal := range []float64{0, 1e-13} {
		const side = 40
		m, reserved := convection(t, side, func(i int) int { return i }), int64(0)
		f := factorizedLU(t, m, sparse.LUOptions{Reserve: func(bytes int64) error {
			reserved += bytes
			return nil
		}})
		wasSupernodal := f.Supernodal()
		// A skew-symmetric operator along one axis alone has eigenvalues 2i·cos(kπ/41), of which none is 0.
		for j := range m.Cols {
			rows, values := m.Column(j)
			for p, i := range rows {
				values[p] = map[int]float64{0: diagonal, -1: 1, 1: -1}[int(i)-j]
			}
		}
		if err := f.Factorize(t.Context(), m.Values); err != nil || !wasSupernodal || f.Supernodal() || reserved < 8*f.Entries() {
			t.Fatalf("%v; supernodal was %v and is %v; %d bytes for %d entries", err, wasSupernodal, f.Supernodal(), reserved, f.Entries())
		}
		solveKnown(t, f, m, 1e-12)
	}
}

func TestSupernodalLUNamesTheCauseOfAFailure(t *testing.T) {
	m := transport(t, rand.New(rand.NewPCG(5, 5)), 8)
	f := factorizedLU(t, m, sparse.LUOptions{})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := f.Factorize(ended, m.Values); !errors.Is(err, context.Canceled) || !f.Supernodal() {
		t.Errorf("cancelled: %v", err)
	}
	full := errors.New("no memory")
	if _, err := sparse.NewLU(t.Context(), m, sparse.LUOptions{Reserve: func(int64) error { return full }}); !errors.Is(err, full) {
		t.Errorf("refused memory: %v", err)
	}
	_, column := m.Column(77)
	clear(column)
	if singular, ok := errors.AsType[*sparse.SingularError](f.Factorize(t.Context(), m.Values)); !ok || singular.Column != 77 {
		t.Errorf("zero column: %v", singular)
	}
}
