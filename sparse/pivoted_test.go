package sparse_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/sparse"
)

func mustPivot(t testing.TB, f *sparse.PivotedLDL, m sparse.Matrix) sparse.Inertia {
	t.Helper()
	inertia, err := f.Factorize(t.Context(), m.Values)
	if err != nil {
		t.Fatal(err)
	}
	return inertia
}

// backwardError solves a consistent system, and returns ‖b − A·x‖∞ / (max|A|·‖x‖∞ + ‖b‖∞) and x.
func backwardError(m sparse.Matrix, f *sparse.PivotedLDL) (float64, []float64) {
	b, product := make([]float64, m.Cols), make([]float64, m.Cols)
	m.MulSymVec(b, normalVector(rand.New(rand.NewPCG(7, 8)), m.Cols))
	x := slices.Clone(b)
	f.Solve(x)
	m.MulSymVec(product, x)
	inf := math.Inf(1)
	if floats.HasNaN(product) {
		return inf, x
	}
	return floats.Distance(b, product, inf) / (floats.Norm(m.Values, inf)*floats.Norm(x, inf) + floats.Norm(b, inf) + 1e-300), x
}

// clearSigns counts the eigenvalues that are safely positive and safely negative, and the rest as zero.
func clearSigns(t *testing.T, m sparse.Matrix, margin float64) (inertia sparse.Inertia) {
	t.Helper()
	var eigen mat.EigenSym
	if !eigen.Factorize(denseSymmetric(m), false) {
		t.Fatal("gonum found no eigenvalues")
	}
	for _, value := range eigen.Values(nil) {
		switch {
		case value > margin:
			inertia.Positive++
		case value < -margin:
			inertia.Negative++
		default:
			inertia.Zero++
		}
	}
	return inertia
}

// indefinite has random entries on the edges, and a diagonal of which some is missing,
// and the rest has any sign and any size down to the smallest.
func indefinite(t testing.TB, random *rand.Rand, n int, edges [][2]int, smallest float64) sparse.Matrix {
	var b symmetricBuilder
	for _, e := range edges {
		b.add(e[0], e[1], 2*random.Float64()-1)
	}
	share := random.Float64()
	for j := range n {
		if random.Float64() < share {
			b.add(j, j, math.Copysign(math.Pow(smallest, random.Float64()), random.NormFloat64()))
		}
	}
	return b.matrix(t, n)
}

func TestPivotedAgreesWithEigenvalues(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for trial := range 600 {
		n := 1 + random.IntN(10+trial/5)
		m := indefinite(t, random, n, randomEdges(random, n, random.IntN(n<<random.IntN(5))), []float64{0.1, 1e-20}[trial%2])
		opts := sparse.AnalyzeOptions{Ordering: everyOrdering()[random.IntN(4)], Pairs: randomPairs(random, n)}
		f, want := mustAnalyze(t, m.Pattern, opts).NewPivotedLDL(1), clearSigns(t, m, 1e-9)
		for _, f.Threshold = range []float64{0.5, 0.01, 0.1} {
			got := mustPivot(t, f, m)
			if got.Positive < want.Positive || got.Negative < want.Negative {
				t.Fatalf("trial %d, u = %g: inertia %+v, want %+v", trial, f.Threshold, got, want)
			}
			if e, _ := backwardError(m, f); e > 1e-11 {
				t.Fatalf("trial %d, u = %g: backward error %g", trial, f.Threshold, e)
			}
		}
	}
}

// saddlePoint is [H Jᵀ; J 0] with H diagonal and positive, where J has independent rows and then
// some that are combinations of those. Its inertia is (n, independent, dependent).
func saddlePoint(t testing.TB, random *rand.Rand, n, independent, dependent int, smallest float64) sparse.Matrix {
	var b symmetricBuilder
	for j := range n {
		b.add(j, j, math.Pow(smallest, random.Float64()))
	}
	rows := make([][]float64, independent+dependent)
	for i := range rows {
		rows[i] = make([]float64, n)
		for range 3 {
			if i < independent {
				rows[i][i] = 1
				rows[i][random.IntN(n)] += 0.6*random.Float64() - 0.3
			} else {
				floats.AddScaled(rows[i], random.Float64()-0.5, rows[random.IntN(independent)])
			}
		}
		for j, value := range rows[i] {
			if value != 0 {
				b.add(j, n+i, value)
			}
		}
	}
	return b.matrix(t, n+len(rows))
}

func TestPivotedKeepsTinyDiagonalsThatAreNotNoise(t *testing.T) {
	var b symmetricBuilder
	b.add(0, 0, 1e-20)
	b.add(1, 1, 3e-20)
	b.add(0, 2, 1)
	b.add(1, 2, 1)
	m := b.matrix(t, 3)
	f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewPivotedLDL(1)
	got, x := mustPivot(t, f, m), []float64{0, 0, 4}
	f.Solve(x)
	if got != (sparse.Inertia{Positive: 2, Negative: 1}) || !floats.EqualApprox(x[:2], []float64{3, 1}, 1e-14) {
		t.Errorf("inertia %+v and x = %v; want (2, 1, 0) and x = (3, 1, …)", got, x)
	}
}

