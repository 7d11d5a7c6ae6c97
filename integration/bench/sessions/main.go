// Command sessions times solves in a session, in process.
//
//	go run ./integration/bench/sessions loads MODEL.nl
//
// raises the right-hand sides of a model's equalities by 1%, as the loads of a power flow, and compares a
// re-solve, and sensitivities to ten of them, with a cold solve. The other verb, control, is for control.py.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime/pprof"
	"slices"
	"time"
)

func main() {
	profile := flag.String("cpuprofile", "", "write a profile to this file")
	flag.Parse()
	if err := run(*profile); err != nil {
		fmt.Fprintln(os.Stderr, "sessions:", err)
		os.Exit(1)
	}
}

func run(profile string) error {
	if profile != "" {
		file, err := os.Create(profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	switch flag.Arg(0) {
	case "control":
		return control(context.Background())
	case "loads":
		return loads(context.Background(), flag.Arg(1))
	}
	return errors.New("give loads MODEL.nl, or control")
}

func milliseconds(times []time.Duration) (median float64) {
	slices.Sort(times)
	return 1000 * times[len(times)/2].Seconds()
}
