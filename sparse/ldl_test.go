package sparse_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/sparse"
)

func everyOrdering() []sparse.Ordering {
	return []sparse.Ordering{sparse.AutoOrdering, sparse.Natural, sparse.MinimumDegree, sparse.NestedDissection}
}

func randomPairs(random *rand.Rand, n int) (pairs [][2]int32) {
	columns := random.Perm(n)
	for k := range random.IntN(n/2 + 1) {
		pairs = append(pairs, [2]int32{int32(columns[2*k]), int32(columns[2*k+1])})
	}
	return pairs
}

func eigenvalueSigns(t *testing.T, a *mat.SymDense) (inertia sparse.Inertia) {
	t.Helper()
	var eigen mat.EigenSym
	if !eigen.Factorize(a, false) {
		t.Fatal("gonum found no eigenvalues")
	}
	for _, value := range eigen.Values(nil) {
		if value > 0 {
			inertia.Positive++
		} else {
			inertia.Negative++
		}
	}
	return inertia
}

func TestLDLAndCholeskyAgreeWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		n := 1 + random.IntN(70)
		m := dominant(t, random, n, n, randomEdges(random, n, random.IntN(5*n)))
		shift := float64(trial%3) * random.Float64() // leaves an inertia that only the eigenvalues tell
		for j := range n {
			m.Values[m.ColStart[j+1]-1] -= shift
		}
		s := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Ordering: everyOrdering()[trial%4], Pairs: randomPairs(random, n)})
		dense, ldl := denseSymmetric(m), s.NewLDL(1)
		want := eigenvalueSigns(t, dense)
		if got, err := ldl.Factorize(t.Context(), m.Values, sparse.Regularization{}); err != nil || got != want {
			t.Fatalf("trial %d: Factorize = %+v, %v; want %+v", trial, got, err, want)
		}
		x := normalVector(random, n)
		var solution mat.VecDense
		if err := solution.SolveVec(dense, mat.NewVecDense(n, x)); err != nil {
			t.Fatal(err)
		}
		if ldl.Solve(x); !floats.EqualApprox(x, solution.RawVector().Data, 1e-7) {
			t.Fatalf("trial %d: Solve = %v; want %v", trial, x, solution.RawVector().Data)
		}
		if err := s.NewCholesky(1).Factorize(t.Context(), m.Values); (err == nil) != (want.Negative == 0) {
			t.Fatalf("trial %d: Cholesky returned %v on inertia %+v", trial, err, want)
		}
	}
}

func TestLargeFactorsAreRightAndTheSameOnAnyThreads(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for name, c := range map[string]struct {
		n     int
		edges [][2]int
	}{
		"square": {120 * 120, meshEdges(120, 120, 1)}, "cube": {18 * 18 * 18, meshEdges(18, 18, 18)},
		"path": {40000, meshEdges(40000, 1, 1)}, "diagonal": {50000, nil}, "star": {20000, borderEdges(20000, 1)},
		"border": {2500, borderEdges(2500, 130)}, "dense": {403, borderEdges(403, 403)},
		"random": {2000, randomEdges(random, 2000, 5000)}, "forest": {30000, randomEdges(random, 30000, 16000)},
	} {
		t.Run(name, func(t *testing.T) {
			m := dominant(t, random, c.n, c.n/3, c.edges)
			var first []float64
			for _, threads := range []int{1, 2, 5} {
				f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Threads: threads}).NewLDL(threads)
				for range 2 {
					got, err := f.Factorize(t.Context(), m.Values, sparse.Regularization{})
					if want := (sparse.Inertia{Positive: c.n / 3, Negative: c.n - c.n/3}); err != nil || got != want {
						t.Fatalf("%d threads: Factorize = %+v, %v; want %+v", threads, got, err, want)
					}
					if x := checkSolves(t, m, f.Solve); first == nil {
						first = x
					} else if !slices.Equal(x, first) {
						t.Fatalf("%d threads give another solution than one", threads)
					}
				}
			}
		})
	}
}

