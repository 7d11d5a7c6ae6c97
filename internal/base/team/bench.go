package team

import (
	"runtime"
	"sync/atomic"
)

// Waking a thread takes about as long as one pass over a large vector. So a helper whose team has
// stopped stays awake for a moment, on a bench from which any team may hire it, and only then ends.

// stay is how many times a helper on the bench looks for a team: a few tenths of a millisecond. Empirical.
const stay = 1 << 18

// A seat holds nil, waiting, or the team that has hired its helper.
type seat struct {
	atomic.Pointer[Team]
	_ [56]byte // keeps two seats off one cache line
}

var (
	bench   [16]seat
	waiting = new(Team)
)

// serve is the life of a helper.
func serve(t *Team) {
	for t != nil {
		t = t.help().await()
	}
}

// sit returns nil if the bench is full. It leaves one processor for those who hire.
func sit() *seat {
	for k := range min(len(bench), ForShortLoop(runtime.GOMAXPROCS(0))-1) {
		if bench[k].CompareAndSwap(nil, waiting) {
			return &bench[k]
		}
	}
	return nil
}

// await frees the seat, and returns the team that has hired its helper, if any.
func (s *seat) await() *Team {
	if s == nil {
		return nil
	}
	spin(stay, func() bool { return s.Load() != waiting })
	if t := s.Swap(nil); t != waiting {
		return t
	}
	return nil
}

// hire reports whether a helper from the bench is on its way to t.
func hire(t *Team) bool {
	for k := range bench {
		if bench[k].Load() == waiting && bench[k].CompareAndSwap(waiting, t) {
			return true
		}
	}
	return false
}
