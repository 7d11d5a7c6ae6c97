package admission

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/limit"
)

// Start waits for the solve's turn, and returns an engine confined to its share.
func (p *Pass) Start(ctx context.Context) (engine.Engine, error) {
	g := p.gate
	if err := p.enqueue(); err != nil {
		return engine.Engine{}, err
	}
	if err := p.awaitTurn(ctx); err != nil {
		return engine.Engine{}, err
	}
	running, _, _ := g.Load()
	return engine.Engine{
		Limits:  g.limits,
		Threads: max(1, runtime.GOMAXPROCS(0)/running),
		Reserve: func(ctx context.Context, bytes int64) error { return p.reserve(ctx, limit.Bytes(bytes)) },
	}, nil
}

func (p *Pass) awaitTurn(ctx context.Context) error {
	select {
	case <-p.turn: // a solve that need not wait has its turn, even if it is stopped already
		return nil
	default:
	}
	for notice := time.After(briefWait); ; {
		select {
		case <-p.turn:
			return nil
		case <-p.gate.closed:
			return ErrClosed
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		case <-notice:
			p.tell(fmt.Sprintf("the server is busy, and this solve waits for its turn: the limit is %d at once (--%s)", p.gate.limits.Solves, limit.SolvesFlag))
		}
	}
}

func (p *Pass) enqueue() error {
	g, a := p.gate, p.account
	g.mu.Lock()
	defer g.mu.Unlock()
	select {
	case <-g.closed:
		return ErrClosed
	default:
	}
	if !g.hasRoom(a, g.limits.Queue, g.queued, func(a *account) int { return len(a.queue) }) {
		return &limit.Error{What: fmt.Sprintf("the server is busy: this call would be number %d in the queue", g.queued+1), Flag: limit.QueueFlag, Max: g.limits.Queue}
	}
	if len(a.queue) == 0 {
		g.line = append(g.line, a)
	}
	a.queue = append(a.queue, p)
	g.queued++
	g.admit()
	return nil
}

// dequeue takes a pass out of its caller's queue, if it is there.
func (g *Gate) dequeue(p *Pass) {
	a := p.account
	i := slices.Index(a.queue, p)
	if i < 0 {
		return
	}
	a.queue = slices.Delete(a.queue, i, i+1)
	g.queued--
	if len(a.queue) == 0 {
		g.leaveLine(a)
	}
}

func (g *Gate) leaveLine(a *account) {
	g.line = slices.DeleteFunc(g.line, func(other *account) bool { return other == a })
}

// admit starts queued solves while there is room, each for the caller who has the fewest running.
func (g *Gate) admit() {
	for len(g.line) > 0 {
		a := slices.MinFunc(g.line, func(a, b *account) int { return cmp.Compare(a.running, b.running) })
		if !g.hasRoom(a, g.limits.Solves, g.running, func(a *account) int { return a.running }) {
			return
		}
		g.leaveLine(a)
		g.line = append(g.line, a)
		next := a.queue[0]
		g.dequeue(next)
		g.running++
		a.running++
		next.running = true
		close(next.turn)
	}
}

// hasRoom reports whether a caller may take one more of some places, of which 0 is any number.
//
// A free place is anyone's, so a lone caller can take them all. They cannot be taken back, so what a
// caller holds beyond an equal share does not count against one who has less than that.
func (g *Gate) hasRoom(asking *account, places, taken int, heldBy func(*account) int) bool {
	if places == 0 || taken < places {
		return true
	}
	callers := 0
	for _, a := range g.accounts {
		if a == asking || a.running+len(a.queue) > 0 {
			callers++
		}
	}
	share, withinShares := max(1, places/callers), 0
	for _, a := range g.accounts {
		withinShares += min(heldBy(a), share)
	}
	return heldBy(asking) < share && withinShares < places
}
