package admission

import (
	"context"
	"fmt"
	"time"

	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/internal/api/limit"
)

// So that one caller's large solves do not shut out another's small ones, a caller who holds at most
// 1/smallShare of the budget may overdraw it by 1/overdraftShare. Empirical: well within the margin that it needs anyway.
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
// them is waiting too, none ever would, so this one is refused.
func (p *Pass) reserve(ctx context.Context, bytes limit.Bytes) error {
	g := p.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	var notice <-chan time.Time
	for !p.take(bytes) {
		if p.held+bytes > g.limits.MemoryBytes || g.starved+1 >= g.running {
			return p.shortOf(bytes)
		}
		if notice == nil {
			notice = time.After(briefWait)
		}
		freed, shortage := g.freed, p.shortOf(bytes)
		g.starved++
		g.mu.Unlock()
		select {
		case <-freed:
		case <-ctx.Done():
		case <-notice:
			p.tell(shortage.Error() + "; it waits for another to end")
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
	g, most := p.gate, p.gate.limits.MemoryBytes
	if p.account.held+bytes <= most/smallShare {
		most += most / overdraftShare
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

func (p *Pass) shortOf(bytes limit.Bytes) error {
	g := p.gate
	what := fmt.Sprintf("the solve needs %v of memory", p.held+bytes)
	if p.held+bytes <= g.limits.MemoryBytes {
		what += fmt.Sprintf(" while others hold %v", g.reserved-p.held)
	}
	return &limit.Error{What: what, Flag: limit.MemoryFlag, Max: g.limits.MemoryBytes}
}
