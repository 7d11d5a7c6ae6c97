package order

import "math/bits"

// refiner improves a cut by the moves of Fiduccia and Mattheyses, as Ashcraft and Liu adapted them to
// vertex separators: a vertex leaves the separator for one side and pulls in its neighbours from the
// other. A pass moves towards one side only, so gains only rise and no vertex moves twice.
type refiner struct {
	gain    []int32 // by separator vertex: the weight that the separator loses if it moves
	queue   gainQueue
	changes []int32 // the vertices that changed part in this pass, in order
}

// maxPatience bounds the moves that a pass makes in a row without finding a cheaper cut.
const maxPatience = 300

// refine makes passes towards alternate sides until neither helps.
func (r *refiner) refine(g *weighted, c *cut) {
	const maxPasses = 20
	r.gain = resized(r.gain, g.size())
	to := left
	if c.weights[right] < c.weights[left] {
		to = right
	}
	for pass, failures := 0, 0; pass < maxPasses && failures < 2; pass++ {
		failures++
		if r.pass(g, c, to) {
			failures = 0
		}
		to ^= 1
	}
}

// pass makes the best moves, uphill ones too, and then goes back to the cheapest cut that it met.
func (r *refiner) pass(g *weighted, c *cut, to uint8) (improved bool) {
	r.queue.reset(g.total / g.size())
	r.changes = r.changes[:0]
	for _, v := range c.boundary {
		r.offer(g, c, v, to^1)
	}
	patience := min(2*len(c.boundary), maxPatience)
	best, bestCost, bestChanges := c.weights, c.cost(), 0
	for idle := 0; idle < patience; {
		v := r.queue.pop()
		if v == none {
			break
		}
		if c.part[v] != separator {
			continue
		}
		r.move(g, c, v, to)
		idle++
		if cost := c.cost(); cost < bestCost {
			best, bestCost, bestChanges, idle = c.weights, cost, len(r.changes), 0
		}
	}
	c.weights = best
	r.keep(c, bestChanges, to)
	return bestChanges > 0
}

// offer queues the move of separator vertex v away from one side.
func (r *refiner) offer(g *weighted, c *cut, v int32, from uint8) {
	gain := g.weight[v]
	for _, u := range g.neighbors(v) {
		if c.part[u] == from {
			gain -= g.weight[u]
		}
	}
	r.gain[v] = gain
	r.queue.push(v, gain)
}

// move takes v from the separator to a side.
func (r *refiner) move(g *weighted, c *cut, v int32, to uint8) {
	part, from := c.part, to^1
	part[v] = to
	c.weights[to] += g.weight[v]
	c.weights[separator] -= g.weight[v]
	r.changes = append(r.changes, v)
	for _, u := range g.neighbors(v) {
		if part[u] != from {
			continue
		}
		weight := g.weight[u]
		gain := weight
		for _, w := range g.neighbors(u) {
			switch part[w] {
			case from:
				gain -= g.weight[w]
			case separator:
				r.gain[w] += weight
				r.queue.push(w, r.gain[w])
			}
		}
		part[u] = separator
		c.weights[from] -= weight
		c.weights[separator] += weight
		r.changes = append(r.changes, u)
		r.gain[u] = gain
		r.queue.push(u, gain)
	}
}

// keep undoes all but the first changes of a pass, and lists the separator afresh.
func (r *refiner) keep(c *cut, changes int, to uint8) {
	for _, v := range r.changes[changes:] {
		if c.part[v] == to {
			c.part[v] = separator
		} else {
			c.part[v] = to ^ 1
		}
	}
	c.boundary = append(c.boundary, r.changes[:changes]...)
	kept := c.boundary[:0]
	for _, v := range c.boundary {
		if c.part[v] == separator {
			kept = append(kept, v)
		}
	}
	c.boundary = kept
}

// gainQueue yields vertices by falling gain, roughly, and the latest first among equals. A vertex whose
// gain rises is pushed again; the caller skips its older entries.
type gainQueue struct {
	first    [64]int32 // by bucket, an index into entries; valid if the bucket is occupied
	occupied uint64
	entries  []gainEntry
	shift    int // scales a gain to its bucket
}

type gainEntry struct{ vertex, next int32 }

func (q *gainQueue) reset(meanWeight int32) {
	q.occupied, q.entries = 0, q.entries[:0]
	q.shift = max(bits.Len32(uint32(meanWeight))-3, 0)
}

func (q *gainQueue) push(v, gain int32) {
	const zeroGain = 48 // most gains are negative
	bucket := min(max(gain>>q.shift+zeroGain, 0), 63)
	next := int32(none)
	if q.occupied&(1<<bucket) != 0 {
		next = q.first[bucket]
	}
	q.first[bucket] = int32(len(q.entries))
	q.entries = append(q.entries, gainEntry{v, next})
	q.occupied |= 1 << bucket
}

func (q *gainQueue) pop() int32 {
	if q.occupied == 0 {
		return none
	}
	bucket := bits.Len64(q.occupied) - 1
	entry := q.entries[q.first[bucket]]
	q.first[bucket] = entry.next
	if entry.next == none {
		q.occupied &^= 1 << bucket
	}
	return entry.vertex
}
