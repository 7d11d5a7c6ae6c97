package main

import (
	"os"
	"runtime/debug"
)

// ballast raises the heap size at which the collector first runs. It is never touched, so it takes no memory.
var ballast []byte

// tuneCollector suits the garbage collector to a process that solves and exits, unless GOGC is set.
// The heap is a few large arrays without pointers, so a collection costs little, and
// frequent ones keep the peak near what is live. A small model needs none at all.
func tuneCollector() {
	const percent, garbageAllowed = 20, 16 << 20
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(-1)
	ballast = make([]byte, garbageAllowed*100/percent)
	debug.SetGCPercent(percent)
}