// Where a diagonal of 1e-20 is added to a larger one it is lost, and the row may count as zero.
// No sign may be wrong.
func TestPivotedOnInteriorPointMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for trial := range 300 {
		n := 2 + random.IntN(150)
		want := sparse.Inertia{Positive: n, Negative: 1 + random.IntN(n)}
		m := saddlePoint(t, random, n, want.Negative, 0, 1e-20)
		f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewPivotedLDL(1)
		for _, f.Threshold = range []float64{1e-8, 1e-6, 1e-4, 0.01, 0.5} {
			got := mustPivot(t, f, m)
			e, _ := backwardError(m, f)
			// Each pivot may grow the entries by 1/u, so at 1e-8 two of them can use up every digit.
			inaccurate := f.Threshold > 1e-8 && e > 1e-12/f.Threshold
			if got.Positive > n || got.Negative != want.Negative || got.Zero > 2 || inaccurate {
				t.Errorf("trial %d, u = %g: inertia %+v, want %+v; backward error %g", trial, f.Threshold, got, want, e)
			}
		}
	}
}

// Threshold pivoting does not reveal rank for certain: now and then, rounding error passes for a pivot.
func TestPivotedCountsDependentConstraints(t *testing.T) {
	missed := 0
	random := rand.New(rand.NewPCG(15, 16))
	for trial := range 300 {
		n := 2 + random.IntN(150)
		want := sparse.Inertia{Positive: n, Negative: 1 + random.IntN(n), Zero: 1 + random.IntN(10)}
		m := saddlePoint(t, random, n, want.Negative, want.Zero, []float64{0.1, 1e-6}[trial%2])
		f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewPivotedLDL(1)
		for _, f.Threshold = range []float64{0.01, 0.5} {
			got := mustPivot(t, f, m)
			e, x := backwardError(m, f)
			if got != want {
				missed++
			}
			zeros := floats.Count(func(v float64) bool { return v == 0 }, x)
			if got.Positive < n || got.Negative < want.Negative || e > 1e-11 || zeros < got.Zero {
				t.Errorf("trial %d, u = %g: inertia %+v, want %+v; backward error %g; %d zeros", trial, f.Threshold, got, want, e, zeros)
			}
		}
	}
	if missed > 6 {
		t.Errorf("the rank was wrong in %d factorisations of 600", missed)
	}
}

func TestPivotedFindsTheRankOfDenseMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(17, 18))
	for trial := range 100 {
		n := 2 + random.IntN(40)
		want := sparse.Inertia{Positive: random.IntN(n / 2), Negative: random.IntN(n / 2)}
		want.Zero = n - want.Positive - want.Negative
		var b symmetricBuilder
		for k := range n - want.Zero {
			v := normalVector(random, n)
			for j := range n {
				for i := range j + 1 {
					b.add(i, j, math.Copysign(1, float64(want.Positive-k)-0.5)*v[i]*v[j])
				}
			}
		}
		m := b.matrix(t, n)
		f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewPivotedLDL(1)
		f.Threshold = 0.5
		got := mustPivot(t, f, m)
		if e, _ := backwardError(m, f); got != want || e > 1e-11 {
			t.Errorf("trial %d: inertia %+v, want %+v; backward error %g", trial, got, want, e)
		}
	}
}

// A bipartite graph with no diagonal has a spectrum symmetric about zero, and only 2×2 pivots at first.
func TestPivotedLargeFrontsWhateverTheThreads(t *testing.T) {
	const k, n = 16, 16 * 16 * 16
	random := rand.New(rand.NewPCG(19, 20))
	var b symmetricBuilder
	for _, e := range meshEdges(k, k, k) {
		b.add(e[0], e[1], 2*random.Float64()-1)
	}
	for name, m := range map[string]sparse.Matrix{
		"bipartite": b.matrix(t, n),
		"mixed":     indefinite(t, random, n, meshEdges(k, k, k), 1e-6),
	} {
		s := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{})
		var first []float64
		for threads := 1; threads <= 3; threads++ {
			f := s.NewPivotedLDL(threads)
			f.Threshold = 0.1
			got := mustPivot(t, f, m)
			if want := (sparse.Inertia{Positive: n / 2, Negative: n / 2}); name == "bipartite" && got != want {
				t.Errorf("inertia %+v, want %+v", got, want)
			}
			e, x := backwardError(m, f)
			if first == nil {
				first = x
			}
			if e > 1e-11 || !slices.Equal(x, first) || f.Delays() == 0 {
				t.Errorf("%s, %d threads: backward error %g, %d delays, same solution: %t", name, threads, e, f.Delays(), slices.Equal(x, first))
			}
		}
	}
}

