package order

import "math/rand/v2"

// level is a graph made by joining pairs of vertices of a finer one.
type level struct {
	weighted
	coarse []int32 // by vertex of the finer graph, the vertex that holds it
}

// coarsener contracts heavy edges (Karypis and Kumar, SIAM J. Sci. Comput. 20, 1998).
type coarsener struct {
	mate []int32 // by fine vertex: its partner, itself if it has none
	slot []int32 // by coarse vertex: where it was last written in a list of neighbours
}

// match pairs vertices across their heaviest edges, keeping each pair within maxWeight.
func (c *coarsener) match(g *weighted, maxWeight int32, random *rand.PCG) (pairs int32) {
	n := g.size()
	c.mate = filled(c.mate, n, none)
	const window int32 = 64
	// Scrambling within a window avoids the bias of the numbering but keeps its locality.
	for base := int32(0); base < n; base += window {
		draw := random.Uint64()
		stride, offset := int32(draw)|1, int32(draw>>32)
		for i := range window {
			v := base + (i*stride+offset)&(window-1)
			if v >= n || c.mate[v] != none {
				continue
			}
			if u := c.heaviestFree(g, v, maxWeight-g.weight[v]); u != none {
				c.mate[u], c.mate[v] = v, u
				pairs++
			}
		}
	}
	if pairs < n/4 {
		pairs += c.matchSiblings(g, maxWeight)
	}
	return pairs
}

// heaviestFree returns the unmatched neighbour, of at most the given weight, most strongly tied to v.
func (c *coarsener) heaviestFree(g *weighted, v, room int32) int32 {
	best, heaviest := int32(none), int32(0)
	for k := g.Start[v]; k < g.Start[v+1]; k++ {
		u := g.Adjacent[k]
		if c.mate[u] != none || g.weight[u] > room {
			continue
		}
		if g.edgeWeight == nil {
			return u
		}
		if g.edgeWeight[k] > heaviest {
			best, heaviest = u, g.edgeWeight[k]
		}
	}
	return best
}

// matchSiblings pairs unmatched vertices that share a neighbour: a star has only one edge to match.
func (c *coarsener) matchSiblings(g *weighted, maxWeight int32) (pairs int32) {
	for v := range g.size() {
		waiting := int32(none)
		for _, u := range g.neighbors(v) {
			switch {
			case c.mate[u] != none || g.weight[u] > maxWeight/2:
			case waiting == none:
				waiting = u
			default:
				c.mate[u], c.mate[waiting] = waiting, u
				waiting = none
				pairs++
			}
		}
	}
	return pairs
}

// contract builds in l the graph of the matched pairs and the vertices left over.
func (c *coarsener) contract(g *weighted, l *level) {
	l.coarse = resized(l.coarse, g.size())
	var n int32
	for v, u := range c.mate {
		if u == none || int(u) > v {
			l.coarse[v] = n
			n++
		} else {
			l.coarse[v] = l.coarse[u]
		}
	}
	l.Start, l.weight, l.total = resized(l.Start, n+1), resized(l.weight, n), g.total
	room := int32(len(g.Adjacent)) + 1
	l.Adjacent, l.edgeWeight = resized(l.Adjacent, room), resized(l.edgeWeight, room)
	c.slot = filled(c.slot, n, none)
	var end int32
	for v := range g.size() {
		u := c.mate[v]
		if u != none && u < v {
			continue
		}
		joined := l.coarse[v]
		l.Start[joined], l.weight[joined] = end, g.weight[v]
		c.slot[joined] = room - 1 // the edge within the pair goes to a spare place
		end = c.addEdges(g, l, v, end)
		if u != none {
			l.weight[joined] += g.weight[u]
			end = c.addEdges(g, l, u, end)
		}
		c.slot[joined] = none
	}
	l.Start[n] = end
	l.Adjacent, l.edgeWeight = l.Adjacent[:end], l.edgeWeight[:end]
}

// addEdges merges the edges of fine vertex v into the list of its coarse vertex, and returns the list's new end.
func (c *coarsener) addEdges(g *weighted, l *level, v, end int32) int32 {
	coarse, slot, adjacent, edgeWeight := l.coarse, c.slot, l.Adjacent, l.edgeWeight
	begin, first := l.Start[coarse[v]], int(g.Start[v])
	for k, u := range g.neighbors(v) {
		weight := int32(1)
		if g.edgeWeight != nil {
			weight = g.edgeWeight[first+k]
		}
		w := coarse[u]
		if at := slot[w]; at >= begin {
			edgeWeight[at] += weight
		} else {
			slot[w], adjacent[end], edgeWeight[end] = end, w, weight
			end++
		}
	}
	return end
}
