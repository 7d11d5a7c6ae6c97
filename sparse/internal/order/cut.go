package order

import "math"

// weighted is a graph whose vertices and edges each stand for several of the original's.
type weighted struct {
	Graph
	weight     []int32 // by vertex
	edgeWeight []int32 // parallel to Adjacent; nil if all are 1
	total      int32   // the sum of weight
}

// The parts of a cut. No edge joins left to right.
const (
	left uint8 = iota
	right
	separator
)

// cut is a vertex separator and the two sides that it leaves.
type cut struct {
	part     []uint8 // by vertex
	boundary []int32 // the vertices of the separator
	weights
}

// weights holds the weight of each part of a cut.
type weights [3]int32

// cost is the weight of the separator, raised as the sides grow unequal, and steeply once one has
// more than its share.
func (w weights) cost() float64 {
	const maxShare, penalty = 0.75, 20
	a, b, s := float64(w[left]), float64(w[right]), float64(w[separator])
	if a == 0 || b == 0 {
		return math.Inf(1)
	}
	cost := s * (a + b + s) * (a + b) / (a * b)
	if excess := max(a, b) - maxShare*(a+b); excess > 0 {
		cost *= 1 + penalty*excess/(a+b)
	}
	return cost
}

// sweep is a breadth-first search seen as a moving cut: the vertices it has finished are on the left,
// those in its queue are the separator, and the rest are on the right.
type sweep struct {
	queue      []int32
	unseen     []int32 // by vertex: its weight, or zero once it is queued
	head, tail int     // the queue of the cheapest cut
	weights            // of the cheapest cut
}

// run searches from the seeds until the left side weighs limit, or nothing more can be reached.
func (s *sweep) run(g *weighted, limit int32, seeds ...int32) {
	s.unseen = append(s.unseen[:0], g.weight...)
	s.queue = resized(s.queue, g.size())[:len(seeds)]
	copy(s.queue, seeds)
	var queued int32
	for _, v := range seeds {
		queued += s.unseen[v]
		s.unseen[v] = 0
	}
	now := weights{separator: queued, right: g.total - queued}
	s.head, s.tail, s.weights = 0, len(seeds), now
	best := math.Inf(1)
	for head := 0; head < len(s.queue) && now[left] < limit; {
		// Whole levels are enough, except on a graph so coarse that one may hold half of it.
		end := len(s.queue)
		if g.size() <= 2*coarsest {
			end = head + 1
		}
		finished, reached := s.advance(g, s.queue[head:end])
		head, now = end, weights{now[left] + finished, now[right] - reached, now[separator] + reached - finished}
		if cost := now.cost(); cost < best {
			best, s.head, s.tail, s.weights = cost, head, len(s.queue), now
		}
	}
}

// advance queues the unseen neighbours of some vertices, and returns the weights of both.
func (s *sweep) advance(g *weighted, vertices []int32) (finished, reached int32) {
	queue, tail, unseen := s.queue[:cap(s.queue)], len(s.queue), s.unseen
	start, adjacent := g.Start, g.Adjacent
	for _, v := range vertices {
		for _, u := range adjacent[start[v]:start[v+1]] {
			if weight := unseen[u]; weight != 0 {
				unseen[u], queue[tail] = 0, u
				tail++
				reached += weight
			}
		}
	}
	for _, v := range vertices {
		finished += g.weight[v]
	}
	s.queue = queue[:tail]
	return finished, reached
}

// farthest is the last vertex that the search reached.
func (s *sweep) farthest() int32 { return s.queue[len(s.queue)-1] }

// cheapest writes the cheapest cut that the search passed through.
func (s *sweep) cheapest(c *cut) {
	c.part = filled(c.part, int32(len(s.unseen)), right)
	c.boundary = append(c.boundary[:0], s.queue[s.head:s.tail]...)
	c.weights = s.weights
	for _, v := range s.queue[:s.head] {
		c.part[v] = left
	}
	for _, v := range c.boundary {
		c.part[v] = separator
	}
}
