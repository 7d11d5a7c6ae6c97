package symbolic

import (
	"slices"

	"github.com/saddle/saddle/sparse/internal/order"
)

// Graph returns the graph of a, with an edge for each pair too.
func Graph(a Upper, pairs [][2]int32) order.Graph {
	n := len(a.ColStart) - 1
	column := func(j int32) []int32 { return a.RowIndex[a.ColStart[j]:a.ColStart[j+1]] }
	var missing [][2]int32
	for _, pair := range pairs {
		if _, found := slices.BinarySearch(column(max(pair[0], pair[1])), min(pair[0], pair[1])); !found {
			missing = append(missing, pair)
		}
	}
	edges := func(visit func(i, j int32)) {
		for j := range int32(n) {
			for _, i := range column(j) {
				if i != j {
					visit(i, j)
				}
			}
		}
		for _, pair := range missing {
			visit(pair[0], pair[1])
		}
	}
	start := make([]int32, n+2)
	edges(func(i, j int32) { start[i+2]++; start[j+2]++ })
	for v := range n {
		start[v+2] += start[v+1]
	}
	adjacent, next := make([]int32, start[n+1]), start[1:]
	edges(func(i, j int32) {
		adjacent[next[i]], adjacent[next[j]] = j, i
		next[i]++
		next[j]++
	})
	return order.Graph{Start: start[:n+1], Adjacent: adjacent}
}

// Quotient is a graph in which each pair of a larger one has become one vertex.
type Quotient struct {
	order.Graph
	leader, last []int32 // last holds the second of each pair, and the unpaired vertices
}

// Contract merges each vertex v of g with leader[v], unless that is None or leader is nil.
func Contract(g order.Graph, leader []int32) Quotient {
	if leader == nil {
		return Quotient{Graph: g}
	}
	q, image := Quotient{leader: leader}, make([]int32, len(leader))
	for _, u := range leader {
		if u != None {
			image[u] = None
		}
	}
	q.last = make([]int32, 0, len(leader))
	for v := range leader {
		if image[v] != None {
			q.last = append(q.last, int32(v))
		}
	}
	for k, v := range q.last {
		if image[v] = int32(k); leader[v] != None {
			image[leader[v]] = int32(k)
		}
	}
	q.Start, q.Adjacent = make([]int32, len(q.last)+1), make([]int32, 0, len(g.Adjacent))
	seenBy := filled(len(q.last), None)
	for k, v := range q.last {
		seenBy[k] = int32(k)
		for ; v != None; v = leader[v] {
			for _, u := range g.Adjacent[g.Start[v]:g.Start[v+1]] {
				if w := image[u]; seenBy[w] != int32(k) {
					seenBy[w], q.Adjacent = int32(k), append(q.Adjacent, w)
				}
			}
		}
		q.Start[k+1] = int32(len(q.Adjacent))
	}
	return q
}

// Expand turns an ordering of q into one of the graph that it came from.
func (q Quotient) Expand(perm []int32) []int32 {
	if q.leader == nil {
		return perm
	}
	expanded := make([]int32, 0, len(q.leader))
	for _, k := range perm {
		v := q.last[k]
		if q.leader[v] != None {
			expanded = append(expanded, q.leader[v])
		}
		expanded = append(expanded, v)
	}
	return expanded
}
