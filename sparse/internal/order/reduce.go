package order

import "math"

// reduce orders what needs no dissection: dangling trees first, which add no fill, and dense rows
// last. It returns the rest, with indistinguishable vertices joined in circular lists through twin.
func reduce(g Graph, perm []int32) (core *piece, twin []int32) {
	placed := make([]bool, g.size())
	first := placeTrees(g, perm, placed)
	placeDense(g, perm, placed)
	twin = findTwins(g, placed)

	core = &piece{first: first}
	index := make([]int32, g.size())
	for v := range g.size() {
		if !placed[v] {
			index[v] = int32(len(core.leader))
			core.leader = append(core.leader, v)
		}
	}
	n := len(core.leader)
	core.Start, core.Adjacent = make([]int32, n+1), make([]int32, 0, len(g.Adjacent))
	core.weight, core.walls = make([]int32, n), make([]uint32, n)
	for i, v := range core.leader {
		for _, u := range g.neighbors(v) {
			if !placed[u] {
				core.Adjacent = append(core.Adjacent, index[u])
			}
		}
		core.Start[i+1] = int32(len(core.Adjacent))
		core.weight[i] = 1
		for u := twin[v]; u != v; u = twin[u] {
			core.weight[i]++
		}
		core.total += core.weight[i]
	}
	return core, twin
}

// placeTrees starts the ordering with vertices that have at most one neighbour left, and counts them.
func placeTrees(g Graph, perm []int32, placed []bool) int32 {
	degree, queue := make([]int32, g.size()), perm[:0]
	for v := range g.size() {
		if degree[v] = g.degree(v); degree[v] <= 1 {
			queue = append(queue, v)
		}
	}
	for head := 0; head < len(queue); head++ {
		placed[queue[head]] = true
		for _, u := range g.neighbors(queue[head]) {
			if degree[u]--; degree[u] == 1 {
				queue = append(queue, u)
			}
		}
	}
	return int32(len(queue))
}

// placeDense ends the ordering with the dense rows. One that sums over part of a mesh puts all those
// vertices two steps apart, which hides the mesh from the search for separators. But if the rows are
// very many, or hold most of the edges, they are the shape to be cut, and only the densest go.
func placeDense(g Graph, perm []int32, placed []bool) {
	const few, manyTimesRoot, mostEdges, densestTimesRoot = 16, 4, 0.75, 10 // empirical
	above := func(limit int32) (rows []int32, edges float64) {
		for v := range g.size() {
			if !placed[v] && g.degree(v) > limit {
				rows, edges = append(rows, v), edges+float64(g.degree(v))
			}
		}
		return rows, edges
	}
	root := math.Sqrt(float64(g.size()))
	rows, edges := above(denseDegree(g))
	if len(rows) > few && (float64(len(rows)) > manyTimesRoot*root || edges > mostEdges*float64(len(g.Adjacent)/2)) {
		rows, _ = above(int32(densestTimesRoot * root))
	}
	copy(perm[len(perm)-len(rows):], rows)
	for _, v := range rows {
		placed[v] = true
	}
}

// findTwins links the unplaced vertices that have the same closed neighbourhood (Ashcraft, SIAM J.
// Sci. Comput. 16, 1995), and marks all but one of each group as placed. It compares 64-bit hashes
// only: a collision would cost a little fill, never correctness.
func findTwins(g Graph, placed []bool) (twin []int32) {
	hash := make([]uint64, g.size())
	twin = make([]int32, g.size())
	for v := range g.size() {
		sum := scramble(v)
		for _, u := range g.neighbors(v) {
			sum += scramble(u)
		}
		twin[v], hash[v] = v, sum
	}
	for v := range g.size() {
		if placed[v] {
			continue
		}
		for _, u := range g.neighbors(v) {
			if hash[u] == hash[v] && !placed[u] {
				placed[u] = true
				twin[u], twin[v] = twin[v], u
			}
		}
	}
	return twin
}

// scramble spreads the bits of v, so that sums over different sets differ.
func scramble(v int32) uint64 {
	const odd = 0x9E3779B97F4A7C15
	x := uint64(v+1) * odd
	return (x ^ x>>29) * odd
}
