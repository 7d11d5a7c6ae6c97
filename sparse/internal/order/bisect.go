package order

import (
	"context"
	"math/bits"
	"math/rand/v2"
)

// bisector finds vertex separators. It keeps its storage from one graph to the next, and nothing else.
type bisector struct {
	coarsener
	refiner
	sweep  sweep
	random rand.PCG
	levels []*level
	seeds  []int32

	best, trial, projected cut
}

const (
	coarsest     = 60 // coarsening stops at this many vertices
	coarseStarts = 3  // cuts tried on the coarsest graph
	topTrials    = 2  // runs of the multilevel method on the first cuts, which matter most
	wallStarts   = 3  // sweeps that start from an earlier separator
)

// bisect leaves a cut of p in b.best. Sweeps cost little and find the diagonal cuts that are best on
// regular meshes; the multilevel method suits any graph. Once it has failed to beat the sweeps, it is
// not tried again on the sides for as long as their cuts keep shrinking: trusted is the cost that
// they must stay below.
func (b *bisector) bisect(ctx context.Context, p *piece) (trusted float64, err error) {
	const growth, margin = 1.1, 1.03
	g := &p.weighted
	b.random.Seed(uint64(p.first), uint64(g.size()))
	b.sweep.run(g, g.total, 0)
	if len(b.sweep.queue) < int(g.size()) {
		b.separateComponents(g)
		return p.trusted, nil
	}
	b.sweep.cheapest(&b.best)
	if err := b.trySweeps(ctx, p); err != nil {
		return 0, err
	}
	b.refine(g, &b.best)
	swept := b.best.cost()
	if swept < p.trusted {
		return growth * swept, nil
	}
	for range max(1, topTrials-p.depth/2) {
		if err := b.multilevel(ctx, g); err != nil {
			return 0, err
		}
		if b.trial.cost() < b.best.cost() {
			b.best, b.trial = b.trial, b.best
		}
		if swept <= margin*b.best.cost() {
			return growth * swept, nil
		}
	}
	return 0, nil
}

// trySweeps searches from where the last sweep ended, then from each of the latest separators that
// bound the piece, and keeps the cheapest cut in b.best.
func (b *bisector) trySweeps(ctx context.Context, p *piece) error {
	g := &p.weighted
	try := func(limit int32, seeds ...int32) {
		b.sweep.run(g, limit, seeds...)
		if b.sweep.cost() < b.best.cost() {
			b.sweep.cheapest(&b.best)
		}
	}
	var walls uint32
	for _, touched := range p.walls {
		walls |= touched
	}
	if bits.OnesCount32(walls) < 2 {
		try(g.total, b.sweep.farthest())
	}
	try(pastHalfway(g), b.sweep.farthest())
	for tried := 0; tried < wallStarts && walls != 0; tried++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		wall := uint32(1) << bits.TrailingZeros32(walls)
		walls &^= wall
		b.seeds = b.seeds[:0]
		for v, touched := range p.walls {
			if touched&wall != 0 {
				b.seeds = append(b.seeds, int32(v))
			}
		}
		try(pastHalfway(g), b.seeds...)
	}
	return ctx.Err()
}

// pastHalfway is the weight after which a sweep is unlikely to meet a cheaper cut.
func pastHalfway(g *weighted) int32 { return g.total - g.total/3 }

// multilevel leaves in b.trial a cut found on a coarse copy of g and refined at each finer one.
func (b *bisector) multilevel(ctx context.Context, g *weighted) error {
	graphs := []*weighted{g}
	maxWeight := max(2, g.total/coarsest*3/2)
	for g.size() > coarsest && b.match(g, maxWeight, &b.random) > g.size()/16 {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(b.levels) < len(graphs) {
			b.levels = append(b.levels, new(level))
		}
		l := b.levels[len(graphs)-1]
		b.contract(g, l)
		g = &l.weighted
		graphs = append(graphs, g)
	}
	b.cutCoarsest(g)
	for i := len(graphs) - 2; i >= 0; i-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		b.project(graphs[i], b.levels[i].coarse)
		b.refine(graphs[i], &b.trial)
	}
	return nil
}

// cutCoarsest leaves in b.trial the best of a few refined sweeps from random vertices.
func (b *bisector) cutCoarsest(g *weighted) {
	for start := range coarseStarts {
		b.sweep.run(g, pastHalfway(g), int32(b.random.Uint64()%uint64(g.size())))
		b.sweep.cheapest(&b.projected)
		b.refine(g, &b.projected)
		if start == 0 || b.projected.cost() < b.trial.cost() {
			b.trial, b.projected = b.projected, b.trial
		}
	}
}

// project carries b.trial to the next finer graph.
func (b *bisector) project(fine *weighted, coarse []int32) {
	c := &b.projected
	c.part, c.boundary, c.weights = resized(c.part, fine.size()), c.boundary[:0], b.trial.weights
	for v, joined := range coarse {
		c.part[v] = b.trial.part[joined]
		if c.part[v] == separator {
			c.boundary = append(c.boundary, int32(v))
		}
	}
	b.trial, b.projected = b.projected, b.trial
}

// separateComponents deals the components of a disconnected graph to the lighter side in turn.
func (b *bisector) separateComponents(g *weighted) {
	const unseen = separator
	c := &b.best
	c.part, c.boundary, c.weights = filled(c.part, g.size(), unseen), c.boundary[:0], weights{}
	for root := range g.size() {
		if c.part[root] != unseen {
			continue
		}
		side := left
		if c.weights[right] < c.weights[left] {
			side = right
		}
		c.part[root] = side
		b.seeds = append(b.seeds[:0], root)
		for head := 0; head < len(b.seeds); head++ {
			v := b.seeds[head]
			c.weights[side] += g.weight[v]
			for _, u := range g.neighbors(v) {
				if c.part[u] == unseen {
					c.part[u] = side
					b.seeds = append(b.seeds, u)
				}
			}
		}
	}
}
