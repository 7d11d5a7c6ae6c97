//go:build unix

// Command bratu times Algorithm 2.1 on −Δu + c·u·(u_x + u_y) = 6·eᵘ + c over the unit square, against KINSOL with KLU.
// With c = 0 that is Bratu's problem, on which SciPy's newton_krylov with an incomplete LU runs too.
// With c = 100 the convection dominates, and the Jacobian is unsymmetric. Each peer has several settings.
// All start from u = 0 on one thread, and must reach ‖F‖₂ ≤ 1e-8 as measured here.
// It needs SciPy, gcc and Debian's libsundials-dev.
//
//	go run ./integration/bench/bratu [-side 500] [-convection 100]
package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/binary"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/newton"
)

var (
	//go:embed testdata/kinsol.c
	kinsolSource string
	//go:embed testdata/krylov.py
	krylovScript string
)

const lambda, tolerance = 6.0, 1e-8

// run is the outcome of one solver. Its times, in seconds, leave out the start of a process.
type run struct {
	wall, processor float64
	u               []float64
}

type contender struct {
	name  string
	solve func() (run, error)
}

func main() {
	side := flag.Int("side", 500, "unknowns along each side")
	convection := flag.Float64("convection", 0, "its strength, c")
	flag.Parse()
	runtime.GOMAXPROCS(1)
	if err := compare(problem{*side, *convection}); err != nil {
		log.Fatal(err)
	}
}

func compare(p problem) error {
	dir, err := os.MkdirTemp("", "bratu")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	kinsol := filepath.Join(dir, "kinsol")
	gcc := exec.Command("gcc", "-O2", "-I/usr/include/suitesparse", "-o", kinsol, "-xc", "-",
		"-lsundials_kinsol", "-lsundials_nvecserial", "-lsundials_sunlinsolklu", "-lsundials_sunmatrixsparse", "-lm")
	gcc.Stdin, gcc.Stderr = strings.NewReader(kinsolSource), os.Stderr
	if err := gcc.Run(); err != nil {
		return fmt.Errorf("compiling the KINSOL driver (is libsundials-dev installed?): %w", err)
	}

	system := p.system()
	var contenders []contender
	for _, inner := range []newton.InnerName{newton.InnerAuto, newton.InnerDirect, newton.InnerGMRES} {
		contenders = append(contenders, contender{"saddle, inner=" + string(inner), saddle(system, inner)})
	}
	methods := []string{"newton", "modified"}
	if p.convection != 0 {
		methods = append(methods, "default", "newton+search", "modified+search", "default+search")
	}
	for _, method := range methods {
		contenders = append(contenders, contender{"KINSOL with KLU, " + method, peer(p, method, kinsol, fmt.Sprint(p.convection))})
	}
	for _, drop := range []string{"1e-4", "1e-5", "1e-6", "1e-8"} {
		if p.convection == 0 {
			contenders = append(contenders, contender{"newton_krylov, drop_tol=" + drop, peer(p, drop, "python3", "-c", krylovScript)})
		}
	}
	return printTable(system, contenders)
}

func printTable(system newton.Func, contenders []contender) error {
	fmt.Printf("| %d unknowns | Wall, s | Ratio | Processor, s | Ratio | ‖F‖ | max u |\n", len(system.Start))
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|")
	var first run
	for i, c := range contenders {
		r, err := c.solve()
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		if i == 0 {
			first = r
		}
		f := make([]float64, len(r.u))
		system.F(f, r.u)
		norm := floats.Norm(f, 2)
		if !(norm <= tolerance) {
			c.name += " (not solved)"
		}
		fmt.Printf("| %s | %.2f | %.1f | %.2f | %.1f | %.1e | %.6f |\n",
			c.name, r.wall, r.wall/first.wall, r.processor, r.processor/first.processor, norm, floats.Max(r.u))
	}
	return nil
}

func saddle(system newton.System, inner newton.InnerName) func() (run, error) {
	return func() (run, error) {
		opts := newton.DefaultOptions()
		opts.Inner, opts.Tol, opts.Threads = inner, tolerance, 1
		wall, processor := time.Now(), processorSeconds()
		result, err := newton.Solve(context.Background(), system, opts, newton.Observer{})
		return run{time.Since(wall).Seconds(), processorSeconds() - processor, result.X}, err
	}
}

func processorSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // cannot fail with these arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// peer runs one of the drivers in testdata.
func peer(p problem, setting, program string, args ...string) func() (run, error) {
	return func() (run, error) {
		cmd := exec.Command(program, append(args, fmt.Sprint(p.side), fmt.Sprint(lambda), fmt.Sprint(tolerance), setting)...)
		cmd.Env, cmd.Stderr = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"), os.Stderr
		out, err := cmd.Output()
		if err != nil {
			return run{}, err
		}
		numbers := make([]float64, 2+p.side*p.side)
		err = binary.Read(bytes.NewReader(out), binary.NativeEndian, numbers)
		return run{numbers[0], numbers[1], numbers[2:]}, err
	}
}
