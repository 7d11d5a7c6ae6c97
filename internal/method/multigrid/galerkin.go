package multigrid

import (
	"slices"

	"github.com/saddle/saddle/internal/base/team"
)

// coarsening leads from a level to the next, whose matrices are Pᵀ·A·P.
type coarsening struct {
	fine, coarse *graph
	p, r         *transfer // P and its transpose
	reach        rows      // the pattern of Pᵀ·A

	sums []rowSums // for each thread
}

// rowSums holds a row of Pᵀ·A and one of Pᵀ·A·P, and zeros between rows.
type rowSums struct{ fine, coarse []float64 }

// newCoarsening returns nil if the coarse level would have over limit entries.
func newCoarsening(fine *graph, p *transfer, groups int32, limit, threads int) *coarsening {
	c := &coarsening{fine: fine, p: p, r: p.transposed(groups)}
	for range max(1, min(threads, mostParts, len(fine.neighbour)/partEntries)) {
		c.sums = append(c.sums, rowSums{make([]float64, fine.len()), make([]float64, groups)})
	}
	const reachPerEntry = 4 // empirical: it is near 1.5 on a mesh
	var pattern rows
	var ok bool
	if c.reach, ok = product(&c.r.rows, &fine.rows, fine.len(), reachPerEntry*limit); !ok {
		return nil
	}
	if pattern, ok = product(&c.reach, &p.rows, groups, limit); !ok {
		return nil
	}
	for i := range groups {
		slices.Sort(pattern.neighbours(i))
	}
	c.coarse = newGraph(pattern)
	return c
}

// product returns the pattern of a·b, unless it has over limit entries.
func product(a, b *rows, columns int32, limit int) (result rows, ok bool) {
	result.start = make([]int32, 1, a.len()+1)
	lastRow := slices.Repeat([]int32{None}, int(columns))
	for i := range a.len() {
		for _, middle := range a.neighbours(i) {
			for _, j := range b.neighbours(middle) {
				if lastRow[j] != i {
					result.neighbour, lastRow[j] = append(result.neighbour, j), i
				}
			}
		}
		if result.endRow(); len(result.neighbour) > limit {
			return rows{}, false
		}
	}
	return result, true
}

// project sets dst to Pᵀ·Θ·A·Θ·P, where Θ is the diagonal matrix of shares.
func (c *coarsening) project(dst, a, shares []float64, diagonal bool) {
	count, n := len(c.sums), int(c.coarse.len())
	team.Split(count, count, func(share, _ int) {
		c.projectRows(dst, a, shares, diagonal, span{int32(share * n / count), int32((share + 1) * n / count)}, c.sums[share])
	})
}

func (c *coarsening) projectRows(dst, a, shares []float64, diagonal bool, these span, sums rowSums) {
	g, fineSum, coarseSum := c.fine, sums.fine, sums.coarse
	for row := these.from; row < these.to; row++ {
		nodes, weights := c.r.row(row)
		for e, i := range nodes {
			weight := weights[e] * shares[i]
			if diagonal {
				fineSum[i] = weight * a[g.diagonal[i]]
				continue
			}
			values := a[g.start[i]:g.start[i+1]]
			for k, j := range g.neighbours(i) {
				fineSum[j] += weight * values[k]
			}
		}
		if !diagonal {
			nodes = c.reach.neighbours(row)
		}
		for _, j := range nodes {
			sum := fineSum[j] * shares[j]
			fineSum[j] = 0
			targets, weights := c.p.row(j)
			for k, column := range targets {
				coarseSum[column] += sum * weights[k]
			}
		}
		values := dst[c.coarse.start[row]:]
		for k, column := range c.coarse.neighbours(row) {
			values[k], coarseSum[column] = coarseSum[column], 0
		}
	}
}

// isDiagonal reports whether a matrix has only zeros off its diagonal.
func (g *graph) isDiagonal(values []float64) bool {
	for i, at := range g.diagonal {
		for slot := g.start[i]; slot < g.start[i+1]; slot++ {
			if values[slot] != 0 && slot != at {
				return false
			}
		}
	}
	return true
}
