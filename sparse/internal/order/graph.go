// Package order finds fill-reducing orderings of a symmetric sparse matrix from its graph.
//
// An ordering is a permutation with perm[new] = old. It depends on the graph alone, so that a
// factorisation is reproducible.
package order

// Graph is the off-diagonal pattern of a symmetric matrix. The neighbours of vertex v are
// Adjacent[Start[v]:Start[v+1]], in any order. Each edge appears once from each end, and no vertex
// is its own neighbour.
type Graph struct{ Start, Adjacent []int32 }

// none ends a list, or stands for no vertex.
const none = -1

func (g Graph) size() int32 { return int32(max(len(g.Start)-1, 0)) }

func (g Graph) degree(v int32) int32 { return g.Start[v+1] - g.Start[v] }

func (g Graph) neighbors(v int32) []int32 { return g.Adjacent[g.Start[v]:g.Start[v+1]] }

// resized returns a slice of length n with arbitrary contents, in the storage of s if it fits.
func resized[T any](s []T, n int32) []T {
	if int(n) <= cap(s) {
		return s[:n]
	}
	return make([]T, n)
}

// filled is resized with every entry set to value.
func filled[T any](s []T, n int32, value T) []T {
	s = resized(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}