func TestPivotedRecoversFromEveryError(t *testing.T) {
	random := rand.New(rand.NewPCG(21, 22))
	m := indefinite(t, random, 1000, meshEdges(10, 10, 10), 0.1)
	s := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{})
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	full := errors.New("no memory")
	for calls := range 12 {
		f, left := s.NewPivotedLDL(1+calls%2), 2*calls
		f.Reserve = func(int64) error {
			if left--; left < 0 {
				return full
			}
			return nil
		}
		if _, err := f.Factorize(t.Context(), m.Values); !errors.Is(err, full) {
			t.Fatalf("memory refused after %d calls: got %v", 2*calls, err)
		}
		f.Reserve = nil
		if _, err := f.Factorize(cancelled, m.Values); !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled: got %v", err)
		}
		bad := slices.Clone(m.Values)
		bad[m.ColStart[501]-1] = []float64{math.NaN(), math.Inf(-1)}[calls%2]
		_, err := f.Factorize(t.Context(), bad)
		if pivot, ok := errors.AsType[*sparse.PivotError](err); !ok || pivot.Column != 500 {
			t.Fatalf("a value in column 500 that is not finite: got %v", err)
		}
		if e, _ := backwardError(m, f); !math.IsInf(e, 1) {
			t.Fatal("Solve gave numbers after an error")
		}
		mustPivot(t, f, m)
		if e, _ := backwardError(m, f); e > 1e-11 {
			t.Fatalf("backward error %g after the errors", e)
		}
	}
}

func TestPivotedRefusesBadArguments(t *testing.T) {
	var b symmetricBuilder
	b.add(0, 0, 1e307)
	b.add(0, 1, 1e308)
	b.add(1, 1, 1)
	m := b.matrix(t, 2)
	f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Ordering: sparse.Natural}).NewPivotedLDL(1)
	if _, err := f.Factorize(t.Context(), m.Values); !errors.As(err, new(*sparse.PivotError)) {
		t.Errorf("overflow: got %v", err)
	}
	if _, err := f.Factorize(t.Context(), nil); err == nil {
		t.Error("no error without values")
	}
	for _, f.Threshold = range []float64{0, 0.6, math.NaN()} {
		if _, err := f.Factorize(t.Context(), []float64{1, 1, 1}); err == nil {
			t.Errorf("no error for a threshold of %g", f.Threshold)
		}
	}
}

// Every column of this arrow is too weak to be a pivot before the hub, so all would meet in one front.
func TestPivotedStopsASnowballOfDelays(t *testing.T) {
	const n = 20_000
	var b symmetricBuilder
	for j := range n - 1 {
		b.add(j, j, 1e-6)
		b.add(j, n-1, 1)
	}
	m := b.matrix(t, n)
	f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewPivotedLDL(1)
	if _, err := f.Factorize(t.Context(), m.Values); !errors.Is(err, sparse.ErrTooManyDelays) {
		t.Fatalf("got %v, want ErrTooManyDelays", err)
	}
	f.Threshold = 1e-8
	if got, want := mustPivot(t, f, m), (sparse.Inertia{Positive: n - 1, Negative: 1}); got != want {
		t.Errorf("with a low threshold: inertia %+v, want %+v", got, want)
	}
}

func TestPivotedReusesItsStorage(t *testing.T) {
	m := indefinite(t, rand.New(rand.NewPCG(23, 24)), 900, meshEdges(30, 30, 1), 1e-6)
	f := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{}).NewPivotedLDL(1)
	x := make([]float64, m.Cols)
	if allocations := testing.AllocsPerRun(3, func() { mustPivot(t, f, m); f.Solve(x) }); allocations > 0 {
		t.Errorf("%g allocations for each factorisation and solve", allocations)
	}
}

// A matrix with nothing on its diagonal has no LDLᵀ with 1×1 pivots, in any order.
func ExamplePivotedLDL() {
	// [0 2 0; 2 0 0; 0 0 0], as its upper triangle.
	pattern := &sparse.Pattern{Rows: 3, Cols: 3, ColStart: []int32{0, 0, 1, 1}, RowIndex: []int32{0}}
	analysis, err := sparse.Analyze(context.Background(), pattern, sparse.AnalyzeOptions{})
	if err != nil {
		panic(err)
	}
	f := analysis.NewPivotedLDL(1)
	inertia, err := f.Factorize(context.Background(), []float64{2})
	if err != nil {
		panic(err)
	}
	x := []float64{6, 4, 0}
	f.Solve(x)
	fmt.Printf("%+v %v\n", inertia, x)
	// Output: {Positive:1 Negative:1 Zero:1} [2 3 0]
}
