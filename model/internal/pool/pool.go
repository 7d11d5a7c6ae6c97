// Package pool lends scratch space to the goroutines that share something immutable.
package pool

import "sync"

// Of holds as many items as were ever in use at once. Unlike a sync.Pool it drops
// none, so a lone borrower always gets the same item, with what it left there.
type Of[T any] struct {
	New func() *T

	lock sync.Mutex
	idle []*T
}

// Take returns the item that was returned last, or a new one if all are in use.
func (p *Of[T]) Take() *T {
	p.lock.Lock()
	last := len(p.idle) - 1
	if last < 0 {
		p.lock.Unlock()
		return p.New()
	}
	item := p.idle[last]
	p.idle = p.idle[:last]
	p.lock.Unlock()
	return item
}

// Return ends a loan.
func (p *Of[T]) Return(item *T) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.idle = append(p.idle, item)
}
