package sparse_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/sparse"
)

func TestSizesMatchEliminationByHand(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n := 1 + random.IntN(40)
		edges := randomEdges(random, n, random.IntN(3*n))
		var filled [40][40]bool
		for _, e := range edges {
			filled[max(e[0], e[1])][min(e[0], e[1])] = true
		}
		entries, flops := int64(0), 0.0
		for k := range n {
			count := int64(1)
			for i := k + 1; i < n; i++ {
				if filled[i][k] {
					count++
					for j := k + 1; j < i; j++ {
						filled[i][j] = filled[i][j] || filled[j][k]
					}
				}
			}
			entries, flops = entries+count, flops+float64(count*count)
		}
		s := mustAnalyze(t, dominant(t, random, n, n, edges).Pattern, sparse.AnalyzeOptions{Ordering: sparse.Natural})
		if s.Entries() != entries || s.Flops() != flops {
			t.Fatalf("edges %v: %d entries and %g flops; want %d and %g", edges, s.Entries(), s.Flops(), entries, flops)
		}
	}
}

func TestAutoDissectsOnlyWhenItPaysBack(t *testing.T) {
	m := dominant(t, rand.New(rand.NewPCG(1, 2)), 8000, 8000, meshEdges(20, 20, 20))
	flops := func(opts sparse.AnalyzeOptions) float64 { return mustAnalyze(t, m.Pattern, opts).Flops() }
	if got, want := flops(sparse.AnalyzeOptions{Factorizations: 100}), flops(sparse.AnalyzeOptions{Ordering: sparse.NestedDissection}); got != want {
		t.Errorf("for many factorisations of a cube, %g flops; want dissection's %g", got, want)
	}
	m = dominant(t, rand.New(rand.NewPCG(1, 2)), 6400, 6400, meshEdges(80, 80, 1))
	if got, want := flops(sparse.AnalyzeOptions{Factorizations: 1}), flops(sparse.AnalyzeOptions{Ordering: sparse.MinimumDegree}); got != want {
		t.Errorf("for one factorisation of a square, %g flops; want minimum degree's %g", got, want)
	}
}

// A second thread dissects before it is known whether that will pay.
func TestAutoChoosesTheSameOrderingOnAnyThreads(t *testing.T) {
	const side = 182 // the least that two threads share
	m := dominant(t, rand.New(rand.NewPCG(1, 2)), side*side, side*side, meshEdges(side, side, 1))
	for factorizations, ordering := range map[int]sparse.Ordering{1: sparse.MinimumDegree, 1000: sparse.NestedDissection} {
		want := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Ordering: ordering}).Flops()
		for threads := 1; threads <= 2; threads++ {
			if got := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Factorizations: factorizations, Threads: threads}).Flops(); got != want {
				t.Errorf("%d factorisations on %d threads: %g flops; want %g", factorizations, threads, got, want)
			}
		}
	}
}

func TestBytesForetellsWhatAFactorTakes(t *testing.T) {
	for name, edges := range map[string][][2]int{"mesh": meshEdges(100, 60, 1), "dense rows": borderEdges(6000, 150)} {
		m := dominant(t, rand.New(rand.NewPCG(1, 2)), 6000, 6000, edges)
		s := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Threads: 2})
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		f := s.NewLDL(2)
		runtime.ReadMemStats(&after)
		runtime.KeepAlive(f)
		if ratio := float64(after.TotalAlloc-before.TotalAlloc) / float64(s.Bytes()); ratio < 0.9 || ratio > 1.2 {
			t.Errorf("%s: NewLDL took %.2f times Bytes", name, ratio)
		}
		if ratio := float64(s.Bytes()) / float64(8*s.Entries()); ratio > 2 {
			t.Errorf("%s: the factor takes %.2f times the memory of its entries", name, ratio)
		}
	}
}

func TestTheEmptyMatrixFactorizes(t *testing.T) {
	for _, ordering := range everyOrdering() {
		f := mustAnalyze(t, &sparse.Pattern{ColStart: []int32{0}}, sparse.AnalyzeOptions{Ordering: ordering}).NewLDL(0)
		if got, err := f.Factorize(t.Context(), nil, sparse.Regularization{}); err != nil || got != (sparse.Inertia{}) {
			t.Errorf("Factorize = %+v, %v; want no eigenvalues", got, err)
		}
		f.Solve(nil)
	}
}

