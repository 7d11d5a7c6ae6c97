// Derivatives times the reading and the evaluation of .nl models against the AMPL Solver Library.
//
//	go run ./integration/bench/derivatives FILE.nl[.gz]...
//
// Each evaluation is at a new point, and includes the lower orders. Times are CPU times.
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
	"syscall"

	"github.com/saddle/saddle/integration/internal/asl"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/text"
	"github.com/saddle/saddle/model"
)

func main() {
	seconds := flag.Float64("seconds", 0.1, "time spent on each order of each model")
	flag.Parse()
	if err := run(flag.Args(), *seconds); err != nil {
		log.Fatal(err)
	}
}

func run(paths []string, seconds float64) error {
	dir, err := os.MkdirTemp("", "derivatives")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	driver, err := asl.Build(dir)
	if err != nil {
		return err
	}
	fmt.Println("Milliseconds, and in brackets how many times as long ASL takes.")
	fmt.Println("\n| Model | Read | Values | Gradients | Hessians |\n|---|---|---|---|---|")
	var logRatios [4]float64
	timed := 0.0
	for _, path := range paths {
		ours, theirs, err := measure(driver, path, seconds)
		if err != nil {
			log.Printf("%s is left out: %v", path, err)
			continue
		}
		fmt.Printf("| %s |", filepath.Base(path))
		for k := range ours {
			fmt.Printf(" %.3g (%.2f) |", 1e3*ours[k], theirs[k]/ours[k])
			logRatios[k] += math.Log(theirs[k] / ours[k])
		}
		fmt.Println()
		timed++
	}
	fmt.Printf("| Geometric mean of %g |", timed)
	for _, sum := range logRatios {
		fmt.Printf(" (%.2f) |", math.Exp(sum/timed))
	}
	fmt.Println()
	return nil
}

// measure returns the seconds taken to read, and then to evaluate by order.
func measure(driver asl.Driver, path string, seconds float64) (ours, theirs [4]float64, err error) {
	data, err := os.ReadFile(path)
	if err == nil {
		data, err = text.Gunzip(context.Background(), data, 0)
	}
	if err != nil {
		return ours, theirs, err
	}
	runtime.GC()
	start := cpuSeconds()
	problem, _, err := model.ReadNL(context.Background(), data, model.NLOptions{})
	if err != nil {
		return ours, theirs, err
	}
	ours[0] = cpuSeconds() - start
	runtime.GC()
	points := nearbyPoints(problem.Describe())
	for order := interior.Values; order <= interior.Hessians; order++ {
		if ours[order], err = timeOrder(problem, points, order, seconds); err != nil {
			return ours, theirs, err
		}
	}
	theirs, err = driver.Time(data, points, seconds)
	return ours, theirs, err
}

// nearbyPoints avoids the start itself, where zeros and ones make functions such as pow unusually quick.
func nearbyPoints(d *interior.Description) []*interior.Evaluation {
	points := asl.Points(d)
	for j, x := range points[1].X {
		points[0].X[j] = math.Nextafter(x, d.Upper[j])
	}
	return points
}

func timeOrder(problem interior.Problem, points []*interior.Evaluation, order interior.Order, seconds float64) (float64, error) {
	points[0].Order, points[1].Order = order, order
	calls, start := 0, cpuSeconds()
	for cpuSeconds()-start < seconds {
		for range calls + 2 {
			if err := problem.Evaluate(context.Background(), points[calls%2]); err != nil {
				return 0, err
			}
			calls++
		}
	}
	return (cpuSeconds() - start) / float64(calls), nil
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
