package order

import (
	"context"
	"math/bits"
)

// workPerCheck is the number of list entries scanned between two looks at the context.
const workPerCheck = 1 << 16

// MinimumDegree orders g by approximate minimum degree (Amestoy, Davis and Duff, SIAM J. Matrix
// Anal. Appl. 17, 1996). The result is not a postorder of its elimination tree.
func MinimumDegree(ctx context.Context, g Graph) (perm []int32, err error) {
	return new(quotient).order(ctx, g, g.size())
}

// order eliminates the vertices of g, whose halo runs up to total. The next call overwrites the result.
func (q *quotient) order(ctx context.Context, g Graph, total int32) ([]int32, error) {
	if err := q.load(g, total); err != nil {
		return nil, err
	}
	n := g.size()
	q.perm = resized(q.perm, n)[:0]
	q.work = workPerCheck
	alarm := q.nextAlarm()
	for len(q.perm) < int(n) {
		if q.work >= workPerCheck {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			q.work = 0
		}
		pivot := q.lightest()
		if len(q.sleepers) > 0 && (pivot == none || q.remaining < alarm.remaining || q.minDegree > alarm.degree) {
			q.wake(pivot == none)
			pivot = q.lightest()
			alarm = q.nextAlarm()
		}
		q.eliminate(pivot)
	}
	return q.perm, nil
}

// eliminate turns the pivot p into the element Lp, and updates the variables in it.
func (q *quotient) eliminate(p int32) {
	q.renewStamps()
	q.emit(p)
	q.formElement(p)
	element := &q.nodes[p]
	awake := q.list(element)[element.front:]
	q.largest = max(q.largest, element.degree)
	q.measureElements(awake, element.front > 0)

	buckets := int32(1) << bits.Len(uint(len(awake)))
	if int(buckets) > len(q.byHash) {
		q.byHash = filled(q.byHash, buckets, none)
	}
	for _, v := range awake {
		q.updateVariable(v, p, buckets)
	}
	q.stamp += q.largest + 1
	q.mergeTwins(q.byHash[:buckets])
	q.finishElement(element)
}

// formElement lists Lp, the union of the pivot's variables and elements, and absorbs those elements.
func (q *quotient) formElement(p int32) {
	pivot := &q.nodes[p]
	q.delist(pivot)
	pivot.weight = 0
	if pivot.front > 0 {
		q.reserve(q.remaining)
	}
	own := q.list(pivot)
	elements, variables := own[:pivot.front], own[pivot.front:]
	pivot.length, pivot.front, pivot.degree = 0, 0, 0
	if len(elements) == 0 { // Lp is part of the pivot's own list
		q.gather(pivot, variables)
		return
	}
	pivot.start = int32(len(q.pool))
	for _, e := range elements {
		x := &q.nodes[e]
		q.gather(pivot, q.list(x))
		x.mark, x.length = absorbed, 0
	}
	q.gather(pivot, variables)
	q.pool = q.pool[:pivot.start+pivot.length]
}

// gather adds to a new element those of the variables that it lacks.
func (q *quotient) gather(element *node, variables []int32) {
	nodes, members := q.nodes, q.pool[element.start:cap(q.pool)]
	length, degree := element.length, element.degree
	for _, v := range variables {
		x := &nodes[v]
		if x.weight <= 0 {
			continue
		}
		degree += x.weight
		x.weight = -x.weight
		members[length] = v
		if x.previous == dormant {
			members[length], members[element.front] = members[element.front], v
			element.front++
		} else {
			q.delist(x)
		}
		length++
	}
	element.length, element.degree = length, degree
	q.work += len(variables) + 1
}

// measureElements finds |Le \ Lp| for each element e next to a variable of Lp (the paper's Algorithm 2).
func (q *quotient) measureElements(awake []int32, anyDormant bool) {
	nodes, pool, stamp := q.nodes, q.pool, q.stamp
	for _, v := range awake {
		x := &nodes[v]
		weight := -x.weight
		for _, e := range pool[x.start : x.start+x.front] {
			y := &nodes[e]
			switch {
			case y.mark >= stamp:
				y.mark -= weight
			case y.mark != absorbed:
				y.mark = stamp + y.degree - weight
				if anyDormant {
					y.mark -= q.dormantOverlap(y)
				}
			}
		}
	}
}

