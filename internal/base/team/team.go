// Package team shares short loops among goroutines without allocating for each.
package team

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// patience is how many times a member looks for work before it sleeps. Loops
// follow each other within microseconds, sooner than a sleeping thread wakes.
const patience = 1 << 17

// A Job is the body of a loop.
type Job interface {
	// Do runs one item. No two calls at a time have the same member.
	Do(member, item int)
}

// Team is the calling goroutine, which is member 0, and its helpers.
// One goroutine calls Start, then Run any number of times, then Stop, and may begin again.
type Team struct {
	job        Job
	items      int64
	unclaimed  atomic.Int64
	unfinished atomic.Int64
	turn       atomic.Int64
	stopping   atomic.Bool
	panicked   atomic.Pointer[string]

	lock     sync.Mutex
	changed  sync.Cond
	vacant   int // places that no helper has taken yet
	expected int // helpers that were called and have not arrived
	present  atomic.Int64
	join     func() // serve, bound once: a go statement that passes arguments allocates
}

// Start calls helpers, up to the given size of team. The work does not wait for them.
func (t *Team) Start(size int) {
	t.lock.Lock()
	defer t.lock.Unlock()
	if t.join == nil {
		t.changed.L, t.join = &t.lock, func() { serve(t) }
	}
	t.stopping.Store(false)
	for t.vacant = size - 1; t.expected < t.vacant; t.expected++ {
		if !hire(t) {
			go t.join()
		}
	}
}

// Stop returns once the helpers that came have left.
func (t *Team) Stop() {
	t.lock.Lock()
	t.vacant = 0
	t.stopping.Store(true)
	t.changed.Broadcast()
	t.lock.Unlock()
	t.await(func() bool { return t.present.Load() == 0 })
}

// Run does items 0 to items−1 of job, starting them in that order, and returns
// when all are done. A panic in any of them is raised again here.
func (t *Team) Run(job Job, items int) {
	t.job, t.items = job, int64(items)
	t.turn.Store(0)
	t.unfinished.Store(t.items)
	t.unclaimed.Store(t.items)
	t.announce()
	t.work(0)
	t.await(func() bool { return t.unfinished.Load() == 0 })
	if message := t.panicked.Swap(nil); message != nil {
		panic(*message)
	}
}

// AwaitTurn returns once every earlier item has called EndTurn. What an item does between the two is done in order.
func (t *Team) AwaitTurn(item int) { t.await(func() bool { return t.turn.Load() == int64(item) }) }

// EndTurn should be deferred, so that a panic leaves no one waiting.
func (t *Team) EndTurn(item int) {
	t.AwaitTurn(item)
	t.turn.Add(1)
	t.announce()
}

// help works until the team stops, if it has a place, and then takes a seat on the bench, if that has one.
func (t *Team) help() *seat {
	member := t.arrive()
	if member == 0 {
		return sit()
	}
	for !t.stopping.Load() {
		t.work(member)
		t.await(func() bool { return t.unclaimed.Load() > 0 || t.stopping.Load() })
	}
	s := sit() // before Stop returns, since the next Start may follow at once
	t.present.Add(-1)
	t.announce()
	return s
}

// arrive returns a helper's number, or 0 if it is too late.
func (t *Team) arrive() (member int) {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.expected--
	if member = t.vacant; member > 0 {
		t.vacant--
		t.present.Add(1)
	}
	return member
}

func (t *Team) work(member int) {
	// The loop cannot end, nor its fields change, while a claimed item is unfinished.
	for left := t.unclaimed.Add(-1); left >= 0; left = t.unclaimed.Add(-1) {
		t.do(member, int(t.items-1-left))
		if t.unfinished.Add(-1) == 0 {
			t.announce()
		}
	}
}

func (t *Team) do(member, item int) {
	defer func() {
		if cause := recover(); cause != nil {
			message := fmt.Sprintf("%v\n\n%s", cause, debug.Stack())
			t.panicked.CompareAndSwap(nil, &message)
		}
	}()
	t.job.Do(member, item)
}

func (t *Team) await(ready func() bool) {
	if spin(patience, ready) {
		return
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	for !ready() {
		t.changed.Wait()
	}
}

func (t *Team) announce() {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.changed.Broadcast()
}
