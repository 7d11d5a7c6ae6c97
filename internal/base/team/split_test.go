package team

import (
	"slices"
	"testing"
)

func TestSplitGivesEachIndexOutOnce(t *testing.T) {
	for shares := 1; shares <= 5; shares++ {
		for _, n := range []int{0, 3, 101} {
			visits := make([]int, n)
			Split(shares, n, func(from, to int) {
				for i := from; i < to; i++ {
					visits[i]++
				}
			})
			if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
				t.Errorf("%d shares of %d: %v", shares, n, visits)
			}
		}
	}
}

func TestAKeptSplitterDoesNotAllocate(t *testing.T) {
	var s Splitter
	sums := make([]int, 2)
	add := func(from, _ int) { sums[from]++ }
	if allocations := testing.AllocsPerRun(100, func() { s.Split(2, 2, add) }); allocations > 0 || sums[1] != 101 {
		t.Errorf("%v allocations a loop, and sums of %v", allocations, sums)
	}
}