func TestCholeskyStopsAtTheSamePivotOnAnyThreadsAndRecovers(t *testing.T) {
	const n = 100 * 100
	random := rand.New(rand.NewPCG(7, 8))
	m := dominant(t, random, n, n, meshEdges(100, 100, 1))
	s := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{})
	factors := []*sparse.Cholesky{s.NewCholesky(1), s.NewCholesky(4)}
	for _, bad := range []float64{-1, 0, math.NaN(), math.Inf(1)} {
		spoiled, columns := slices.Clone(m.Values), random.Perm(n)[:5]
		for _, j := range columns {
			spoiled[m.ColStart[j+1]-1] = bad
		}
		var reports [2]*sparse.PivotError
		for k, f := range factors {
			if err := f.Factorize(t.Context(), spoiled); !errors.As(err, &reports[k]) || !slices.Contains(columns, reports[k].Column) {
				t.Fatalf("diagonal %g at %v: Factorize = %v", bad, columns, err)
			}
			x := make([]float64, n)
			if f.Solve(x); !math.IsNaN(x[0]) {
				t.Fatalf("Solve after a failure gave %g; want NaN", x[0])
			}
			if err := f.Factorize(t.Context(), m.Values); err != nil {
				t.Fatal(err)
			}
			checkSolves(t, m, f.Solve)
		}
		if reports[0].Column != reports[1].Column {
			t.Errorf("one thread: %v; four threads: %v", reports[0], reports[1])
		}
	}
}

func TestSmallPivotsTakeTheirExpectedSign(t *testing.T) {
	var b symmetricBuilder
	for j, d := range []float64{-2, -1e-12, 0, 4, 1e-12} {
		b.add(j, j, d)
	}
	m := b.matrix(t, 5)
	f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewLDL(1)
	var pivot *sparse.PivotError
	if _, err := f.Factorize(t.Context(), m.Values, sparse.Regularization{}); !errors.As(err, &pivot) || pivot.Column != 2 {
		t.Fatalf("without regularisation, Factorize = %v; want a zero pivot at column 2", err)
	}
	got, err := f.Factorize(t.Context(), m.Values, sparse.Regularization{Positive: 2, Threshold: 1e-12, Replacement: 0.125})
	if want := (sparse.Inertia{Positive: 1, Negative: 1, Zero: 3}); err != nil || got != want {
		t.Fatalf("Factorize = %+v, %v; want %+v", got, err, want)
	}
	x, want := []float64{1, 1, 1, 1, 1}, []float64{-0.5, 8, -8, 0.25, -8}
	if f.Solve(x); !slices.Equal(x, want) {
		t.Errorf("Solve = %v; want %v", x, want)
	}
}

// chainKKT is the KKT matrix of n constraints 2x[i] − x[i+1] = b[i] on n+1 variables.
func chainKKT(t *testing.T, n int) (m sparse.Matrix, pairs [][2]int32) {
	t.Helper()
	var b symmetricBuilder
	b.add(n, n, 1)
	for i := range n {
		b.add(i, i, 1)
		b.add(i, n+1+i, 2)
		b.add(i+1, n+1+i, -1)
		pairs = append(pairs, [2]int32{int32(i), int32(n + 1 + i)})
	}
	return b.matrix(t, 2*n+1), pairs
}

func TestPairsFillAZeroBlockUnderEveryOrdering(t *testing.T) {
	m, pairs := chainKKT(t, 300)
	for _, ordering := range everyOrdering() {
		f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Ordering: ordering, Pairs: pairs}).NewLDL(1)
		got, err := f.Factorize(t.Context(), m.Values, sparse.Regularization{})
		if want := (sparse.Inertia{Positive: 301, Negative: 300}); err != nil || got != want {
			t.Fatalf("ordering %d: Factorize = %+v, %v; want %+v", ordering, got, err, want)
		}
		checkSolves(t, m, f.Solve)
	}
}

