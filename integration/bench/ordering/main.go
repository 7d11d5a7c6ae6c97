//go:build unix

// Command ordering compares sparse.Analyze with CHOLMOD's analysis on one thread: minimum degree
// against AMD, and nested dissection against METIS. Each ratio is ours over the peer's. Times are
// the least processor time of a few rounds, and cover the whole analysis, not the ordering alone.
// It needs gcc and Debian's libsuitesparse-dev.
//
//	go run ./integration/bench/ordering [-rounds 3] [-large]
package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/binary"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/saddle/saddle/sparse"
)

//go:embed testdata/analyze.c
var peerSource string

type workload struct {
	name  string
	build func() graph
}

type outcome struct{ seconds, entries, flops float64 }

// outcomes holds minimum degree, then nested dissection.
type outcomes [2]outcome

func main() {
	rounds := flag.Int("rounds", 3, "times to run each analysis")
	large := flag.Bool("large", false, "add grids of 400² and 1000²")
	flag.Parse()
	runtime.GOMAXPROCS(1)
	workloads := []workload{
		{"Laplacian, 200²", func() graph { return laplacian(200, 2) }},
		{"Control, 200²", func() graph { return control(200, 2) }},
		{"Control, 40³", func() graph { return control(40, 3) }},
		{"Irregular mesh, 200²", func() graph { return irregular(200) }},
		{"Laplacian, 320², and 1 full row", func() graph { return withDenseRows(laplacian(320, 2), 1, 1) }},
		{"Laplacian, 200², and 50 rows 4% full", func() graph { return withDenseRows(laplacian(200, 2), 50, 0.04) }},
	}
	if *large {
		workloads = append(workloads,
			workload{"Control, 400²", func() graph { return control(400, 2) }},
			workload{"Control, 1000²", func() graph { return control(1000, 2) }})
	}
	if err := compare(workloads, max(*rounds, 1)); err != nil {
		log.Fatal(err)
	}
}

func compare(workloads []workload, rounds int) error {
	dir, err := os.MkdirTemp("", "ordering")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	peer := filepath.Join(dir, "analyze")
	gcc := exec.Command("gcc", "-O2", "-I/usr/include/suitesparse", "-o", peer, "-xc", "-", "-lcholmod")
	gcc.Stdin, gcc.Stderr = strings.NewReader(peerSource), os.Stderr
	if err := gcc.Run(); err != nil {
		return fmt.Errorf("compiling the CHOLMOD driver (is libsuitesparse-dev installed?): %w", err)
	}
	fmt.Println("| Pattern | Peer | Our time, s | Time | Entries | Operations |")
	fmt.Println("|---|---|--:|--:|--:|--:|")
	for _, w := range workloads {
		ours, theirs, err := measure(w.build(), peer, rounds)
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
		for k, name := range []string{"AMD", "METIS"} {
			a, b := ours[k], theirs[k]
			fmt.Printf("| %s | %s | %.3f | %.2f | %.2f | %.2f |\n", w.name, name, a.seconds, a.seconds/b.seconds, a.entries/b.entries, a.flops/b.flops)
		}
	}
	return nil
}

func measure(g graph, peer string, rounds int) (ours, theirs outcomes, err error) {
	pattern, _, err := sparse.Compress(g.size, g.size, g.at)
	if err != nil {
		return ours, theirs, err
	}
	ours = outcomes{{seconds: math.Inf(1)}, {seconds: math.Inf(1)}}
	theirs = ours
	for range rounds {
		if err := ours.runSaddle(pattern); err != nil {
			return ours, theirs, err
		}
		if err := theirs.runPeer(pattern, peer); err != nil {
			return ours, theirs, err
		}
	}
	return ours, theirs, nil
}

func (o *outcomes) runSaddle(p *sparse.Pattern) error {
	for k, ordering := range []sparse.Ordering{sparse.MinimumDegree, sparse.NestedDissection} {
		runtime.GC()
		began := processorSeconds()
		s, err := sparse.Analyze(context.Background(), p, sparse.AnalyzeOptions{Ordering: ordering, Threads: 1})
		if err != nil {
			return err
		}
		o[k] = outcome{min(o[k].seconds, processorSeconds()-began), float64(s.Entries()), s.Flops()}
	}
	return nil
}

func (o *outcomes) runPeer(p *sparse.Pattern, peer string) error {
	input, err := binary.Append(nil, binary.NativeEndian, slices.Concat([]int32{int32(p.Cols)}, p.ColStart, p.RowIndex))
	if err != nil {
		return err
	}
	command := exec.Command(peer)
	command.Stdin, command.Stderr = bytes.NewReader(input), os.Stderr
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	output, err := command.Output()
	if err != nil {
		return fmt.Errorf("running CHOLMOD: %w", err)
	}
	reader := bytes.NewReader(output)
	for k := range o {
		var seconds float64
		if _, err := fmt.Fscan(reader, &seconds, &o[k].entries, &o[k].flops); err != nil {
			return fmt.Errorf("reading CHOLMOD's figures: %w", err)
		}
		o[k].seconds = min(o[k].seconds, seconds)
	}
	return nil
}

func processorSeconds() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		return math.NaN()
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
