// Package admission decides when a solve may run, and shares the cores and the
// memory budget among those that do.
package admission

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/limit"
)

// ErrClosed is the answer to a call that has not started when the gate closes.
var ErrClosed = status.Error(codes.Unavailable, "the server is shutting down; try again")

// ErrCrowded is the answer to a Hold that would fit, but for what others hold.
var ErrCrowded = errors.New("other solves hold the memory")

// Gate admits solves in the order in which they ask.
type Gate struct {
	limits limit.Limits

	mu       sync.Mutex
	running  int
	queue    []*Pass
	reserved limit.Bytes
	starved  int           // running solves that are waiting for memory
	freed    chan struct{} // closed and replaced when a pass is released
	closed   chan struct{}
}

// NewGate returns an open gate.
func NewGate(limits limit.Limits) *Gate {
	return &Gate{limits: limits, freed: make(chan struct{}), closed: make(chan struct{})}
}

// Load returns how many solves are running and waiting, and the bytes reserved for them.
func (g *Gate) Load() (running, queued int, bytes int64) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.running, len(g.queue), int64(g.reserved)
}

// Close turns away every solve that has not started. Call it once.
func (g *Gate) Close() { close(g.closed) }

// Pass is one solve's hold on the gate: its place, and its memory.
type Pass struct {
	gate     *Gate
	turn     chan struct{} // closed when it may run
	running  bool
	released bool
	request  limit.Bytes
	held     limit.Bytes // including request
}

// NewPass returns a pass that holds nothing yet. Release it when the solve is over.
func (g *Gate) NewPass() *Pass { return &Pass{gate: g, turn: make(chan struct{})} }

// Upload accounts for a request that has grown to this size. It does not wait.
func (p *Pass) Upload(bytes int64) error {
	g := p.gate
	if err := g.limits.CheckUpload(bytes); err != nil {
		return err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	more := max(limit.Bytes(bytes)-p.request, 0)
	if !p.take(more) {
		return p.shortOf(more)
	}
	p.request += more
	return nil
}

// Hold accounts for the memory of a problem that is read but not solved. It does not wait.
func (p *Pass) Hold(bytes int64) error {
	p.gate.mu.Lock()
	defer p.gate.mu.Unlock()
	switch more := limit.Bytes(bytes); {
	case p.take(more):
		return nil
	case p.held+more <= p.gate.limits.MemoryBytes:
		return ErrCrowded
	default:
		return p.shortOf(more)
	}
}

// Start waits for the solve's turn, and returns an engine confined to its share.
// The engine waits for memory no longer than ctx lasts.
func (p *Pass) Start(ctx context.Context) (engine.Engine, error) {
	g := p.gate
	if err := p.enqueue(); err != nil {
		return engine.Engine{}, err
	}
	select {
	case <-p.turn:
	case <-g.closed:
		return engine.Engine{}, ErrClosed
	case <-ctx.Done():
		return engine.Engine{}, status.FromContextError(ctx.Err()).Err()
	}
	running, _, _ := g.Load()
	return engine.Engine{
		Limits:  g.limits,
		Threads: max(1, runtime.GOMAXPROCS(0)/running),
		Reserve: func(bytes int64) error { return p.reserve(ctx, limit.Bytes(bytes)) },
	}, nil
}

func (p *Pass) enqueue() error {
	g := p.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	select {
	case <-g.closed:
		return ErrClosed
	default:
	}
	if err := limit.Check(len(g.queue)+1, g.limits.Queue, limit.QueueFlag, "the server is busy: this call would be number %d in the queue"); err != nil {
		return err
	}
	g.queue = append(g.queue, p)
	g.admit()
	return nil
}

// admit starts queued solves while there is room.
func (g *Gate) admit() {
	for len(g.queue) > 0 && (g.limits.Solves == 0 || g.running < g.limits.Solves) {
		next := g.queue[0]
		g.queue = slices.Delete(g.queue, 0, 1)
		g.running++
		next.running = true
		close(next.turn)
	}
}

// reserve waits for memory that another running solve will free. If every one of
// them is waiting too, none ever would, so this one is refused.
func (p *Pass) reserve(ctx context.Context, bytes limit.Bytes) error {
	g := p.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	for !p.take(bytes) {
		if p.held+bytes > g.limits.MemoryBytes || g.starved+1 >= g.running {
			return p.shortOf(bytes)
		}
		freed := g.freed
		g.starved++
		g.mu.Unlock()
		select {
		case <-freed:
		case <-ctx.Done():
		}
		g.mu.Lock()
		if freed == g.freed { // otherwise Release has reset the count
			g.starved--
		}
		if ctx.Err() != nil {
			return status.FromContextError(ctx.Err()).Err()
		}
	}
	return nil
}

func (p *Pass) take(bytes limit.Bytes) bool {
	g := p.gate
	if most := g.limits.MemoryBytes; most > 0 && g.reserved+bytes > most {
		return false
	}
	if !p.released { // a reader may outlive its call by a moment
		g.reserved += bytes
		p.held += bytes
	}
	return true
}

func (p *Pass) shortOf(bytes limit.Bytes) error {
	g := p.gate
	what := fmt.Sprintf("the solve needs %v of memory", p.held+bytes)
	if p.held+bytes <= g.limits.MemoryBytes {
		what += fmt.Sprintf(" while others hold %v", g.reserved-p.held)
	}
	return &limit.Error{What: what, Flag: limit.MemoryFlag, Max: g.limits.MemoryBytes}
}

// Release gives back all that the pass holds. Call it once.
func (p *Pass) Release() {
	g := p.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	if p.running {
		g.running--
	} else if i := slices.Index(g.queue, p); i >= 0 {
		g.queue = slices.Delete(g.queue, i, i+1)
	}
	g.reserved -= p.held
	p.held, p.released = 0, true
	g.admit()
	if g.starved > 0 {
		close(g.freed)
		g.freed, g.starved = make(chan struct{}), 0
	}
}
