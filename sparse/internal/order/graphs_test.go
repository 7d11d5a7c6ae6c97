package order

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// edges is a graph under construction, in which loops and repeats are allowed.
type edges [][2]int

func (e edges) graph(n int) Graph {
	lists := make([][]int32, n)
	for _, edge := range e {
		if u, v := edge[0], edge[1]; u != v {
			lists[u], lists[v] = append(lists[u], int32(v)), append(lists[v], int32(u))
		}
	}
	g := Graph{Start: []int32{0}}
	for _, list := range lists {
		slices.Sort(list)
		g.Adjacent = append(g.Adjacent, slices.Compact(list)...)
		g.Start = append(g.Start, int32(len(g.Adjacent)))
	}
	return g
}

// grid is the seven-point stencil on a box, or the five-point one if nz is 1.
func grid(nx, ny, nz int) (e edges) {
	for v := range nx * ny * nz {
		if v%nx > 0 {
			e = append(e, [2]int{v, v - 1})
		}
		if v/nx%ny > 0 {
			e = append(e, [2]int{v, v - nx})
		}
		if v >= nx*ny {
			e = append(e, [2]int{v, v - nx*ny})
		}
	}
	return e
}

// randomGraph mixes sparse edges, hubs, cliques and isolated vertices.
func randomGraph(r *rand.Rand, maxSize int) Graph {
	n := 1 + r.IntN(maxSize)
	var e edges
	reach := 1 + r.IntN(n)
	for range r.IntN(3 * n) {
		v := r.IntN(n)
		e = append(e, [2]int{v, (v + r.IntN(reach)) % n})
	}
	hubs := r.IntN(12)
	for hub := range hubs {
		first, span := r.IntN(n), 1+r.IntN(n)
		for range r.IntN(n) {
			e = append(e, [2]int{hub % n, (first + r.IntN(span)) % n})
		}
		e = append(e, [2]int{hub % n, r.IntN(hubs) % n})
	}
	for range r.IntN(3) {
		clique := r.Perm(n)[:r.IntN(min(n, 200))]
		for i, u := range clique {
			for _, v := range clique[:i] {
				e = append(e, [2]int{u, v})
			}
		}
	}
	return e.graph(n)
}

// cost returns the entries below the diagonal of the Cholesky factor and the sum of its squared
// column counts, by walking each row's subtree. It fails the test unless perm is a permutation.
func cost(tb testing.TB, g Graph, perm []int32) (entries int, flops float64) {
	tb.Helper()
	n := g.size()
	position := filled[int32](nil, n, none)
	for k, v := range perm {
		position[v] = int32(k)
	}
	if len(perm) != int(n) || slices.Contains(position, none) {
		tb.Fatalf("the ordering, of length %d, is no permutation of %d vertices", len(perm), n)
	}
	parent, visited, count := filled[int32](nil, n, none), make([]int32, n), make([]int, n)
	for k := range n {
		visited[k] = k
		for _, u := range g.neighbors(perm[k]) {
			for j := position[u]; j < k && visited[j] != k; j = parent[j] {
				visited[j] = k
				count[j]++
				if parent[j] == none {
					parent[j] = k
				}
			}
		}
	}
	for _, c := range count {
		entries += c
		flops += float64(c+1) * float64(c+1)
	}
	return entries, flops
}
