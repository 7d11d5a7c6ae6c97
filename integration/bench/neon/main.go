//go:build linux

// Command neon counts the arm64 instructions that a factorisation and a solve execute, with the
// NEON kernels and with their Go twins. It needs qemu-aarch64, from Debian's qemu-user, and says nothing of time.
//
//	go run ./integration/bench/neon
package main

import (
	"bufio"
	"context"
	"debug/elf"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/saddle/saddle/sparse"
)

// grid stands for its Laplacian.
type grid struct{ side, dimensions int }

var (
	grids = []grid{{60, 2}, {14, 3}}
	steps = []string{"LDLᵀ", "LDLᵀ, partly in single precision", "Solve"}
)

func main() {
	guest := flag.Bool("guest", false, "be the program that is counted")
	flag.Parse()
	run := compare
	if *guest {
		run = work
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func compare() error {
	plain, err := count("noasm")
	if err != nil {
		return err
	}
	neon, err := count("")
	if err != nil {
		return err
	}
	fmt.Println("| Grid | Step | Go, thousands | NEON, thousands | Ratio |\n|---|---|--:|--:|--:|")
	for k := range neon {
		g := grids[k/len(steps)]
		fmt.Printf("| %d^%d | %s | %d | %d | %.1f |\n", g.side, g.dimensions, steps[k%len(steps)], plain[k]/1000, neon[k]/1000, float64(plain[k])/float64(neon[k]))
	}
	return nil
}

// count builds the guest with some tags, and returns the instructions of each of its steps.
func count(tags string) ([]int, error) {
	dir, err := os.MkdirTemp("", "neon")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	guest := filepath.Join(dir, "guest")
	build := exec.Command("go", "build", "-tags", tags, "-o", guest, "github.com/saddle/saddle/integration/bench/neon")
	build.Env, build.Stderr = append(os.Environ(), "GOARCH=arm64"), os.Stderr
	if err := build.Run(); err != nil {
		return nil, err
	}
	ranges, err := countedRanges(guest)
	if err != nil {
		return nil, err
	}
	qemu := exec.Command("qemu-aarch64", "-d", "in_asm,exec,nochain", "-dfilter", ranges, guest, "-guest")
	qemu.Env = append(os.Environ(), "GOGC=off", "GODEBUG=asyncpreemptoff=1")
	trace, err := qemu.StderrPipe()
	if err == nil {
		err = qemu.Start()
	}
	if err != nil {
		return nil, err
	}
	counts := tally(bufio.NewScanner(trace))
	return counts, qemu.Wait()
}

// counted matches the functions of the numeric work, and those that mark a step.
var counted = regexp.MustCompile(`/frontal\.|/kernel\.|^sort\.Search|^runtime\.mem(move|clrNoHeapPointers)$|^main\.(begin|end)$`)

func countedRanges(program string) (string, error) {
	file, err := elf.Open(program)
	if err != nil {
		return "", err
	}
	defer file.Close()
	symbols, err := file.Symbols()
	var ranges []string
	for _, s := range symbols {
		if elf.ST_TYPE(s.Info) == elf.STT_FUNC && counted.MatchString(s.Name) {
			ranges = append(ranges, fmt.Sprintf("%#x+%#x", s.Value, s.Size))
		}
	}
	return strings.Join(ranges, ","), err
}

// tally reads qemu's log. That lists a block's instructions, a line each, just before it first runs,
// and has a line for each run: "Trace THREAD: BLOCK [...] FUNCTION".
func tally(trace *bufio.Scanner) (counts []int) {
	sizes, listed, counting := make(map[string]int), 0, false
	for trace.Scan() {
		words := strings.Fields(trace.Text())
		if len(words) > 0 && strings.HasPrefix(words[0], "0x") {
			listed++
		}
		if len(words) < 5 || words[0] != "Trace" {
			continue
		}
		if listed > 0 {
			sizes[words[2]], listed = listed, 0
		}
		switch {
		case words[4] == "main.begin":
			counts, counting = append(counts, 0), true
		case words[4] == "main.end":
			counting = false
		case counting:
			counts[len(counts)-1] += sizes[words[2]]
		}
	}
	return counts
}

//go:noinline
func begin() {}

//go:noinline
func end() {}

func work() error {
	ctx := context.Background()
	for _, g := range grids {
		m, err := g.upper()
		if err != nil {
			return err
		}
		symbolic, err := sparse.Analyze(ctx, m.Pattern, sparse.AnalyzeOptions{Ordering: sparse.MinimumDegree, Threads: 1})
		if err != nil {
			return err
		}
		ldl, x := symbolic.NewLDL(1), slices.Repeat([]float64{1}, m.Cols)
		for _, ldl.SinglePrecision = range []bool{false, true} {
			begin()
			_, err := ldl.Factorize(ctx, m.Values, sparse.Regularization{})
			if end(); err != nil {
				return err
			}
		}
		begin()
		ldl.Solve(x)
		end()
	}
	return nil
}

func (g grid) upper() (sparse.Matrix, error) {
	var at sparse.Coordinates
	var values []float64
	n := 1
	for range g.dimensions {
		n *= g.side
	}
	for k := range n {
		at.Add(k, k)
		values = append(values, float64(2*g.dimensions))
		for step := 1; step < n; step *= g.side {
			if k/step%g.side > 0 {
				at.Add(k-step, k)
				values = append(values, -1)
			}
		}
	}
	pattern, slots, err := sparse.Compress(n, n, at)
	if err != nil {
		return sparse.Matrix{}, err
	}
	m := sparse.NewMatrix(pattern)
	m.Assemble(slots, values)
	return m, nil
}
