//go:build unix

package main

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strconv"

	"golang.org/x/sys/cpu"
)

// chooseCoreType keeps the fastest of OpenBLAS's kernels, because an older
// OpenBLAS falls back on slow ones for a processor that it does not know.
// It returns their name and rate in GFLOP/s.
func (p *peers) chooseCoreType() (name string, rate float64, err error) {
	candidates, best := []string{""}, ""
	if cpu.X86.HasAVX2 {
		candidates = append(candidates, "Haswell", "Zen")
	}
	if cpu.X86.HasAVX512 {
		candidates = append(candidates, "SkylakeX")
	}
	for _, p.coreType = range candidates {
		blas, err := p.start("dgemm", "512")
		if err != nil {
			return "", 0, err
		}
		r, err := blas.run()
		if blas.stop(); err != nil {
			return "", 0, err
		}
		if own := blas.flops / r.factorize / 1e9; own > rate {
			best, name, rate = p.coreType, blas.setting, own
		}
	}
	p.coreType = best
	return name, rate, nil
}

// printDense goes through the kernels' own benchmark, since their package is internal to sparse.
func printDense(core string, peerRate float64) error {
	output, err := exec.Command("go", "test", "-run=^$", "-bench=Update", "-benchtime=20x",
		"github.com/saddle/saddle/sparse/internal/kernel").CombinedOutput()
	if err != nil {
		return fmt.Errorf("running the kernels' benchmark: %w\n%s", err, output)
	}
	fmt.Println("| C −= A·Bᵀ, n = 512 | GFLOP/s, best of 20 | Share of OpenBLAS |\n|---|--:|--:|")
	fmt.Printf("| OpenBLAS, %s | %.1f | |\n", core, peerRate)
	for _, match := range regexp.MustCompile(`Update/(AVX-512|\w+).*\s(\S+) GFLOP/s`).FindAllStringSubmatch(string(output), -1) {
		rate, err := strconv.ParseFloat(match[2], 64)
		if err != nil {
			return err
		}
		fmt.Printf("| saddle, %s | %.1f | %.0f%% |\n", match[1], rate, math.Floor(100*rate/peerRate))
	}
	fmt.Println()
	return nil
}
