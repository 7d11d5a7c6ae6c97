package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const leastPercent, mostPercent, garbageAllowed = 20, 400, 16 << 20

// tuneCollector suits the garbage collector to a process that solves, unless GOGC or
// GOMEMLIMIT is set. A large heap here is a few arrays without pointers, so a collection costs
// little, and frequent ones keep the peak near what is live. A small heap needs few.
func tuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(mostPercent) // so that a small model needs none
		afterNextCollection(paceCollector)
	}
}

// paceCollector lets garbage grow to a fifth of the live heap, or to 16 MiB if that is more.
func paceCollector() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := 100 * garbageAllowed / max(live[0].Value.Uint64(), 1)
	debug.SetGCPercent(int(min(max(percent, leastPercent), mostPercent)))
	afterNextCollection(paceCollector)
}

func afterNextCollection(do func()) {
	runtime.AddCleanup(new(*byte), func(struct{}) { do() }, struct{}{})
}
