package multigrid

import "slices"

// Both empirical.
const (
	partEntries = 1 << 16 // the least that repays a thread, and keeps the seams between parts few
	mostParts   = 8
)

// parts cuts the nodes of a level into ranges, which threads relax at once. Each sees the others as they were
// before the sweep. The cuts depend on the matrix alone, so the result does not depend on the threads.
type parts struct {
	first  []int32 // node of each, and then the end
	within []span  // the slots of each row that lie in its own part
}

type span struct{ from, to int32 }

func newParts(g *graph) parts {
	count := 1
	for count < mostParts && 2*count*count*partEntries <= len(g.neighbour) {
		count *= 2
	}
	p := parts{first: make([]int32, count+1), within: make([]span, g.len())}
	for part := range count {
		end, _ := slices.BinarySearch(g.start, int32((part+1)*len(g.neighbour)/count))
		p.first[part+1] = int32(end)
		for i := p.first[part]; i < int32(end); i++ {
			from, _ := slices.BinarySearch(g.neighbours(i), p.first[part])
			to, _ := slices.BinarySearch(g.neighbours(i), int32(end))
			p.within[i] = span{g.start[i] + int32(from), g.start[i] + int32(to)}
		}
	}
	return p
}

// The steps of a coupled cycle follow, each for the nodes of one part.

// sweepFromZero is a Gauss–Seidel sweep forwards that ignores x.
func (l *coupledLevel) sweepFromZero(from, to int32) {
	for i := from; i < to; i++ {
		l.x[i] = l.inverse[i].times(l.less(l.rhs[i], l.within[i].from, l.diagonal[i]))
	}
}

// residualFromZero follows sweepFromZero, which leaves only the terms that it did not see.
func (l *coupledLevel) residualFromZero(from, to int32) {
	for i := from; i < to; i++ {
		r := l.less(Pair{}, l.diagonal[i]+1, l.start[i+1])
		if l.start[i] < l.within[i].from {
			r = l.less(r, l.start[i], l.within[i].from)
		}
		l.rest[i] = r.scaled(l.shares[i])
	}
}

func (l *coupledLevel) residual(from, to int32) {
	for i := from; i < to; i++ {
		l.rest[i] = l.lessOwn(l.less(l.rhs[i], l.start[i], l.start[i+1]), i).scaled(l.shares[i])
	}
}

// restrict passes the residual to the same share of the next level's nodes.
func (l *coupledLevel) restrict(from, to int32) {
	place := func(node int32) int32 { return int32(int64(node) * int64(l.next.len()) / int64(l.len())) }
	for i, end := place(from), place(to); i < end; i++ {
		l.next.rhs[i] = l.down.r.rowTimes(i, l.rest)
	}
}

// correct adds the next level's solution to x.
func (l *coupledLevel) correct(from, to int32) {
	for i := from; i < to; i++ {
		l.x[i] = l.x[i].plus(l.down.p.rowTimes(i, l.next.x).scaled(l.shares[i]))
	}
}

// fixSeams comes before a sweep. It leaves in rest the right-hand side less the terms of other parts.
func (l *coupledLevel) fixSeams(from, to int32) {
	for i := from; i < to; i++ {
		r := l.rhs[i]
		if own := l.within[i]; own != (span{l.start[i], l.start[i+1]}) {
			r = l.less(l.less(r, l.start[i], own.from), own.to, l.start[i+1])
		}
		l.rest[i] = r
	}
}

func (l *coupledLevel) sweepForwards(from, to int32) {
	for i := from; i < to; i++ {
		l.relax(i)
	}
}

func (l *coupledLevel) sweepBackwards(from, to int32) {
	for i := to - 1; i >= from; i-- {
		l.relax(i)
	}
}

func (l *coupledLevel) relax(i int32) {
	l.x[i] = l.x[i].plus(l.inverse[i].times(l.lessOwn(l.less(l.rest[i], l.within[i].from, l.within[i].to), i)))
}

// less subtracts from r the terms of some slots of a row. It leaves out H and C if they are diagonal.
func (l *coupledLevel) less(r Pair, from, to int32) Pair {
	x, columns := l.x, l.neighbour[from:to]
	k, kT := l.k[from:to], l.kT[from:to]
	if l.local {
		for e, j := range columns {
			r.Y, r.Z = r.Y-kT[e]*x[j].Z, r.Z-k[e]*x[j].Y
		}
		return r
	}
	h, c := l.h[from:to], l.c[from:to]
	for e, j := range columns {
		r.Y, r.Z = r.Y-(h[e]*x[j].Y+kT[e]*x[j].Z), r.Z-(k[e]*x[j].Y-c[e]*x[j].Z)
	}
	return r
}

// lessOwn subtracts what less leaves out of row i.
func (l *coupledLevel) lessOwn(r Pair, i int32) Pair {
	if l.local {
		return Pair{r.Y - l.own[i].Y*l.x[i].Y, r.Z + l.own[i].Z*l.x[i].Z}
	}
	return r
}

func (t *transfer) rowTimes(i int32, x []Pair) (sum Pair) {
	columns, weights := t.row(i)
	for e, j := range columns {
		sum = sum.plus(x[j].scaled(weights[e]))
	}
	return sum
}

func (p Pair) plus(q Pair) Pair { return Pair{p.Y + q.Y, p.Z + q.Z} }

func (p Pair) scaled(by float64) Pair { return Pair{by * p.Y, by * p.Z} }

func (b block) times(r Pair) Pair { return Pair{b.yy*r.Y + b.yz*r.Z, b.yz*r.Y + b.zz*r.Z} }
