package admission

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/internal/api/limit"
)

// So that large solves do not shut out small ones, a caller who holds at most 1/smallShare of the budget may
// overdraw it by 1/overdraftShare. One solve that small may overdraw it by half as much whatever its caller
// holds, since callers without tokens are all one. Empirical: well within the margin that the budget needs anyway.
const (
	smallShare     = 64
	overdraftShare = 16
)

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

// reserve waits for memory that another running solve will free. If every one of
// them is waiting too, none ever would, so the one that wants the most is refused.
func (p *Pass) reserve(ctx context.Context, bytes limit.Bytes) error {
	g := p.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	defer func() { p.refused = false }() // a solver may ask again for less
	var notice <-chan time.Time
	for !p.take(bytes) {
		if p.wanted = p.held + bytes; p.wanted > g.limits.MemoryBytes || p.refused {
			return p.shortOf(bytes)
		}
		if len(g.starved)+1 >= g.running {
			greediest := slices.MaxFunc(append([]*Pass{p}, g.starved...), func(a, b *Pass) int { return cmp.Compare(a.wanted, b.wanted) })
			if greediest == p {
				return p.shortOf(bytes)
			}
			greediest.refused = true
			g.wakeStarved()
		}
		if notice == nil {
			notice = time.After(briefWait)
		}
		freed, shortage := g.freed, p.shortOf(bytes)
		g.starved = append(g.starved, p)
		g.mu.Unlock()
		select {
		case <-freed:
		case <-ctx.Done():
		case <-notice:
			p.tell(shortage.Error() + "; it waits for another to end")
		}
		g.mu.Lock()
		if freed == g.freed { // otherwise the list has been emptied
			i := slices.Index(g.starved, p)
			g.starved = slices.Delete(g.starved, i, i+1)
		}
		if ctx.Err() != nil {
			return status.FromContextError(ctx.Err()).Err()
		}
	}
	return nil
}

// wakeStarved has each waiting solve ask again.
func (g *Gate) wakeStarved() {
	if len(g.starved) > 0 {
		close(g.freed)
		g.freed, g.starved = make(chan struct{}), nil
	}
}

func (p *Pass) take(bytes limit.Bytes) bool {
	g, most := p.gate, p.gate.limits.MemoryBytes
	if p.account.held+bytes <= most/smallShare {
		most += most / overdraftShare
	} else if p.held+bytes <= most/smallShare {
		most += most / overdraftShare / 2
	}
	if most > 0 && g.reserved+bytes > most {
		return false
	}
	if !p.released { // a reader may outlive its call by a moment
		g.reserved += bytes
		p.account.held += bytes
		p.held += bytes
	}
	return true
}

// isLarge reports whether a pass holds more than the budget may be overdrawn by.
func (p *Pass) isLarge() bool {
	g := p.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.limits.MemoryBytes > 0 && p.held > g.limits.MemoryBytes/overdraftShare
}

func (p *Pass) shortOf(bytes limit.Bytes) error {
	g := p.gate
	what := fmt.Sprintf("the solve needs %v of memory", p.held+bytes)
	if p.held+bytes <= g.limits.MemoryBytes {
		what += fmt.Sprintf(" while others hold %v", g.reserved-p.held)
	}
	return &limit.Error{What: what, Flag: limit.MemoryFlag, Max: g.limits.MemoryBytes}
}
