package sparse

import (
	"context"
	"math"
	"slices"

	"github.com/saddle/saddle/sparse/internal/queue"
)

// unpivoted is the step of a row that has not been a pivot yet.
const unpivoted = -1

// luSearch is the state of a factorisation that is still choosing its pivots. It
// labels each row with the step for which it was planned.
type luSearch struct {
	stepOf  []int32 // by row: when it became a pivot
	planned []int32 // by step: the row to try first
	planOf  []int32 // the inverse of planned
	seen    []int32 // by row: the last step whose column reached it

	above, below []int32 // the rows of this column that are pivots already, and the rest

	stack, resume []int32 // of the depth-first search
	pruned        []int32 // by step: how much of its column of L the search needs; 0 for all
	pending       queue.Min[int32]
}

func newLUSearch(n int) luSearch {
	var s luSearch
	for _, v := range []*[]int32{&s.stepOf, &s.planned, &s.planOf, &s.seen, &s.resume, &s.pruned} {
		*v = make([]int32, n)
	}
	return s
}

// factorizeWithPivoting is the left-looking method of Gilbert and Peierls (SIAM J.
// Sci. Stat. Comput. 9, 1988): each column is a sparse triangular solve with L so far.
func (f *LU) factorizeWithPivoting(ctx context.Context, a Matrix) error {
	s := &f.search
	for i := range int32(a.Cols) {
		s.stepOf[i], s.planned[i], s.planOf[i], s.seen[i], s.pruned[i] = unpivoted, i, i, unpivoted, 0
	}
	for _, c := range []*luColumns{&f.lower, &f.upper} {
		c.index, c.value = c.index[:0], c.value[:0]
	}
	column := f.completeColumn
	if f.opts.Drop > 0 {
		column = f.incompleteColumn
	}
	for k, j := range f.plan.columns {
		if k%columnsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		rows, values := a.Column(int(j))
		for p, i := range rows {
			f.work[f.plan.labels[i]] = values[p] * f.rowScale[i]
		}
		s.above, s.below = s.above[:0], s.below[:0]
		if err := column(int32(k), rows); err != nil {
			return err
		}
	}
	for p, row := range f.lower.index {
		f.lower.index[p] = s.stepOf[row]
	}
	for i, row := range f.plan.labels {
		f.stepOfRow[i] = s.stepOf[row]
	}
	return nil
}

// completeColumn turns the work vector, which has the given rows of A, into column k of L and U.
func (f *LU) completeColumn(k int32, rows []int32) error {
	s := &f.search
	for _, i := range rows {
		f.reach(k, f.plan.labels[i])
	}
	slices.Reverse(s.above)
	for _, row := range s.above {
		f.lower.subtract(f.work, int(s.stepOf[row]), f.work[row])
	}
	pivot := f.choosePivot(k)
	if !(math.Abs(f.work[pivot]) > 0) {
		return &SingularError{Column: int(f.plan.columns[k])}
	}
	if err := f.store(k, pivot); err != nil {
		return err
	}
	f.prune(pivot)
	return nil
}

// reach lists the rows that an entry in root fills, each pivot after all that it updates.
func (f *LU) reach(k, root int32) {
	s := &f.search
	s.visit(k, root)
	for len(s.stack) > 0 {
		depth := len(s.stack)
		row := s.stack[depth-1]
		step := s.stepOf[row]
		children, _ := f.lower.column(int(step))
		if s.pruned[step] > 0 {
			children = children[:s.pruned[step]]
		}
		next := int(s.resume[row])
		for ; next < len(children) && len(s.stack) == depth; next++ {
			s.visit(k, children[next])
		}
		if s.resume[row] = int32(next); len(s.stack) == depth {
			s.stack, s.above = s.stack[:depth-1], append(s.above, row)
		}
	}
}

func (s *luSearch) visit(k, row int32) {
	switch {
	case s.seen[row] == k:
	case s.stepOf[row] == unpivoted:
		s.seen[row], s.below = k, append(s.below, row)
	default:
		s.seen[row], s.resume[row], s.stack = k, 0, append(s.stack, row)
	}
}

// choosePivot returns the planned row if its entry is large enough, or else the largest.
func (f *LU) choosePivot(k int32) int32 {
	s := &f.search
	planned := s.planned[k]
	pivot, largest := planned, 0.0
	for _, row := range s.below {
		if size := math.Abs(f.work[row]); size > largest {
			pivot, largest = row, size
		}
	}
	if math.Abs(f.work[planned]) >= pivotThreshold*largest {
		return planned
	}
	robbed := s.planOf[pivot]
	s.planned[robbed], s.planOf[planned] = planned, robbed
	return pivot
}

// store moves the listed rows of the work vector into column k of L and U.
func (f *LU) store(k, pivot int32) error {
	s, x := &f.search, f.work
	if err := f.upper.makeRoom(len(s.above), f.reserve); err != nil {
		return err
	}
	if err := f.lower.makeRoom(len(s.below), f.reserve); err != nil {
		return err
	}
	for _, row := range s.above {
		f.upper.add(s.stepOf[row], x[row])
		x[row] = 0
	}
	f.pivots[k], s.stepOf[pivot] = x[pivot], k
	for _, row := range s.below {
		if row != pivot {
			f.lower.add(row, x[row]/f.pivots[k])
		}
		x[row] = 0
	}
	x[pivot] = 0
	f.lower.start[k+1], f.upper.start[k+1] = len(f.lower.index), len(f.upper.index)
	return nil
}

// prune shortens later searches (Eisenstat and Liu, SIAM J. Sci. Comput. 14, 1993). If
// an earlier column of L updated this one and holds its pivot, then its
// unpivoted rows can be reached through this column instead.
func (f *LU) prune(pivot int32) {
	s := &f.search
	for _, row := range s.above {
		step := s.stepOf[row]
		rows, values := f.lower.column(int(step))
		if s.pruned[step] > 0 || !slices.Contains(rows, pivot) {
			continue
		}
		kept := int32(0)
		for p, i := range rows {
			if s.stepOf[i] != unpivoted {
				rows[p], rows[kept] = rows[kept], i
				values[p], values[kept] = values[kept], values[p]
				kept++
			}
		}
		s.pruned[step] = kept
	}
}
