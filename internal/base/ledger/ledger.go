// Package ledger keeps the memory that a session has reserved from growing with the number of its solves.
package ledger

import "sync"

// Ledger stands before a function whose grants add up and are never given back. What one
// solve reserves for its own use serves the next, so only the most that any needs is asked for.
type Ledger struct {
	ask func(bytes int64) error

	mu                  sync.Mutex
	granted, used, kept int64
}

// New returns a ledger of what ask grants. If that is nil, everything is granted.
func New(ask func(bytes int64) error) *Ledger { return &Ledger{ask: ask} }

// Reserve takes memory for the solve under way. Several goroutines may call it.
func (l *Ledger) Reserve(bytes int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if more := l.used + bytes - l.granted; more > 0 && l.ask != nil {
		if err := l.ask(more); err != nil {
			return err
		}
		l.granted += more
	}
	l.used += bytes
	return nil
}

// Keeping returns a function that notes that what has been reserved since will outlive its solve.
func (l *Ledger) Keeping() (keep func()) {
	before := l.used
	return func() { l.kept += l.used - before }
}

// Release frees all that was not kept.
func (l *Ledger) Release() { l.used = l.kept }

// Clear frees everything.
func (l *Ledger) Clear() { l.used, l.kept = 0, 0 }
