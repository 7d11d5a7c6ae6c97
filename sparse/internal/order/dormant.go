package order

import (
	"math"
	"slices"
)

// A variable's list is scanned each time a neighbour is eliminated, so a row of d entries would cost
// d². Such a variable lies dormant instead: its list goes stale and it cannot be a pivot, but it stays
// in the lists of the others, whose degrees therefore lose no accuracy. It wakes once its list,
// rebuilt, would be short, or its degree would make it a likely pivot.

// denseDegree is the degree above which a vertex of g is too costly to treat like the rest.
func denseDegree(g Graph) int32 {
	const floor, timesMean, timesRoot = 128, 8, 10
	n := float64(max(g.size(), 1))
	mean := float64(len(g.Adjacent)) / n
	return int32(max(floor, min(timesMean*mean, timesRoot*math.Sqrt(n))))
}

// alarm says when to look at the dormant variables again: once the remaining weight has halved or
// the least degree has doubled, which is O(log n) times in all.
type alarm struct{ remaining, degree int32 }

func (q *quotient) nextAlarm() alarm {
	const smallDegree = 8
	return alarm{remaining: q.remaining / 2, degree: 2 * max(q.minDegree, smallDegree)}
}

// dormantOverlap is the weight of the dormant variables that an element shares with the pivot's.
func (q *quotient) dormantOverlap(element *node) (weight int32) {
	q.work += int(element.front)
	for _, v := range q.list(element)[:element.front] {
		if x := &q.nodes[v]; x.weight < 0 && x.previous == dormant {
			weight -= x.weight
		}
	}
	return weight
}

// wake returns to the degree lists the dormant variables that are ready, or all of them.
func (q *quotient) wake(all bool) {
	q.refreshSleepers()
	likely := 2 * q.minDegree
	q.sleepers = slices.DeleteFunc(q.sleepers, func(v int32) bool {
		x := &q.nodes[v]
		ready := all || x.length <= q.longestList || x.degree <= likely
		if ready {
			q.enlist(v)
		}
		return ready
	})
}

// refreshSleepers rebuilds the lists and degrees of the dormant variables. Each element that holds
// one stands for a different eliminated neighbour, so the list still fits where it was.
func (q *quotient) refreshSleepers() {
	neighbors := q.sleepersNeighbors()
	for _, v := range q.sleepers {
		x := &q.nodes[v]
		x.length, x.degree = 0, 0
	}
	for e := range int32(len(q.twin)) {
		// An element of one variable joins nothing.
		if y := &q.nodes[e]; y.weight == 0 && y.length > 1 {
			for _, v := range q.list(y)[:y.front] {
				if x := &q.nodes[v]; x.previous == dormant && int(v) < len(q.twin) {
					q.extend(x, e, y.degree-x.weight)
				}
			}
		}
	}
	for i, v := range q.sleepers {
		x := &q.nodes[v]
		x.front = x.length
		for _, u := range neighbors[i] {
			q.extend(x, u, q.nodes[u].weight)
		}
	}
	q.work += workPerCheck
}

// sleepersNeighbors lists the variables still joined to each sleeper. Only the other end of an edge
// knows whether it has been pruned, so one pass over those ends finds them all.
func (q *quotient) sleepersNeighbors() [][]int32 {
	n := int32(len(q.twin))
	neighbors := make([][]int32, len(q.sleepers))
	for i, v := range q.sleepers {
		q.nodes[v].next = int32(i) // a sleeper has no use for its link
	}
	for u := range n {
		y := &q.nodes[u]
		if y.weight <= 0 {
			continue
		}
		for _, v := range q.list(y)[y.front:] {
			switch x := &q.nodes[v]; {
			case v >= n && y.previous == dormant: // the halo has no lists
				neighbors[y.next] = append(neighbors[y.next], v)
			case v < n && x.previous == dormant:
				neighbors[x.next] = append(neighbors[x.next], u)
			}
		}
	}
	return neighbors
}

// extend appends an entry to a variable's list, and its weight to the variable's degree.
func (q *quotient) extend(x *node, entry, weight int32) {
	q.pool[x.start+x.length] = entry
	x.length++
	x.degree = min(x.degree+weight, q.remaining-x.weight)
}