// updateVariable prunes the list of v, adds the new element p to it, bounds the degree of v outside
// Lp, and files v under the hash of its list.
func (q *quotient) updateVariable(v, p, buckets int32) {
	nodes, stamp := q.nodes, q.stamp
	x := &nodes[v]
	list := q.list(x)
	q.work += len(list)
	var kept, degree int
	var hash uint32
	for _, e := range list[:x.front] {
		y := &nodes[e]
		if outside := y.mark - stamp; outside > 0 {
			list[kept] = e
			kept++
			degree += int(outside)
			hash += uint32(e)
		} else { // aggressive absorption: Le ⊆ Lp
			y.mark, y.length = absorbed, 0
		}
	}
	elements := kept
	for _, u := range list[x.front:] {
		if weight := nodes[u].weight; weight > 0 {
			list[kept] = u
			kept++
			degree += int(weight)
			hash += uint32(u)
		}
	}
	if kept == 0 { // mass elimination: v has no neighbour outside Lp, so it adds no fill
		nodes[p].degree += x.weight
		x.weight, x.length = 0, 0
		q.emit(v)
		return
	}
	// The list has lost p or an element of p, so there is room for one more.
	list[kept] = list[elements]
	list[elements] = list[0]
	list[0] = p
	x.length, x.front = int32(kept+1), int32(elements+1)
	x.degree = int32(min(int(x.degree), degree))

	const goldenRatio = 0x9E3779B1
	x.previous = int32(hash * goldenRatio >> 1)
	bucket := &q.byHash[bucketOf(x, buckets)]
	x.next, *bucket = *bucket, v
}

// bucketOf reads the hash that updateVariable left in a variable's link, taking its best mixed bits.
func bucketOf(x *node, buckets int32) int64 { return int64(x.previous) * int64(buckets) >> 31 }

// mergeTwins joins the variables of Lp that now have equal lists into supervariables.
func (q *quotient) mergeTwins(buckets []int32) {
	for i, first := range buckets {
		buckets[i] = none
		for v := first; v != none && q.nodes[v].next != none; v = q.nodes[v].next {
			q.absorbTwinsOf(v)
		}
	}
}

// absorbTwinsOf merges into v the later variables of its hash bucket that have the same list.
func (q *quotient) absorbTwinsOf(v int32) {
	x := &q.nodes[v]
	marked := false
	for before := x; before.next != none; {
		u := before.next
		y := &q.nodes[u]
		alike := y.previous == x.previous && y.length == x.length && y.front == x.front
		if alike && !marked {
			for _, w := range q.list(x)[1:] {
				q.nodes[w].mark = q.stamp
			}
			marked = true
		}
		if !alike || !q.allMarked(q.list(y)[1:]) {
			before = y
			continue
		}
		x.weight += y.weight
		y.weight, y.length = 0, 0
		q.twin[u], q.twin[v] = q.twin[v], q.twin[u]
		before.next = y.next
	}
	if marked {
		q.stamp++
	}
}

func (q *quotient) allMarked(list []int32) bool {
	q.work += len(list)
	for _, w := range list {
		if q.nodes[w].mark != q.stamp {
			return false
		}
	}
	return true
}

// finishElement completes the degree bounds of the variables in Lp, returns them to the degree
// lists, and drops from Lp those that were merged or eliminated.
func (q *quotient) finishElement(element *node) {
	members := q.list(element)
	kept := 0
	for _, v := range members {
		x := &q.nodes[v]
		if x.weight == 0 {
			continue
		}
		x.weight = -x.weight
		members[kept] = v
		kept++
		if x.previous != dormant {
			x.degree = min(x.degree+element.degree, q.remaining) - x.weight
			q.enlist(v)
		}
	}
	element.length = int32(kept)
}
