package derive

import "slices"

// span is the range from ≤ k < to of a pool of entries.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

// room returns s with space for more elements. It doubles, where append would grow by a quarter.
func room[T any](s []T, more int) []T {
	if len(s)+more <= cap(s) {
		return s
	}
	return append(make([]T, 0, 2*len(s)+more), s...)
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

// sorted orders the nodes, none of which is above last. It scans the marks when they are dense.
func (s *nodeSet) sorted(last int32) []int32 {
	if len(s.nodes) < 16 || len(s.nodes) < int(last)/16 {
		slices.Sort(s.nodes)
		return s.nodes
	}
	s.nodes = s.nodes[:0]
	for node, round := range s.mark[:last+1] {
		if round == s.round {
			s.nodes = append(s.nodes, int32(node))
		}
	}
	return s.nodes
}

// addScaled adds scale·values at the increasing positions at of work.
func addScaled(work []float64, at []int32, values []float64, scale float64) {
	values = values[:len(at)]
	if len(at) > 4 && int(at[len(at)-1]-at[0]) == len(at)-1 {
		work = work[at[0]:][:len(values)]
		for k, v := range values {
			work[k] += scale * v
		}
		return
	}
	for k, node := range at {
		work[node] += scale * values[k]
	}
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
