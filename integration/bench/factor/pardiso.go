//go:build unix

package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"slices"

	"github.com/saddle/saddle/sparse"
)

//go:embed testdata/pardiso.py
var pardisoScript string

func printPardisoHeading() {
	fmt.Println("| Matrix | Order | Threads | Peer | Factorisation, ms | Times faster (range) | Solve, ms | Times faster (range) |")
	fmt.Println("|---|--:|--:|---|--:|--:|--:|--:|")
}

func (b *bench) comparePardiso(name string, s system) error {
	symbolic, err := sparse.Analyze(context.Background(), s.Pattern, sparse.AnalyzeOptions{Pairs: s.pairs})
	if err != nil {
		return err
	}
	for _, threads := range slices.Compact([]int{1, b.threads}) {
		peer, err := b.startPardiso(s, threads)
		if err != nil {
			return err
		}
		clock := wallTime
		if threads == 1 {
			clock = processorTime
		}
		results, err := b.alternate(peer.run, newFactor(s, symbolic, threads).timer(clock))
		if peer.stop(); err != nil {
			return err
		}
		theirs, ours := results[0], results[1]
		fmt.Printf("| %s | %d | %d | %s | %s | %s |\n", name, s.Cols, threads, peer.setting,
			contrast(ours.factorize, theirs.factorize), contrast(ours.solve, theirs.solve))
	}
	return nil
}

func (p *peers) startPardiso(s system, threads int) (*peer, error) {
	path, err := p.save(s)
	if err != nil {
		return nil, err
	}
	kind := "indefinite"
	if s.definite() {
		kind = "definite"
	}
	command := exec.Command("python3", "-c", pardisoScript, path, fmt.Sprint(threads), kind)
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	return launch(command, "Pardiso (is pypardiso installed?)")
}
