package jobs

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

// shares divides one worker's slots among callers: start-time fair queueing, with a job's cost known only at its end.
type shares struct {
	mu      sync.Mutex
	running map[string]int
	ahead   map[string]time.Duration // slot time that a caller has had beyond the caller served last
}

func newShares() *shares {
	return &shares{running: make(map[string]int), ahead: make(map[string]time.Duration)}
}

// rank sorts callers by their claim to the next slot: fewest jobs running here, then least time had. Ties keep their order.
func (s *shares) rank(owners []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	slices.SortStableFunc(owners, func(a, b string) int {
		return cmp.Or(cmp.Compare(s.running[a], s.running[b]), cmp.Compare(s.ahead[a], s.ahead[b]))
	})
}

// begin gives a caller a slot. All time is then counted from that caller's, so nobody saves up a claim by staying away.
func (s *shares) begin(owner string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running[owner]++
	origin := s.ahead[owner]
	for other := range s.ahead {
		if s.ahead[other] -= origin; s.ahead[other] <= 0 {
			delete(s.ahead, other)
		}
	}
}

// end takes back a slot that a caller had for a time.
func (s *shares) end(owner string, had time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ahead[owner] += had
	if s.running[owner]--; s.running[owner] == 0 {
		delete(s.running, owner)
	}
}
