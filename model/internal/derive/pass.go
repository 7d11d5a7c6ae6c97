package derive

import (
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/model/internal/kernel"
)

// All empirical.
const (
	blocksPerTurn = 8       // that a thread computes before it adds their results
	leastShared   = 1 << 13 // terms in a pass, for threads to pay
	mostThreads   = 4       // adding is about a third of the work, and only one thread adds at a time
)

// pass runs a stage over some blocks, and adds the results to their sums. Threads compute side by
// side, but take turns to add, in the order of the blocks, so that no sum depends on their number.
type pass struct {
	*workspace
	stage   kernel.Stage
	blocks  []block
	hessian []float64

	team  team.Team
	forks [][blocksPerTurn]kernel.Workspace // for each thread
}

// runPass takes the Hessian to add to, in that stage.
func (w *workspace) runPass(stage kernel.Stage, blocks []block, hessian []float64) {
	p := &w.pass
	p.workspace, p.stage, p.blocks, p.hessian = w, stage, blocks, hessian
	if threads := team.ForShortLoop(min(w.threads, mostThreads)); threads > 1 && worthSharing(blocks) {
		p.share(threads)
		return
	}
	for _, b := range blocks {
		b.Run(&w.terms, stage, b.from, b.to, w.values)
		p.add(b, &w.terms)
	}
}

// worthSharing asks for many terms, in blocks that are mostly full.
func worthSharing(blocks []block) bool {
	terms := 0
	for _, b := range blocks {
		terms += b.to - b.from
	}
	return terms >= max(leastShared, len(blocks)*kernel.Block/2)
}

func (p *pass) share(threads int) {
	for len(p.forks) < threads {
		var forks [blocksPerTurn]kernel.Workspace
		for k := range forks {
			forks[k] = p.terms.Fork()
		}
		p.forks = append(p.forks, forks)
	}
	p.team.Start(threads)
	defer p.team.Stop()
	p.team.Run(p, (len(p.blocks)+blocksPerTurn-1)/blocksPerTurn)
}

// Do takes the blocks of one turn.
func (p *pass) Do(member, turn int) {
	defer p.team.EndTurn(turn)
	blocks, forks := p.blocks[turn*blocksPerTurn:min((turn+1)*blocksPerTurn, len(p.blocks))], &p.forks[member]
	for k, b := range blocks {
		b.Run(&forks[k], p.stage, b.from, b.to, p.values)
	}
	p.team.AwaitTurn(turn)
	for k, b := range blocks {
		p.add(b, &forks[k])
	}
}

func (p *pass) add(b block, terms *kernel.Workspace) {
	switch p.stage {
	case kernel.Values:
		p.addValues(b, terms)
	case kernel.Gradients:
		p.addGradients(b, terms)
	default:
		p.addHessians(p.hessian, b, terms)
	}
}

// blocksFor cuts the batches that have results in a stage into blocks.
func blocksFor(stage kernel.Stage, batches []*batch) (blocks []block) {
	for _, b := range batches {
		for from := 0; from < len(b.owners) && len(b.Outputs[stage]) > 0; from += kernel.Block {
			blocks = append(blocks, block{b, from, min(from+kernel.Block, len(b.owners))})
		}
	}
	return blocks
}
