package order

import (
	"cmp"
	"context"
)

// NestedDissection orders g by cutting it in two with a small set of vertices, which go last, and
// ordering each side likewise (George, SIAM J. Numer. Anal. 10, 1973). It uses up to the given number
// of threads, and gives the same result with any.
func NestedDissection(ctx context.Context, g Graph, threads int) (perm []int32, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	threads = min(max(threads, 1), maxThreads)
	d := &dissection{graph: g, perm: make([]int32, g.size()), idle: make(chan *dissector, threads)}
	core, twin := reduce(g, d.perm)
	d.twin, d.trees = twin, d.perm[:core.first]
	d.leafWeight = min(max(core.total/leaves, lightestLeaf), heaviestLeaf)
	for range threads - 1 {
		d.idle <- &dissector{dissection: d}
	}
	if err := (&dissector{dissection: d}).dissect(ctx, core); err != nil {
		return nil, err
	}
	return d.perm, nil
}

const (
	// Most of a factorisation's work lies in the first few separators, so a few dozen leaves are
	// enough, within limits on their weight.
	leaves, lightestLeaf, heaviestLeaf = 48, 120, 1500
	// maxDepth ends a run of lopsided cuts, which would take quadratic time.
	maxDepth = 48
	// maxThreads bounds the scratch, which each thread has its own copy of.
	maxThreads = 16
)

// dissection is what the threads share. Each writes its own stretch of perm.
type dissection struct {
	graph      Graph
	twin       []int32
	perm       []int32
	trees      []int32 // the start of perm, which reduce filled
	leafWeight int32   // pieces up to this weight are left to minimum degree
	idle       chan *dissector
}

// dissector is the storage of one thread.
type dissector struct {
	*dissection
	bisector bisector
	quotient quotient
	index    []int32 // scratch of piece.side
	local    []int32 // by original vertex: its number in the leaf or its halo; none between leaves
	vertices []int32 // the inverse of local
	leaf     Graph
}

func (d *dissector) dissect(ctx context.Context, p *piece) error {
	if p.total <= d.leafWeight || p.depth > maxDepth {
		return d.orderLeaf(ctx, p)
	}
	trusted, err := d.bisector.bisect(ctx, p)
	if err != nil {
		return err
	}
	c := &d.bisector.best
	if c.weights[left] == 0 || c.weights[right] == 0 {
		return d.orderLeaf(ctx, p)
	}
	last := d.perm[p.first+c.weights[left]+c.weights[right]:][:0]
	for v, part := range c.part {
		if part == separator {
			last = d.appendTwins(last, p.leader[v])
		}
	}
	d.index = resized(d.index, p.size())
	var sides [2]*piece
	for side := range separator {
		sides[side] = p.side(c, side, d.index, c.weights[side] > d.leafWeight)
		sides[side].trusted = trusted
	}
	*p = piece{} // release the graph
	return d.dissectBoth(ctx, sides[left], sides[right])
}

// dissectBoth hands the second piece to an idle thread, if there is one.
func (d *dissector) dissectBoth(ctx context.Context, first, second *piece) (err error) {
	select {
	case helper := <-d.idle:
		var helperErr error
		panicked := make(chan any, 1)
		go func() {
			defer func() { panicked <- recover() }()
			helperErr = helper.dissect(ctx, second)
			d.idle <- helper
		}()
		err = d.dissect(ctx, first)
		if cause := <-panicked; cause != nil {
			panic(cause)
		}
		return cmp.Or(err, helperErr)
	default:
		if err := d.dissect(ctx, first); err != nil {
			return err
		}
		return d.dissect(ctx, second)
	}
}

func (d *dissection) appendTwins(list []int32, leader int32) []int32 {
	list = append(list, leader)
	for v := d.twin[leader]; v != leader; v = d.twin[v] {
		list = append(list, v)
	}
	return list
}

// orderLeaf orders a piece by minimum degree, counting the separators around it in the degrees
// (Pellegrini, Roman and Amestoy, Concurrency Pract. Exper. 12, 2000).
func (d *dissector) orderLeaf(ctx context.Context, p *piece) error {
	d.extractLeaf(p)
	perm, err := d.quotient.order(ctx, d.leaf, int32(len(d.vertices)))
	for k, v := range perm {
		d.perm[int(p.first)+k] = d.vertices[v]
	}
	return err
}

// extractLeaf numbers the vertices of p and then its halo, and lists the neighbours of the former.
func (d *dissector) extractLeaf(p *piece) {
	const eliminated = -2
	if d.local == nil {
		d.local = filled(d.local, d.graph.size(), none)
		for _, v := range d.trees {
			d.local[v] = eliminated
		}
	}
	vertices, local := d.vertices[:0], d.local
	for _, v := range p.leader {
		vertices = d.appendTwins(vertices, v)
	}
	for i, v := range vertices {
		local[v] = int32(i)
	}
	start, adjacent := filled(d.leaf.Start, 1, 0), d.leaf.Adjacent[:0]
	for _, v := range vertices[:p.total] {
		for _, u := range d.graph.neighbors(v) {
			if local[u] == eliminated {
				continue
			}
			if local[u] == none {
				local[u] = int32(len(vertices))
				vertices = append(vertices, u)
			}
			adjacent = append(adjacent, local[u])
		}
		start = append(start, int32(len(adjacent)))
	}
	for _, v := range vertices {
		local[v] = none
	}
	d.vertices, d.leaf = vertices, Graph{Start: start, Adjacent: adjacent}
}
