// Package admission decides when a solve may run, and shares the places, the
// cores and the memory budget among callers.
package admission

import (
	"errors"
	"runtime/debug"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/internal/api/limit"
)

// ErrClosed is the answer to a call that has not started when the gate closes.
var ErrClosed = status.Error(codes.Unavailable, "the server is shutting down; try again")

// ErrCrowded is the answer to a Hold that would fit, but for what others hold.
var ErrCrowded = errors.New("other solves hold the memory")

// briefWait is a wait that nobody needs to hear of. Empirical: about what a person notices.
const briefWait = 200 * time.Millisecond

// Gate admits each caller's solves in order, and takes the callers in turn.
type Gate struct {
	limits limit.Limits

	mu              sync.Mutex
	accounts        map[string]*account
	line            []*account // those with a queue; whoever is served goes to the back
	running, queued int
	reserved        limit.Bytes
	starved         []*Pass       // running solves that are waiting for memory
	freed           chan struct{} // closed and replaced when they are to ask again
	closed          chan struct{}
}

// account is what the passes of one caller hold together.
type account struct {
	caller  string
	passes  int
	running int
	queue   []*Pass
	held    limit.Bytes
}

// NewGate returns an open gate.
func NewGate(limits limit.Limits) *Gate {
	return &Gate{limits: limits, accounts: map[string]*account{}, freed: make(chan struct{}), closed: make(chan struct{})}
}

// Load returns how many solves are running and waiting, and the bytes reserved for them.
func (g *Gate) Load() (running, queued int, bytes int64) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.running, g.queued, int64(g.reserved)
}

// Close turns away every solve that has not started. Call it once.
func (g *Gate) Close() { close(g.closed) }

// Pass is one solve's hold on the gate: its place, and its memory.
type Pass struct {
	// OnWait, if it is set before Start, hears why the solve is held up, once for each wait that is not brief.
	// The threads of a solve ask for memory, so it may be called from several at once.
	OnWait func(reason string)

	gate     *Gate
	account  *account
	turn     chan struct{} // closed when it may run
	running  bool
	released bool
	request  limit.Bytes
	held     limit.Bytes // including request
	wanted   limit.Bytes // what it would hold once its wait for memory is over
	refused  bool        // it is to give up that wait
}

// NewPass returns a pass for the server's own work, which counts as one more caller's.
func (g *Gate) NewPass() *Pass { return g.NewPassFor("") }

// NewPassFor returns a caller's pass, which holds nothing yet. Release it when the solve is over.
func (g *Gate) NewPassFor(caller string) *Pass {
	g.mu.Lock()
	defer g.mu.Unlock()
	a := g.accounts[caller]
	if a == nil {
		a = &account{caller: caller}
		g.accounts[caller] = a
	}
	a.passes++
	return &Pass{gate: g, account: a, turn: make(chan struct{})}
}

// Release gives back all that the pass holds. Call it once.
func (p *Pass) Release() {
	g, a := p.gate, p.account
	if p.isLarge() {
		debug.FreeOSMemory() // or the next solve would allocate beside this one's garbage
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	p.leave()
	g.reserved -= p.held
	a.held -= p.held
	p.held, p.released = 0, true
	if a.passes--; a.passes == 0 {
		delete(g.accounts, a.caller)
	}
	g.admit()
	g.wakeStarved()
}

// Rest gives back the place of a session, and keeps its memory. It may then Start again.
func (p *Pass) Rest() {
	g := p.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	p.leave()
	p.turn = make(chan struct{})
	g.admit()
	g.wakeStarved() // one fewer is running, whose end they could wait for
}

// leave gives back the place of a pass, running or in the queue.
func (p *Pass) leave() {
	if !p.running {
		p.gate.dequeue(p)
		return
	}
	p.running = false
	p.gate.running--
	p.account.running--
}

func (p *Pass) tell(reason string) {
	if p.OnWait != nil {
		p.OnWait(reason)
	}
}
