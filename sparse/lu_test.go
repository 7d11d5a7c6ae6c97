package sparse_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/sparse"
)

func squareMatrix(t testing.TB, n int, fill func(add func(i, j int, v float64))) sparse.Matrix {
	t.Helper()
	var (
		at     sparse.Coordinates
		values []float64
	)
	fill(func(i, j int, v float64) {
		at.Add(i, j)
		values = append(values, v)
	})
	pattern, slots, err := sparse.Compress(n, n, at)
	if err != nil {
		t.Fatal(err)
	}
	m := sparse.NewMatrix(pattern)
	m.Assemble(slots, values)
	return m
}

// convection is an upwind five-point operator on a grid, with equation i moved to row(i).
func convection(t testing.TB, side int, row func(int) int) sparse.Matrix {
	return squareMatrix(t, side*side, func(add func(i, j int, v float64)) {
		for i := range side * side {
			add(row(i), i, 4.5)
			if i%side > 0 {
				add(row(i), i-1, -1.5)
				add(row(i-1), i, -1)
			}
			if i >= side {
				add(row(i), i-side, -1)
				add(row(i-side), i, -1)
			}
		}
	})
}

func factorizedLU(t testing.TB, m sparse.Matrix, opts sparse.LUOptions) *sparse.LU {
	t.Helper()
	f, err := sparse.NewLU(t.Context(), m, opts)
	if err == nil {
		err = f.Factorize(t.Context(), m.Values)
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestLUAgreesWithDenseSolveAsTheValuesChange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		n := 1 + random.IntN(40)
		m := squareMatrix(t, n, func(add func(i, j int, v float64)) {
			for j, i := range random.Perm(n) {
				add(i, j, random.NormFloat64())
				for range random.IntN(5) {
					add(random.IntN(n), j, random.NormFloat64())
				}
			}
		})
		// A drop tolerance this small keeps everything that matters.
		f := factorizedLU(t, m, sparse.LUOptions{Drop: float64(trial%2) * 1e-30})
		for range 4 {
			dense, x := mat.NewDense(n, n, nil), make([]float64, n)
			for j := range n {
				rows, values := m.Column(j)
				for p, i := range rows {
					values[p] = random.NormFloat64() * math.Pow(10, -float64(random.IntN(4)))
					dense.Set(int(i), j, values[p])
				}
				x[j] = random.NormFloat64()
			}
			var want mat.VecDense
			if cond := mat.Cond(dense, 1); cond > 1e8 || want.SolveVec(dense, mat.NewVecDense(n, x)) != nil {
				continue
			}
			if err := f.Factorize(t.Context(), m.Values); err != nil {
				t.Fatal(err)
			}
			f.Solve(x, x)
			if miss := floats.Distance(x, want.RawVector().Data, 2) / want.Norm(2); !(miss < 1e-7) {
				t.Fatalf("trial %d: relative error %g", trial, miss)
			}
		}
	}
}

func TestLUFillDoesNotDependOnTheOrderOfTheRows(t *testing.T) {
	shuffle := rand.New(rand.NewPCG(2, 2)).Perm(900)
	plain := factorizedLU(t, convection(t, 30, func(i int) int { return i }), sparse.LUOptions{})
	shuffled := factorizedLU(t, convection(t, 30, func(i int) int { return shuffle[i] }), sparse.LUOptions{})
	if banded := int64(2 * 30 * 900); plain.Entries() > banded/2 || shuffled.Entries() != plain.Entries() {
		t.Fatalf("%d entries, and %d with the rows shuffled", plain.Entries(), shuffled.Entries())
	}
}

func TestLURefactorizesAndSolvesWithoutAllocating(t *testing.T) {
	m := convection(t, 12, func(i int) int { return i })
	f, x := factorizedLU(t, m, sparse.LUOptions{}), make([]float64, m.Cols)
	if allocations := testing.AllocsPerRun(3, func() {
		_ = f.Factorize(context.Background(), m.Values)
		f.Solve(x, x)
	}); allocations != 0 {
		t.Fatalf("%v allocations", allocations)
	}
}

func TestIncompleteLUIsSmallerAndPreconditionsWell(t *testing.T) {
	m := convection(t, 50, func(i int) int { return 2499 - i })
	complete, incomplete := factorizedLU(t, m, sparse.LUOptions{}), factorizedLU(t, m, sparse.LUOptions{Drop: 1e-2})
	s := diagonalSystem(m.Cols, nil)
	s.Apply, s.Precondition, s.Tol = m.MulVec, incomplete.Solve, 1e-8
	got, err := sparse.NewGMRES(m.Cols, 50).Solve(t.Context(), make([]float64, m.Cols), s)
	if err != nil || !got.Converged || got.Iterations > 40 || 3*incomplete.Entries() > 2*complete.Entries() {
		t.Fatalf("Solve = %+v, %v with %d of %d entries", got, err, incomplete.Entries(), complete.Entries())
	}
}

func TestLUNamesTheCauseOfAFailure(t *testing.T) {
	m := squareMatrix(t, 3, func(add func(i, j int, v float64)) {
		add(0, 0, 1)
		add(1, 1, 2)
		add(2, 2, 3)
	})
	f := factorizedLU(t, m, sparse.LUOptions{})
	var singular *sparse.SingularError
	if err := f.Factorize(t.Context(), []float64{1, 0, 3}); !errors.As(err, &singular) || singular.Column != 1 {
		t.Errorf("zero column: %v", err)
	}
	for want, values := range map[string][]float64{"(2, 2) is NaN": {1, 2, math.NaN()}, "2 values": {1, 2}} {
		if err := f.Factorize(t.Context(), values); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	x := []float64{1, 1, 1}
	if f.Solve(x, x); !math.IsNaN(x[0]) {
		t.Errorf("a failed factor solved to %v", x)
	}
	for want, pattern := range map[string]*sparse.Pattern{
		"is nil": nil, "square": {Rows: 1, Cols: 2}, "ColStart": {Rows: 1, Cols: 1},
		"row 1 of column 0": {Rows: 1, Cols: 1, ColStart: []int32{0, 1}, RowIndex: []int32{1}},
	} {
		if _, err := sparse.NewLU(t.Context(), sparse.Matrix{Pattern: pattern}, sparse.LUOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := f.Factorize(ended, m.Values); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	full := errors.New("no memory")
	if _, err := sparse.NewLU(t.Context(), m, sparse.LUOptions{Reserve: func(int64) error { return full }}); !errors.Is(err, full) {
		t.Errorf("refused memory: %v", err)
	}
}

func BenchmarkLU(b *testing.B) {
	m := convection(b, 200, func(i int) int { return i })
	for name, drop := range map[string]float64{"complete": 0, "incomplete": 1e-4} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				factorizedLU(b, m, sparse.LUOptions{Drop: drop})
			}
		})
	}
}
