package kkt

import (
	"math"
	"slices"
)

// Both empirical.
const (
	softRow      = 1e-6 // a row whose D is larger is an inequality, and has a pivot of its own
	mutualTenths = 9    // how many in ten of the links between pairs must go both ways
)

// IsEquality reports whether column j, which is a row's, has no pivot of its own.
func (k *Matrix) IsEquality(j int) bool { return !(*k.Diagonal(j) < -softRow) }

// PairRows pairs equality rows with variables if the rows look like a discretised
// operator: each has a variable of its own, and neighbours mention each other's.
// The ordering then sees half the graph at no cost in fill, and each row's zero
// diagonal is filled before it is a pivot. On other structures pairs add fill, so there are none.
func (k *Matrix) PairRows() [][2]int32 {
	pairs, owner := k.matchRows()
	links, mutual := 0, 0
	for _, pair := range pairs {
		rows, _ := k.OffDiagonal(int(pair[1]))
		for _, i := range rows {
			if owner[i] != 0 && i != pair[0] {
				theirs, _ := k.OffDiagonal(int(owner[i]))
				links++
				if _, found := slices.BinarySearch(theirs, pair[0]); found {
					mutual++
				}
			}
		}
	}
	if mutual < len(pairs) || 10*mutual < mutualTenths*links {
		return nil
	}
	return pairs
}

// PairAnyRows pairs each equality row with the free variable on which it depends most, whatever the fill.
func (k *Matrix) PairAnyRows() [][2]int32 {
	pairs, _ := k.matchRows()
	return pairs
}

// matchRows also returns, for each variable, the column of the row that it is paired with, or 0.
func (k *Matrix) matchRows() (pairs [][2]int32, owner []int32) {
	owner = make([]int32, k.Variables)
	for j := k.Variables; j < k.Cols; j++ {
		if !k.IsEquality(j) {
			continue
		}
		rows, values := k.OffDiagonal(j)
		best, size := int32(-1), 0.0
		for e, i := range rows {
			if owner[i] == 0 && math.Abs(values[e]) > size {
				best, size = i, math.Abs(values[e])
			}
		}
		if best >= 0 {
			owner[best] = int32(j)
			pairs = append(pairs, [2]int32{best, int32(j)})
		}
	}
	return pairs, owner
}
