package admission

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/limit"
)

func mustStart(t *testing.T, g *Gate) (*Pass, engine.Engine) {
	t.Helper()
	p := g.NewPass()
	e, err := p.Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return p, e
}

// later runs f until it blocks or returns, and gives its error when it has.
func later(f func() error) chan error {
	done := make(chan error, 1)
	go func() { done <- f() }()
	synctest.Wait()
	return done
}

func starting(ctx context.Context, p *Pass) chan error {
	return later(func() error {
		_, err := p.Start(ctx)
		return err
	})
}

func wantLimit(t *testing.T, err error, flag string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), "(--"+flag+")") {
		t.Errorf("got %v; want a refusal that names --%s", err, flag)
	}
}

func wantLoad(t *testing.T, g *Gate, running, queued int, bytes int64) {
	t.Helper()
	synctest.Wait()
	if r, q, b := g.Load(); r != running || q != queued || b != bytes {
		t.Errorf("%d running, %d queued, %d bytes; want %d, %d, %d", r, q, b, running, queued, bytes)
	}
}

func TestSolvesTakeTurnsInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewGate(limit.Limits{Solves: 1, Queue: 3})
		first, _ := mustStart(t, g)
		impatient, leave := context.WithCancel(t.Context())
		second, third, fourth := g.NewPass(), g.NewPass(), g.NewPass()
		left, next, last := starting(impatient, second), starting(t.Context(), third), starting(t.Context(), fourth)
		wantLimit(t, <-starting(t.Context(), g.NewPass()), limit.QueueFlag)

		leave()
		if <-left == nil {
			t.Error("a cancelled call was admitted")
		}
		second.Release()
		first.Release()
		if err := <-next; err != nil {
			t.Error(err)
		}
		wantLoad(t, g, 1, 1, 0)

		g.Close()
		if err := <-last; !errors.Is(err, ErrClosed) {
			t.Errorf("a queued call ends with %v when the gate closes", err)
		}
		third.Release()
		fourth.Release()
		wantLoad(t, g, 0, 0, 0)
	})
}

func TestASolveWaitsForMemoryThatWillBeFreed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewGate(limit.Limits{MemoryBytes: 100})
		first, one := mustStart(t, g)
		second, other := mustStart(t, g)
		if err := errors.Join(one.Reserve(60), second.Upload(10), second.Upload(20)); err != nil {
			t.Fatal(err)
		}
		wantLimit(t, other.Reserve(81), limit.MemoryFlag) // it could never fit
		wantLimit(t, g.NewPass().Upload(21), limit.MemoryFlag)

		waiting := later(func() error { return other.Reserve(50) })
		wantLoad(t, g, 2, 0, 80)
		wantLimit(t, one.Reserve(30), limit.MemoryFlag) // each would wait for the other
		first.Release()
		if err := <-waiting; err != nil {
			t.Error(err)
		}
		wantLoad(t, g, 1, 0, 70)
	})
}

func TestRunningSolvesShareTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	g := NewGate(limit.Limits{})
	for _, want := range []int{4, 2, 1, 1, 1} {
		if _, e := mustStart(t, g); e.Threads != want {
			t.Errorf("a solve has %d threads; want %d", e.Threads, want)
		}
	}
}
