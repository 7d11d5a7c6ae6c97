//go:build unix

// Command factor times the numeric factorisations and their solves against CHOLMOD (definite)
// and MUMPS (indefinite), each at its fastest ordering and setting, and the dense kernel against
// OpenBLAS. Rounds alternate between saddle and the peer. One thread is timed by the processor's
// clock, and the gain from more threads by the wall's.
// It needs gcc and Debian's libsuitesparse-dev, libmumps-seq-dev and libopenblas-dev.
// With -pardiso the peer is MKL Pardiso instead, on one thread and on several. That needs only pypardiso.
//
//	go run ./integration/bench/factor [-rounds 7] [-threads 2] [-pairs] [-only KKT] [-pardiso] [INPUT ...]
//
// An input is an example and its grid, or an .nl file such as a power flow.
// The default is P1:200 and P5-3D:40.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/saddle/saddle/sparse"
)

// round is one factorisation and one solve, in seconds, and the solution's mean error.
type round struct{ factorize, solve, error float64 }

type bench struct {
	peers
	rounds, threads int
	pairs, pardiso  bool
	only            string
}

func main() {
	var b bench
	flag.IntVar(&b.rounds, "rounds", 7, "timed rounds for each matrix")
	flag.IntVar(&b.threads, "threads", 2, "threads to compare with one")
	flag.BoolVar(&b.pairs, "pairs", false, "pair each equation of a KKT matrix with a variable")
	flag.BoolVar(&b.pardiso, "pardiso", false, "compare with MKL Pardiso")
	flag.StringVar(&b.only, "only", "", "time only the Hestenes or only the KKT matrices")
	flag.Parse()
	inputs := flag.Args()
	if len(inputs) == 0 {
		inputs = []string{"P1:200", "P5-3D:40"}
	}
	if b.rounds < 1 {
		log.Fatal("-rounds must be at least 1")
	}
	if err := b.run(inputs); err != nil {
		log.Fatal(err)
	}
}

func (b *bench) run(inputs []string) (err error) {
	if b.dir, err = os.MkdirTemp("", "factor"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	compare := b.compare
	if b.pardiso {
		compare = b.comparePardiso
		printPardisoHeading()
	} else if err := b.prepare(); err != nil {
		return err
	}
	for _, input := range inputs {
		if err := b.compareBoth(input, compare); err != nil {
			return fmt.Errorf("%s: %w", input, err)
		}
	}
	return nil
}

func (b *bench) prepare() error {
	if err := b.compile(); err != nil {
		return err
	}
	core, rate, err := b.chooseCoreType()
	if err != nil {
		return err
	}
	if err := printDense(core, rate); err != nil {
		return err
	}
	fmt.Printf("| Matrix | Order | Peer | GFLOP, ours / peer's | MB | Analysis, ms | Factorisation, ms | Times faster (range) "+
		"| Solve, ms | Times faster (range) | %d threads: factorisation, solve |\n", b.threads)
	fmt.Println("|---|--:|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	return nil
}

func (b *bench) compareBoth(input string, compare func(name string, s system) error) error {
	p, err := load(input)
	if err != nil {
		return err
	}
	for k, build := range []func() (system, error){p.hestenes, p.kkt} {
		kind := []string{"Hestenes", "KKT"}[k]
		if b.only != "" && b.only != kind {
			continue
		}
		s, err := build()
		if err != nil {
			return err
		}
		if !b.pairs {
			s.pairs = nil
		}
		if err := compare(filepath.Base(input)+", "+kind, s); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) compare(name string, s system) error {
	peer, err := b.startOn(s)
	if err != nil {
		return err
	}
	defer peer.stop()
	heap, start := liveBytes(), processorTime()
	symbolic, err := sparse.Analyze(context.Background(), s.Pattern, sparse.AnalyzeOptions{Threads: 1, Pairs: s.pairs})
	if err != nil {
		return err
	}
	analysis := processorTime() - start
	one := newFactor(s, symbolic, 1)
	heap = liveBytes() - heap
	many := newFactor(s, symbolic, b.threads)
	runtime.GC()
	results, err := b.alternate(peer.run, one.timer(processorTime), one.timer(wallTime), many.timer(wallTime))
	if err != nil {
		return err
	}
	theirs, ours, serial, parallel := results[0], results[1], results[2], results[3]
	fmt.Printf("| %s | %d | %s | %.3g / %.3g | %.0f / %.0f | %.0f / %.0f | %s | %s | %.2f, %.2f |\n",
		name, s.Cols, peer.setting, symbolic.Flops()/1e9, peer.flops/1e9, heap/1e6, peer.bytes/1e6, 1e3*analysis, 1e3*peer.analysis,
		contrast(ours.factorize, theirs.factorize), contrast(ours.solve, theirs.solve),
		median(ratios(serial.factorize, parallel.factorize)), median(ratios(serial.solve, parallel.solve)))
	return nil
}

type series struct{ factorize, solve []float64 }

// alternate leaves out a first round, in which memory is touched for the first time.
func (b *bench) alternate(contenders ...func() (round, error)) ([]series, error) {
	results := make([]series, len(contenders))
	for k := range b.rounds + 1 {
		for c, run := range contenders {
			r, err := run()
			if err != nil {
				return nil, err
			}
			if !(r.error < 1e-9) {
				return nil, fmt.Errorf("contender %d is wrong by %g", c, r.error)
			}
			if k > 0 {
				results[c] = series{append(results[c].factorize, r.factorize), append(results[c].solve, r.solve)}
			}
		}
	}
	return results, nil
}

type factor struct {
	factorize func() error
	solve     func([]float64)
	rhs, x    []float64
}

func newFactor(s system, symbolic *sparse.Symbolic, threads int) *factor {
	f, ctx := &factor{rhs: s.rhs(), x: make([]float64, s.Cols)}, context.Background()
	if s.definite() {
		cholesky := symbolic.NewCholesky(threads)
		f.solve, f.factorize = cholesky.Solve, func() error { return cholesky.Factorize(ctx, s.Values) }
		return f
	}
	ldl := symbolic.NewLDL(threads)
	f.solve, f.factorize = ldl.Solve, func() error {
		_, err := ldl.Factorize(ctx, s.Values, sparse.Regularization{})
		return err
	}
	return f
}

// timer takes the better of two solves, as the peers' driver does.
func (f *factor) timer(clock func() float64) func() (round, error) {
	return func() (round, error) {
		start := clock()
		err := f.factorize()
		r := round{factorize: clock() - start, solve: math.Inf(1)}
		for range 2 {
			start = clock()
			copy(f.x, f.rhs)
			f.solve(f.x)
			r.solve = min(r.solve, clock()-start)
		}
		for _, x := range f.x {
			r.error += math.Abs(x-1) / float64(len(f.x))
		}
		return r, err
	}
}

func liveBytes() float64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc)
}

func processorTime() float64 {
	var t unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &t); err != nil {
		log.Fatal(err)
	}
	return float64(t.Nano()) / 1e9
}

func wallTime() float64 { return float64(time.Now().UnixMicro()) / 1e6 }

func contrast(ours, theirs []float64) string {
	r := ratios(theirs, ours)
	return fmt.Sprintf("%.2f / %.2f | %.2f (%.2f to %.2f)", 1e3*median(ours), 1e3*median(theirs), median(r), slices.Min(r), slices.Max(r))
}

func ratios(numerators, denominators []float64) []float64 {
	r := slices.Clone(numerators)
	for k := range r {
		r[k] /= denominators[k]
	}
	return r
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
