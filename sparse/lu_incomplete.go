package sparse

import (
	"cmp"
	"math"
	"slices"
)

// incompleteFill caps a column of an incomplete L or U, in average columns of A.
const incompleteFill = 10

// incompleteColumn is completeColumn under the two rules of Saad's ILUT (Numer.
// Linear Algebra Appl. 1, 1994). It takes the updates in the order of their steps, so
// that an entry that is dropped causes no fill and no search.
func (f *LU) incompleteColumn(k int32, rows []int32) error {
	s, x := &f.search, f.work
	largest := 0.0
	for _, i := range rows {
		row := f.plan.labels[i]
		largest = max(largest, math.Abs(x[row]))
		s.enqueue(k, row)
	}
	small := f.opts.Drop * largest
	for len(s.pending) > 0 {
		row := s.pending.Pop()
		if math.Abs(x[row]) <= small {
			x[row] = 0
			continue
		}
		s.above = append(s.above, row)
		filled, values := f.lower.column(int(s.stepOf[row]))
		for p, i := range filled {
			x[i] -= values[p] * x[row]
			if s.seen[i] != k {
				s.enqueue(k, i)
			}
		}
	}
	pivot := f.choosePivot(k)
	if math.Abs(x[pivot]) <= roundoff*largest {
		x[pivot] = cmp.Or(small, 1) // dropping, or A itself, left no pivot
	}
	limit := max(len(rows), incompleteFill*f.pattern.Len()/f.pattern.Cols)
	s.above = f.keepLargest(s.above, 0, limit, pivot)
	s.below = f.keepLargest(s.below, f.opts.Drop*math.Abs(x[pivot]), limit, pivot)
	return f.store(k, pivot)
}

func (s *luSearch) enqueue(k, row int32) {
	s.seen[row] = k
	if step := s.stepOf[row]; step == unpivoted {
		s.below = append(s.below, row)
	} else {
		s.pending.Push(step, row)
	}
}

// keepLargest returns at most limit of rows, with entries above small, and clears the rest. It spares the pivot.
func (f *LU) keepLargest(rows []int32, small float64, limit int, pivot int32) []int32 {
	x, kept := f.work, rows[:0]
	for _, row := range rows {
		switch {
		case row == pivot:
		case math.Abs(x[row]) > small:
			kept = append(kept, row)
		default:
			x[row] = 0
		}
	}
	if len(kept) <= limit {
		return kept
	}
	slices.SortFunc(kept, func(a, b int32) int { return cmp.Compare(math.Abs(x[b]), math.Abs(x[a])) })
	for _, row := range kept[limit:] {
		x[row] = 0
	}
	return kept[:limit]
}
