package team

import (
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"
)

func count(visits []int, from, to int) {
	for i := from; i < to; i++ {
		visits[i]++
	}
}

// The callers compete for the helpers on the bench.
func TestLoopsOfSeveralCallersVisitEachIndexOnce(t *testing.T) {
	const rounds = 20
	var callers sync.WaitGroup
	for threads, n := range []int{0, 5, 2 * leastShare, 3*leastShare + 1} {
		callers.Go(func() {
			visits := make([]int, n)
			for range rounds {
				For(threads+1, n, visits, count)
				Pair(threads+1, n, visits, func(v []int) { count(v, 0, len(v)/3) }, func(v []int) { count(v, len(v)/3, len(v)) })
			}
			if !slices.Equal(visits, slices.Repeat([]int{2 * rounds}, n)) {
				t.Errorf("%d threads missed or repeated some of %d indices", threads+1, n)
			}
		})
	}
	callers.Wait()
}

func TestAShortLoopDoesNotAllocate(t *testing.T) {
	visits := make([]int, leastShare)
	if allocations := testing.AllocsPerRun(10, func() {
		For(4, len(visits), visits, count)
		Pair(4, len(visits), visits, func(v []int) { v[0]++ }, func(v []int) { v[1]++ })
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestHelpersEndOnceNoOneHiresThem(t *testing.T) {
	before := runtime.NumGoroutine()
	For(4, 4*leastShare, make([]int, 4*leastShare), count)
	for deadline := time.Now().Add(time.Minute); runtime.NumGoroutine() > before; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines are left, of %d before", runtime.NumGoroutine(), before)
		}
	}
}

func TestShortLoopsRestAfterAThreadHasLostItsProcessor(t *testing.T) {
	defer crowdedUntil.Store(0)
	now := time.Since(epoch)
	noteTurn(now, now+time.Hour)
	if threads := ForShortLoop(4); threads != 1 {
		t.Errorf("%d threads just after a gap", threads)
	}
	visits := make([]int, 4*leastShare)
	For(4, len(visits), visits, count)
	if slices.Contains(visits, 0) {
		t.Error("a loop without helpers missed an index")
	}
}
