package team

import (
	"runtime"
	"sync/atomic"
	"time"
)

// On a machine with more work than processors, a helper may lose its processor in the middle of a short
// loop, and the caller then waits far longer than the loop takes. A thread that is only waiting sees
// such a loss as a gap in time, and short loops do without helpers for a while. No result depends on it.

// All empirical.
const (
	looksPerTurn = 1 << 12 // between two yields of a waiting thread: some microseconds
	leastGap     = 2 * time.Millisecond
	restPerGap   = 50
	longestRest  = time.Second
)

var (
	epoch        = time.Now()
	crowdedUntil atomic.Int64 // since epoch
)

// ForShortLoop is how many of the threads a loop of about a millisecond should use just now.
func ForShortLoop(threads int) int {
	if threads > 1 && int64(time.Since(epoch)) < crowdedUntil.Load() {
		return 1
	}
	return threads
}

// spin looks about so many times whether something is ready, and reports whether it was.
func spin(looks int, ready func() bool) bool {
	if ready() {
		return true
	}
	for range looks / looksPerTurn {
		began, done := time.Since(epoch), false
		for look := 0; look < looksPerTurn && !done; look++ {
			done = ready()
		}
		if noteTurn(began, time.Since(epoch)); done {
			return true
		}
		runtime.Gosched() // on a busy server, others have a better use for the core
	}
	return false
}

func noteTurn(began, ended time.Duration) {
	if gap := ended - began; gap >= leastGap {
		crowdedUntil.Store(int64(ended + min(restPerGap*gap, longestRest)))
	}
}
