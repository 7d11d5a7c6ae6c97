package derive

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// span is the range from ≤ k < to of a pool of entries.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

// trim gives back the spare room of s, if there is much.
func trim[T any](s []T) []T {
	if cap(s)-len(s) > len(s)/3 {
		return slices.Clone(s)
	}
	return s
}

// transpose turns a table of so many rows into one stored by columns.
func transpose(table []int32, rows int) []int32 {
	width, out := len(table)/rows, make([]int32, len(table))
	for r := range rows {
		for c, v := range table[r*width:][:width] {
			out[c*rows+r] = v
		}
	}
	return out
}

func permuteRows[T any](table []T, order []int32) []T {
	width, out := len(table)/len(order), make([]T, 0, len(table))
	for _, r := range order {
		out = append(out, table[int(r)*width:][:width]...)
	}
	return out
}

// nodeSet collects distinct nodes, and empties in constant time.
type nodeSet struct {
	nodes []int32
	mark  []int32
	round int32
}

func newNodeSet(nodes int32) *nodeSet { return &nodeSet{mark: make([]int32, nodes), round: 1} }

func (s *nodeSet) reset() { s.nodes, s.round = s.nodes[:0], s.round+1 }

func (s *nodeSet) add(nodes ...int32) {
	mark, round := s.mark, s.round
	for _, node := range nodes {
		if mark[node] != round {
			mark[node] = round
			s.nodes = append(s.nodes, node)
		}
	}
}

// sorted orders the nodes, none of which is above last.
func (s *nodeSet) sorted(last int32) []int32 { return sortNodes(s.nodes, s.mark[:last+1], s.round) }

// sortNodes orders the nodes, which are those that have this mark. It scans the marks when they are dense.
func sortNodes(nodes, marks []int32, mark int32) []int32 {
	if len(nodes) < 16 || len(nodes) < len(marks)/16 {
		slices.Sort(nodes)
		return nodes
	}
	nodes = nodes[:0]
	for node, m := range marks {
		if m == mark {
			nodes = append(nodes, int32(node))
		}
	}
	return nodes
}

// minRun is the length from which a vector loop pays for its call.
const minRun = 14

// longRun reports whether the increasing nodes are many and consecutive.
func longRun(nodes []int32) bool {
	return len(nodes) >= minRun && int(nodes[len(nodes)-1]-nodes[0]) == len(nodes)-1
}

// addScaled adds scale·values[k] to dst[at[k]−first], for increasing at.
func addScaled(dst []float64, first int32, at []int32, values []float64, scale float64) {
	values = values[:len(at)]
	if longRun(at) {
		floats.AddScaled(dst[at[0]-first:][:len(at)], scale, values)
		return
	}
	for k, node := range at {
		dst[node-first] += scale * values[k]
	}
}

// dot returns the sum of values[k]·x[at[k]], for increasing at.
func dot(values []float64, at []int32, x []float64) float64 {
	if longRun(at) {
		return floats.Dot(values[:len(at)], x[at[0]:][:len(at)])
	}
	var even, odd float64
	for ; len(at) >= 2 && len(values) >= 2; at, values = at[2:], values[2:] {
		even += values[0] * x[at[0]]
		odd += values[1] * x[at[1]]
	}
	if len(at) > 0 {
		even += values[0] * x[at[0]]
	}
	return even + odd
}

// drain moves the entries at of work into dst, leaving zeros.
func drain(dst, work []float64, at []int32) {
	dst = dst[:len(at)]
	for k, node := range at {
		dst[k], work[node] = work[node], 0
	}
}

// find returns the number of the distinct, increasing nodes that are below node.
func find(nodes []int32, node int32) int32 {
	if len(nodes) > 0 {
		if k := node - nodes[0]; k >= 0 && int(k) < len(nodes) && nodes[k] == node {
			return k
		}
	}
	k, _ := slices.BinarySearch(nodes, node)
	return int32(k)
}

func renumber(indices, to []int32) {
	for k, index := range indices {
		indices[k] = to[index]
	}
}
