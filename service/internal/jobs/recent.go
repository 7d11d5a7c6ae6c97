package jobs

import (
	"maps"
	"sync"
	"time"
)

// recent remembers a value for each caller, for a while.
type recent[V any] struct {
	life time.Duration

	mu      sync.Mutex
	entries map[string]dated[V]
}

type dated[V any] struct {
	value V
	until time.Time
}

func newRecent[V any](life time.Duration) *recent[V] {
	return &recent[V]{life: life, entries: make(map[string]dated[V])}
}

func (r *recent[V]) get(owner string) (value V, found bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if entry := r.entries[owner]; time.Now().Before(entry.until) {
		return entry.value, true
	}
	return value, false
}

func (r *recent[V]) put(owner string, value V) {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := time.Now()
	maps.DeleteFunc(r.entries, func(_ string, entry dated[V]) bool { return now.After(entry.until) })
	r.entries[owner] = dated[V]{value, now.Add(r.life)}
}
