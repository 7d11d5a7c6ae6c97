// Package team shares short loops among goroutines without allocating for each.
package team

import (
	"fmt"
	"runtime"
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
	stopping   atomic.Bool
	panicked   atomic.Pointer[string]

	lock    sync.Mutex
	changed sync.Cond
	helpers sync.WaitGroup
	joined  atomic.Int64
	join    func() // help, bound once: a go statement that passes arguments allocates
}

// Start brings the team to the given size.
func (t *Team) Start(size int) {
	t.changed.L = &t.lock
	t.stopping.Store(false)
	t.joined.Store(0)
	if t.join == nil {
		t.join = t.help
	}
	for range size - 1 {
		t.helpers.Add(1)
		go t.join()
	}
}

// Stop returns once the helpers have gone.
func (t *Team) Stop() {
	t.stopping.Store(true)
	t.announce()
	t.helpers.Wait()
}

// Run does items 0 to items−1 of job, starting them in that order, and returns
// when all are done. A panic in any of them is raised again here.
func (t *Team) Run(job Job, items int) {
	t.job, t.items = job, int64(items)
	t.unfinished.Store(t.items)
	t.unclaimed.Store(t.items)
	t.announce()
	t.work(0)
	t.await(func() bool { return t.unfinished.Load() == 0 })
	if message := t.panicked.Swap(nil); message != nil {
		panic(*message)
	}
}

func (t *Team) help() {
	defer t.helpers.Done()
	member := int(t.joined.Add(1))
	for !t.stopping.Load() {
		t.work(member)
		t.await(func() bool { return t.unclaimed.Load() > 0 || t.stopping.Load() })
	}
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
	for look := 1; look <= patience; look++ {
		if ready() {
			return
		}
		if look%4096 == 0 {
			runtime.Gosched() // on a busy server, others have a better use for the core
		}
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
