// Package match pairs the columns of a square sparse matrix with its rows, so
// that an unsymmetric factorisation finds large entries on the diagonal.
package match

import (
	"context"
	"math"
	"slices"

	"github.com/saddle/saddle/sparse/internal/queue"
)

const unmatched = -1

// matcher solves the assignment problem by shortest augmenting paths. Throughout,
// cost − rowDual − colDual is non-negative, and zero on matched entries.
type matcher struct {
	colStart, rowIndex []int32
	cost               []float64
	rowDual, colDual   []float64
	rowOf, colOf       []int32

	// The state of one search, by row.
	distance []float64
	from     []int32 // the column that reached it
	settled  []bool
	dead     []bool // no path leads from it to a free row
	reached  []int32
	frontier queue.Min[float64]
}

// Largest returns the row of each column in a matching that maximises the product
// of the magnitudes (Duff and Koster, SIAM J. Matrix Anal. Appl. 22, 2001). Stored
// zeros are a last resort. The result is a permutation even if the matrix is
// structurally singular.
func Largest(ctx context.Context, colStart, rowIndex []int32, values []float64) ([]int32, error) {
	n := len(colStart) - 1
	m := &matcher{
		colStart: colStart, rowIndex: rowIndex, cost: make([]float64, len(values)),
		rowDual: make([]float64, n), colDual: make([]float64, n),
		rowOf: slices.Repeat([]int32{unmatched}, n), colOf: slices.Repeat([]int32{unmatched}, n),
		distance: slices.Repeat([]float64{math.Inf(1)}, n), from: make([]int32, n),
		settled: make([]bool, n), dead: make([]bool, n),
	}
	const costOfZero = 1000 // dearer than the smallest float64
	for k, v := range values {
		if m.cost[k] = -math.Log(math.Abs(v)); !(math.Abs(m.cost[k]) < costOfZero) {
			m.cost[k] = costOfZero
		}
	}
	m.matchGreedily()
	for j, i := range m.rowOf {
		if i != unmatched {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		m.augment(int32(j))
	}
	m.pairLeftovers()
	return m.rowOf, nil
}

// matchGreedily gives each column a free row among its cheapest.
func (m *matcher) matchGreedily() {
	for j := range m.rowOf {
		from, to := m.colStart[j], m.colStart[j+1]
		if from == to {
			continue
		}
		m.colDual[j] = slices.Min(m.cost[from:to])
		for k := from; k < to; k++ {
			if i := m.rowIndex[k]; m.cost[k] == m.colDual[j] && m.colOf[i] == unmatched {
				m.rowOf[j], m.colOf[i] = i, int32(j)
				break
			}
		}
	}
}

// augment matches the column root along a shortest alternating path, if there is one.
func (m *matcher) augment(root int32) {
	end := m.search(root)
	if end != unmatched {
		length := m.distance[end]
		m.colDual[root] += length
		for _, i := range m.reached {
			if m.settled[i] {
				m.rowDual[i] -= length - m.distance[i]
				m.colDual[m.colOf[i]] += length - m.distance[i]
			}
		}
		for i := end; i != unmatched; {
			j := m.from[i]
			m.colOf[i] = j
			i, m.rowOf[j] = m.rowOf[j], i
		}
	}
	for _, i := range m.reached {
		m.distance[i], m.settled[i], m.dead[i] = math.Inf(1), false, end == unmatched
	}
	m.reached, m.frontier = m.reached[:0], m.frontier[:0]
}

// search is Dijkstra's algorithm. It returns the nearest free row.
func (m *matcher) search(root int32) (end int32) {
	end, length := unmatched, math.Inf(1)
	for j, base := root, 0.0; ; {
		for k := m.colStart[j]; k < m.colStart[j+1]; k++ {
			i := m.rowIndex[k]
			d := base + max(0, m.cost[k]-m.rowDual[i]-m.colDual[j])
			if m.dead[i] || d >= min(m.distance[i], length) {
				continue
			}
			if math.IsInf(m.distance[i], 1) {
				m.reached = append(m.reached, i)
			}
			m.distance[i], m.from[i] = d, j
			if m.colOf[i] == unmatched {
				end, length = i, d
			} else {
				m.frontier.Push(d, i)
			}
		}
		for len(m.frontier) > 0 && m.settled[m.frontier[0].Item] {
			m.frontier.Pop()
		}
		if len(m.frontier) == 0 || m.frontier[0].Key >= length {
			return end
		}
		i := m.frontier.Pop()
		m.settled[i], j, base = true, m.colOf[i], m.distance[i]
	}
}

func (m *matcher) pairLeftovers() {
	free := int32(0)
	for j, i := range m.rowOf {
		if i == unmatched {
			for m.colOf[free] != unmatched {
				free++
			}
			m.rowOf[j], m.colOf[free] = free, int32(j)
		}
	}
}
