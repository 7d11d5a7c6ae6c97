package multigrid

import (
	"math"
	"slices"

	"github.com/saddle/saddle/internal/base/vector"
)

// LongestStencil is the most entries of a row or a column that belongs to a mesh. Empirical: a quadratic brick has 125.
const LongestStencil = 128

// All empirical.
const (
	mostScalings = 100
	scaledEnough = 1.2 // the factor by which a column's sum may still move
	pairedTenths = 9   // how many in ten of the equations must find an unknown
)

// pair gives equations the unknown that dominates them once the rows and the columns all sum to 1, a form that
// does not depend on the units (Sinkhorn and Knopp). It also returns the columns' weights in that form,
// or nothing at all if too many equations are left without an unknown.
func pair(all Jacobian) (equations, unknowns []int32, weight []float64) {
	j, wanted := all.withoutLongRows()
	weight, owner := stateWeights(j, wanted), slices.Repeat([]int32{None}, j.Unknowns)
	for sums, count := make([]float64, j.Unknowns), 0; count < mostScalings && !rescale(j, weight, sums); {
		count++
	}
	for i := range j.Equations {
		columns, slopes := j.Row(i)
		best, size := int32(None), 0.0
		for e, column := range columns {
			if share := math.Abs(slopes[e]) * weight[column]; share > size && owner[column] == None {
				best, size = column, share
			}
		}
		if best != None {
			owner[best] = int32(i)
			equations, unknowns = append(equations, int32(i)), append(unknowns, best)
		}
	}
	if 10*len(equations) < pairedTenths*wanted {
		return nil, nil, nil
	}
	return equations, unknowns, weight
}

// withoutLongRows also counts the equations that remain.
func (j Jacobian) withoutLongRows() (short Jacobian, count int) {
	short = j
	short.Row = func(i int) ([]int32, []float64) {
		if columns, slopes := j.Row(i); len(columns) <= LongestStencil {
			return columns, slopes
		}
		return nil, nil
	}
	for i := range j.Equations {
		if columns, _ := short.Row(i); len(columns) > 0 {
			count++
		}
	}
	return short, count
}

// stateWeights is 1 for the unknowns that may be states and 0 for the others. While there are more than
// equations, it rules out those in one equation only, and then those whose slopes have one sign, as a mass matrix's do.
func stateWeights(j Jacobian, equations int) []float64 {
	entries, positive, negative := make([]int32, j.Unknowns), make([]bool, j.Unknowns), make([]bool, j.Unknowns)
	for i := range j.Equations {
		columns, slopes := j.Row(i)
		for e, column := range columns {
			entries[column]++
			positive[column], negative[column] = positive[column] || slopes[e] > 0, negative[column] || slopes[e] < 0
		}
	}
	weight, left := slices.Repeat([]float64{1}, j.Unknowns), j.Unknowns
	ruleOut := func(unfit func(column int) bool) {
		for column := range weight {
			if weight[column] > 0 && unfit(column) {
				weight[column] = 0
				left--
			}
		}
	}
	ruleOut(func(c int) bool { return entries[c] > LongestStencil || !positive[c] && !negative[c] })
	if left > equations {
		ruleOut(func(c int) bool { return entries[c] == 1 })
	}
	if left > equations {
		ruleOut(func(c int) bool { return positive[c] != negative[c] })
	}
	return weight
}

// rescale gives the rows sums of 1, and then the columns by their weights. It reports whether those have settled.
func rescale(j Jacobian, weight, sums []float64) (settled bool) {
	clear(sums)
	for i := range j.Equations {
		columns, slopes := j.Row(i)
		sum := 0.0
		for e, column := range columns {
			sum += math.Abs(slopes[e]) * weight[column]
		}
		if scale := 1 / sum; vector.IsFinite(scale) {
			for e, column := range columns {
				sums[column] += math.Abs(slopes[e]) * scale
			}
		}
	}
	settled = true
	for column, sum := range sums {
		if total := sum * weight[column]; total > 0 {
			settled = settled && total < scaledEnough && total > 1/scaledEnough
			weight[column] = 1 / sum
		}
	}
	return settled
}
