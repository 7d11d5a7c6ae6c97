package admission

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"

	pb "github.com/saddle/saddle/gen/saddle/v1"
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
		if err := errors.Join(one.Reserve(t.Context(), 60), second.Upload(10), second.Upload(20)); err != nil {
			t.Fatal(err)
		}
		wantLimit(t, other.Reserve(t.Context(), 81), limit.MemoryFlag) // it could never fit
		wantLimit(t, g.NewPass().Upload(21), limit.MemoryFlag)

		waiting := later(func() error { return other.Reserve(t.Context(), 50) })
		wantLoad(t, g, 2, 0, 80)
		wantLimit(t, one.Reserve(t.Context(), 30), limit.MemoryFlag) // each would wait for the other
		first.Release()
		if err := <-waiting; err != nil {
			t.Error(err)
		}
		wantLoad(t, g, 1, 0, 70)
	})
}

func TestWhenAllWaitForMemoryTheGreediestIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewGate(limit.Limits{MemoryBytes: 100})
		large, greedy := mustStart(t, g)
		_, modest := mustStart(t, g)
		if err := errors.Join(greedy.Reserve(t.Context(), 85), modest.Reserve(t.Context(), 10)); err != nil {
			t.Fatal(err)
		}
		first := later(func() error { return greedy.Reserve(t.Context(), 10) })
		second := later(func() error { return modest.Reserve(t.Context(), 10) })
		wantLimit(t, <-first, limit.MemoryFlag)
		large.Release()
		if err := <-second; err != nil {
			t.Error(err)
		}
	})
}

func TestTheTimeLimitEndsAWaitForMemory(t *testing.T) {
	// The first waits while loading, and the second for the vectors of L-BFGS.
	for _, room := range []int64{0, 1 << 20} {
		synctest.Test(t, func(t *testing.T) {
			g := NewGate(limit.Limits{MemoryBytes: 8 << 20})
			_, holder := mustStart(t, g)
			_, e := mustStart(t, g)
			if err := holder.Reserve(t.Context(), 8<<20-room); err != nil {
				t.Fatal(err)
			}
			request := &pb.SolveRequest{
				Problem: &pb.SolveRequest_Example{Example: &pb.Example{Name: "P1", Grid: 22}},
				Options: &pb.Options{MaxCpuTime: new(2.0), Hessian: pb.Hessian_HESSIAN_LBFGS},
			}
			var result *pb.Result
			err := e.Solve(t.Context(), request, func(event *pb.SolveResponse) error {
				result = event.GetResult()
				return nil
			})
			if err != nil || result.Status != pb.Status_STATUS_TIME_LIMIT {
				t.Errorf("with %d bytes free, Solve = %v, %v", room, result, err)
			}
		})
	}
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

func TestAStoppedSolveHasItsTurnIfItNeedNotWait(t *testing.T) {
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for range 100 {
		if _, err := NewGate(limit.Limits{Solves: 1}).NewPass().Start(stopped); err != nil {
			t.Fatal(err)
		}
	}
}