func TestRefineRemovesTheErrorOfAShift(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	m := dominant(t, random, 200, 80, meshEdges(20, 10, 1))
	shifted := slices.Clone(m.Values)
	for j := range m.Cols {
		shifted[m.ColStart[j+1]-1] += 1e-3
	}
	f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewLDL(1)
	if _, err := f.Factorize(t.Context(), shifted, sparse.Regularization{}); err != nil {
		t.Fatal(err)
	}
	checkSolves(t, m, func(x []float64) {
		// With no tolerance, only the stall at rounding error can stop it early.
		if residual, solves := f.Refine(x, m, slices.Clone(x), 0, 50); residual > 1e-12 || solves < 2 || solves > 15 {
			t.Errorf("Refine reached %g in %d solves", residual, solves)
		}
	})
}

func TestSinglePrecisionIsNearEnoughToRefine(t *testing.T) {
	const n = 403
	random := rand.New(rand.NewPCG(3, 4))
	m := dominant(t, random, n, 150, append(borderEdges(n, 170), meshEdges(n, 1, 1)...))
	s, b := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}), normalVector(random, n)
	var first []float64
	for _, threads := range []int{1, 3} {
		f, x := s.NewLDL(threads), make([]float64, n)
		f.SinglePrecision = true
		got, err := f.Factorize(t.Context(), m.Values, sparse.Regularization{})
		if want := (sparse.Inertia{Positive: 150, Negative: n - 150}); err != nil || got != want {
			t.Fatalf("Factorize = %+v, %v; want %+v", got, err, want)
		}
		if residual, _ := f.Refine(x, m, b, 0, 1); residual < 1e-11 || residual > 1e-5 {
			t.Errorf("one solve leaves %g, which is not the rounding of single precision", residual)
		}
		if first == nil {
			first = slices.Clone(x)
		} else if !slices.Equal(x, first) {
			t.Errorf("%d threads change the solution", threads)
		}
		if residual, _ := f.Refine(x, m, b, 0, 3); residual > 1e-12 {
			t.Errorf("three solves leave %g", residual)
		}
	}
}

func TestOneThreadDoesNotAllocate(t *testing.T) {
	m := dominant(t, rand.New(rand.NewPCG(1, 1)), 4096, 100, meshEdges(16, 16, 16))
	f, x := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewLDL(1), make([]float64, m.Cols)
	ctx := t.Context()
	if count := testing.AllocsPerRun(2, func() {
		if _, err := f.Factorize(ctx, m.Values, sparse.Regularization{}); err != nil {
			t.Fatal(err)
		}
		f.Solve(x)
	}); count != 0 {
		t.Errorf("Factorize and Solve allocate %g times", count)
	}
}

func TestCancellingInsideAFrontLeavesTheFactorUsable(t *testing.T) {
	const n = 700
	m := dominant(t, rand.New(rand.NewPCG(2, 2)), n, n, borderEdges(n, n))
	s := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Ordering: sparse.Natural})
	for _, threads := range []int{1, 3} {
		f := s.NewCholesky(threads)
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Millisecond)
		var err error
		for err == nil {
			err = f.Factorize(ctx, m.Values)
		}
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("Factorize = %v; want the context's error", err)
		}
		if err := f.Factorize(t.Context(), m.Values); err != nil {
			t.Fatal(err)
		}
		checkSolves(t, m, f.Solve)
	}
}

func TestFactorizeNamesBadArguments(t *testing.T) {
	m, _ := chainKKT(t, 2)
	f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewLDL(1)
	if _, err := f.Factorize(t.Context(), m.Values[1:], sparse.Regularization{}); err == nil || !strings.Contains(err.Error(), "6 values") {
		t.Errorf("with a value missing, Factorize = %v", err)
	}
	if _, err := f.Factorize(t.Context(), m.Values, sparse.Regularization{Threshold: -1}); err == nil || !strings.Contains(err.Error(), "threshold -1") {
		t.Errorf("with a negative threshold, Factorize = %v", err)
	}
}
