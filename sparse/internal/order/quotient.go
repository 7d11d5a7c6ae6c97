package order

import (
	"fmt"
	"math"
)

// node is a vertex of the quotient graph: a variable until it is eliminated, and an element, the
// clique that its elimination formed, afterwards. It fills half a cache line.
type node struct {
	// A variable's list holds its elements, then its variables. An element's list holds its dormant
	// variables, then the others. front counts the first part.
	start, length, front int32
	// weight counts the vertices that a variable stands for. It is negated while the variable
	// belongs to the pivot's element, and is zero for anything but a principal variable.
	weight int32
	// degree bounds a variable's external degree, and is the total weight of an element.
	degree int32
	// mark is absorbed, or a stamp; see quotient.stamp.
	mark int32
	// next and previous link the variables of one degree. previous may also be dormant.
	next, previous int32
}

const (
	absorbed = 0  // the mark of an element that another one covers
	dormant  = -2 // the previous link of a variable that is in no degree list; see dormant.go
)

// quotient is the graph of a partly eliminated matrix, in no more space than the original took.
// Its storage serves any number of orderings in turn.
type quotient struct {
	nodes       []node
	pool, spare []int32 // the lists, and where they are copied to when the pool is full
	byDegree    []int32 // the first variable of each degree
	byHash      []int32 // the first variable of each hash bucket; all none between pivots
	twin        []int32 // a circular list through the vertices of each supervariable
	sleepers    []int32 // the dormant variables that will wake
	perm        []int32 // the vertices eliminated so far

	minDegree int32 // no degree list below this has a variable
	remaining int32 // the weight not yet eliminated
	// stamp exceeds every mark between pivots. During one, mark − stamp is the weight of an element
	// outside the pivot's.
	stamp       int32
	largest     int32 // the weight of the largest element so far
	longestList int32 // variables with longer lists than this are dormant
	work        int   // list entries scanned since the context was last checked
}

// load starts an elimination of g's vertices. These may name further neighbours, numbered from
// g.size() up to total: a halo, which counts towards degrees but is never eliminated.
func (q *quotient) load(g Graph, total int32) error {
	n := g.size()
	room := len(g.Adjacent) + len(g.Adjacent)/4 + 2*int(total)
	if room > math.MaxInt32 || total > math.MaxInt32/4 {
		return fmt.Errorf("a graph of %d vertices and %d edges is too large to order with 32-bit indices",
			total, len(g.Adjacent)/2)
	}
	q.pool = resized(q.pool, int32(room))[:len(g.Adjacent)]
	copy(q.pool, g.Adjacent)
	q.nodes = resized(q.nodes, total)
	q.twin = resized(q.twin, n)
	q.byDegree = filled(q.byDegree, total+1, none)
	q.sleepers = q.sleepers[:0]
	q.minDegree, q.remaining, q.stamp, q.largest = 0, total, 2, 0
	q.longestList = denseDegree(g)
	for v := range n {
		d := g.degree(v)
		q.nodes[v] = node{start: g.Start[v], length: d, weight: 1, degree: d, mark: 1, previous: dormant}
		q.twin[v] = v
		if d > q.longestList {
			q.sleepers = append(q.sleepers, v)
		} else {
			q.enlist(v)
		}
	}
	for v := n; v < total; v++ {
		q.nodes[v] = node{weight: 1, mark: 1, previous: dormant}
	}
	return nil
}

func (q *quotient) list(x *node) []int32 { return q.pool[x.start : x.start+x.length] }

// enlist puts v first among the variables of its degree.
func (q *quotient) enlist(v int32) {
	x := &q.nodes[v]
	x.previous, x.next = none, q.byDegree[x.degree]
	if x.next != none {
		q.nodes[x.next].previous = v
	}
	q.byDegree[x.degree] = v
	q.minDegree = min(q.minDegree, x.degree)
}

// delist takes a variable out of its degree list.
func (q *quotient) delist(x *node) {
	if x.next != none {
		q.nodes[x.next].previous = x.previous
	}
	if x.previous != none {
		q.nodes[x.previous].next = x.next
	} else {
		q.byDegree[x.degree] = x.next
	}
}

// lightest returns a variable of least degree, or none if all that remain are dormant.
func (q *quotient) lightest() int32 {
	for ; int(q.minDegree) < len(q.byDegree); q.minDegree++ {
		if v := q.byDegree[q.minDegree]; v != none {
			return v
		}
	}
	return none
}

// reserve makes room for a list of the given length at the end of the pool, by dropping dead lists.
func (q *quotient) reserve(length int32) {
	if len(q.pool)+int(length) <= cap(q.pool) {
		return
	}
	packed := resized(q.spare, int32(cap(q.pool)))[:0]
	for i := range q.nodes {
		x := &q.nodes[i]
		start := int32(len(packed))
		packed = append(packed, q.list(x)...)
		x.start = start
	}
	q.pool, q.spare = packed, q.pool
}

// renewStamps restarts the stamps if the next pivot could overflow them.
func (q *quotient) renewStamps() {
	if int(q.stamp) < math.MaxInt32-2*len(q.nodes)-2 {
		return
	}
	for i := range q.nodes {
		q.nodes[i].mark = min(q.nodes[i].mark, 1)
	}
	q.stamp = 2
}

// emit appends the vertices of supervariable v to the ordering.
func (q *quotient) emit(v int32) {
	for u := q.twin[v]; ; u = q.twin[u] {
		q.perm = append(q.perm, u)
		q.remaining--
		if u == v {
			return
		}
	}
}
