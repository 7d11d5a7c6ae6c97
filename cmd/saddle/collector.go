package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// How much garbage may gather, in percent of the live heap and in bytes. Empirical.
const leastPercent, mostPercent, percentOverBudget, garbageAllowed = 20, 400, 10, 16 << 20

// tuneCollector suits the garbage collector to a process that solves, unless GOGC or
// GOMEMLIMIT is set. A large heap here is a few arrays without pointers, so a collection costs
// little, and frequent ones keep the peak near what is live. A small heap needs few.
func tuneCollector() {
	if !collectorIsSet() {
		debug.SetGCPercent(mostPercent) // so that a small model needs none
		afterNextCollection(paceCollector)
	}
}

// paceCollector lets garbage grow to a fifth of the live heap, or to 16 MiB if that is more.
func paceCollector() {
	percent := 100 * garbageAllowed / max(liveHeap(), 1)
	debug.SetGCPercent(int(min(max(percent, leastPercent), mostPercent)))
	afterNextCollection(paceCollector)
}

// confineCollector keeps garbage, and the gaps that it leaves, from taking the process far past a budget.
// The limit rises with a live heap that is larger still, where a fixed one would collect without pause.
func confineCollector(budget int64) {
	if budget == 0 || collectorIsSet() {
		return
	}
	needed := max(budget, liveHeap())
	debug.SetMemoryLimit(needed + needed/100*percentOverBudget + garbageAllowed)
	afterNextCollection(func() { confineCollector(budget) })
}

func collectorIsSet() bool { return os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" }

func liveHeap() int64 {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	return int64(live[0].Value.Uint64())
}

func afterNextCollection(do func()) {
	runtime.AddCleanup(new(*byte), func(struct{}) { do() }, struct{}{})
}
