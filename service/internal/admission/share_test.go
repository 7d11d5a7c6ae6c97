package admission

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/saddle/saddle/internal/api/limit"
)

// ask queues a solve for each letter, which names its caller.
func ask(t *testing.T, g *Gate, callers string) (passes []*Pass) {
	for _, caller := range callers {
		p := g.NewPassFor(string(caller))
		starting(t.Context(), p)
		passes = append(passes, p)
	}
	return passes
}

func callersRunning(passes []*Pass) (callers string) {
	synctest.Wait()
	for _, p := range passes {
		if p.running && !p.released {
			callers += p.account.caller
		}
	}
	return callers
}

func TestEachCallerCanStartAnEqualShare(t *testing.T) {
	for _, c := range []struct {
		places       int
		asking, want string
	}{
		{4, "aaaaaa", "aaaa"},
		{4, "aaaaaabbb", "aaaabb"},
		{4, "aaaaaabbbcc", "aaaabbc"},
		{4, "aabbaabb", "aabb"},
		{2, "abcde", "ab"}, // nobody has more than a share, so the limit is exact
		{1, "aab", "a"},
	} {
		synctest.Test(t, func(t *testing.T) {
			if got := callersRunning(ask(t, NewGate(limit.Limits{Solves: c.places}), c.asking)); got != c.want {
				t.Errorf("of %s, %d places run %s; want %s", c.asking, c.places, got, c.want)
			}
		})
	}
}

func TestTheLimitHoldsAgainOnceTheExcessHasEnded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		passes := ask(t, NewGate(limit.Limits{Solves: 4}), "aaaaaabbbb")
		for _, p := range passes[:3] {
			p.Release()
		}
		if got := callersRunning(passes); got != "aabb" {
			t.Errorf("%s are running", got)
		}
	})
}

func TestCallersTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, order := NewGate(limit.Limits{Solves: 1}), ""
		for passes := ask(t, g, "aaaabbc"); len(order) < len(passes); {
			order += callersRunning(passes)
			passes[slices.IndexFunc(passes, func(p *Pass) bool { return p.running && !p.released })].Release()
		}
		if order != "aabcaba" || len(g.accounts)+len(g.line) > 0 {
			t.Errorf("the order is %s, and %d accounts are left", order, len(g.accounts))
		}
	})
}

func TestOneCallerCannotFillTheQueueOrTheMemoryForAnother(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewGate(limit.Limits{Solves: 1, Queue: 4, MemoryBytes: 6400})
		if err := ask(t, g, "aaaaa")[0].Upload(6400); err != nil {
			t.Fatal(err)
		}
		wantLimit(t, <-starting(t.Context(), g.NewPassFor("a")), limit.QueueFlag)
		wantLimit(t, g.NewPassFor("a").Upload(101), limit.MemoryFlag)
		if err := errors.Join(g.NewPassFor("a").Upload(100), g.NewPassFor("a").Upload(100)); err != nil {
			t.Errorf("small solves beside their caller's large one: %v", err)
		}
		wantLimit(t, g.NewPassFor("a").Upload(1), limit.MemoryFlag)

		if err := ask(t, g, "bb")[0].Upload(100); err != nil {
			t.Error(err)
		}
		wantLimit(t, <-starting(t.Context(), g.NewPassFor("b")), limit.QueueFlag)
		wantLimit(t, g.NewPassFor("b").Upload(1), limit.MemoryFlag)
		wantLoad(t, g, 1, 6, 6700)
	})
}

func TestALongWaitIsToldOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, reasons := NewGate(limit.Limits{Solves: 2, MemoryBytes: 100}), make(chan string, 10)
		first, e := mustStart(t, g)
		second, _ := mustStart(t, g)
		if err := e.Reserve(t.Context(), 60); err != nil {
			t.Fatal(err)
		}
		third := g.NewPass()
		third.OnWait = func(reason string) { reasons <- reason }
		done := later(func() error {
			e, _ := third.Start(t.Context())
			return e.Reserve(t.Context(), 60)
		})
		for _, p := range []*Pass{second, first} {
			time.Sleep(time.Minute)
			p.Release()
		}
		if err := <-done; err != nil || len(reasons) != 2 || !strings.Contains(<-reasons, "--max-solves") || !strings.Contains(<-reasons, "--max-memory") {
			t.Errorf("got %v; want one word of the wait for a turn, and one of that for memory", err)
		}
	})
}