func TestAnalyzeNamesBadInput(t *testing.T) {
	square := func(start, rows []int32) *sparse.Pattern {
		return &sparse.Pattern{Rows: 2, Cols: 2, ColStart: start, RowIndex: rows}
	}
	check := func(want string, p *sparse.Pattern, opts sparse.AnalyzeOptions) {
		if _, err := sparse.Analyze(t.Context(), p, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Analyze = %v; want an error with %q", err, want)
		}
	}
	for want, p := range map[string]*sparse.Pattern{
		"nil":                  nil,
		"must be square":       {Rows: 1, Cols: 2},
		"has length 2":         square([]int32{0, 0}, nil),
		"runs from 0 to 2":     square([]int32{0, 1, 2}, []int32{0}),
		"must not decrease":    square([]int32{0, 3, 1}, []int32{0}),
		"(1, 0) is outside":    square([]int32{0, 1, 1}, []int32{1}),
		"(-1, 1) is outside":   square([]int32{0, 0, 1}, []int32{-1}),
		"row 1 follows row 1 ": square([]int32{0, 0, 2}, []int32{1, 1}),
	} {
		check(want, p, sparse.AnalyzeOptions{})
	}
	good := square([]int32{0, 0, 0}, nil)
	check("no ordering 9", good, sparse.AnalyzeOptions{Ordering: 9})
	check("pair 0 names column 2", good, sparse.AnalyzeOptions{Pairs: [][2]int32{{0, 2}}})
	check("pair 1 names column 1 again", good, sparse.AnalyzeOptions{Pairs: [][2]int32{{0, 1}, {1, 0}}})

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sparse.Analyze(ctx, good, sparse.AnalyzeOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("with a cancelled context, Analyze = %v", err)
	}
}

func BenchmarkFactorizeAndSolve(b *testing.B) {
	for _, c := range []struct {
		name       string
		nx, ny, nz int
	}{{"tiny", 3, 3, 1}, {"square", 300, 300, 1}, {"cube", 30, 30, 30}} {
		n := c.nx * c.ny * c.nz
		m := dominant(b, rand.New(rand.NewPCG(1, 2)), n, n, meshEdges(c.nx, c.ny, c.nz))
		b.Run(c.name+"/analyze", func(b *testing.B) {
			for b.Loop() {
				mustAnalyze(b, m.Pattern, sparse.AnalyzeOptions{})
			}
		})
		f, x := mustAnalyze(b, m.Pattern, sparse.AnalyzeOptions{}).NewCholesky(0), make([]float64, n)
		b.Run(c.name+"/factorize", func(b *testing.B) {
			for b.Loop() {
				if err := f.Factorize(b.Context(), m.Values); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(c.name+"/solve", func(b *testing.B) {
			for b.Loop() {
				f.Solve(x)
			}
		})
	}
}

func TestALongChainIsEliminatedFromBothEnds(t *testing.T) {
	const n = 60_000
	random := rand.New(rand.NewPCG(8, 8))
	var pairs [][2]int32
	for j := int32(0); j < n; j += 2 {
		pairs = append(pairs, [2]int32{j, j + 1})
	}
	m := dominant(t, random, n, n/2, meshEdges(4, n/4, 1))
	for _, pairs := range [][][2]int32{nil, pairs} {
		oneEnd := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Ordering: sparse.MinimumDegree, Pairs: pairs})
		s := mustAnalyze(t, m.Pattern, sparse.AnalyzeOptions{Pairs: pairs})
		if s.Parts() < 2 || s.Entries() > oneEnd.Entries() {
			t.Errorf("%d pairs: %d parts and %d entries, against %d from one end", len(pairs), s.Parts(), s.Entries(), oneEnd.Entries())
		}
		var solutions [2][]float64
		for k := range solutions {
			f := s.NewLDL(k + 1)
			if inertia, err := f.Factorize(t.Context(), m.Values, sparse.Regularization{}); err != nil || inertia.Negative != n/2 {
				t.Fatalf("%d pairs: %+v, %v", len(pairs), inertia, err)
			}
			solutions[k] = checkSolves(t, m, f.Solve)
		}
		if !slices.Equal(solutions[0], solutions[1]) {
			t.Errorf("%d pairs: the solution depends on the threads", len(pairs))
		}
	}
}
