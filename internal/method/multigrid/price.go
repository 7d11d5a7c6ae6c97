package multigrid

// MostStrays is how many equations off the mesh may be left to GMRES, at a step or two each in every solve. Empirical.
const MostStrays = 4

// All empirical.
const (
	// ellipticDefect allows for the boundary, and for a mild term without derivatives.
	ellipticDefect = 0.1
	// leastLinks is the mean number of neighbours below which a graph is a network: wide, and yet cheap to factorise.
	leastLinks = 4.5
	// workPerStep is the cut's work, per entry of K, that takes as long as a step of GMRES under a cycle.
	workPerStep = 60
	// payingPrice is the price of a factorisation from which multigrid is faster. A cube reaches it at about 27³ nodes.
	payingPrice = 25
	// mostPrice bounds the patience of a caller.
	mostPrice = 1000
	// fewestNodes is below any mesh that reaches payingPrice.
	fewestNodes = 5000
)

// FactorPrice estimates the cost of a factorisation, in steps of GMRES under a cycle. That ends in
// a dense block of the size of a cut through the mesh, which a search by breadth measures.
func (m *Mesh) FactorPrice() int { return price(m.cutWork, len(m.neighbour)) }

func price(cutWork float64, entries int) int {
	return int(min(cutWork/(workPerStep*float64(entries)), mostPrice))
}

// BeatsFactor reports whether multigrid is likely to converge, and to be faster than a factorisation.
func (m *Mesh) BeatsFactor() bool {
	return m.defect < ellipticDefect && isWellLinked(m.Nodes(), len(m.neighbour)) && m.FactorPrice() >= payingPrice
}

func isWellLinked(nodes, entries int) bool {
	return nodes >= fewestNodes && float64(entries) > (1+leastLinks)*float64(nodes)
}

// MayBeatFactor is a quick test of the pattern, which spares most matrices the search for a mesh.
func (j Jacobian) MayBeatFactor() bool {
	if j.Equations < fewestNodes {
		return false
	}
	short, count := j.withoutLongRows()
	entries, uses := 0, make([]int32, j.Unknowns)
	for i := range j.Equations {
		unknowns, _ := short.Row(i)
		for _, unknown := range unknowns {
			uses[unknown]++
		}
		entries += len(unknowns)
	}
	if !isWellLinked(count, entries) {
		return false
	}
	_, cutWork := bothWays(j.Equations+j.Unknowns, func(visit func(from, to int32, _ float64)) {
		for i := range j.Equations {
			unknowns, _ := short.Row(i)
			for _, unknown := range unknowns {
				if uses[unknown] <= LongestStencil {
					visit(int32(i), int32(j.Equations)+unknown, 0)
				}
			}
		}
	}).sweep(int32(j.Equations))
	// Equations that share an unknown are up to two links apart, so these cuts are up to twice as thick.
	const thickness, leeway = 2, 4
	return leeway*price(cutWork/(thickness*thickness*thickness), entries) >= payingPrice
}

// sweep lists the nodes by breadth from an end of each connected part (Cuthill and McKee). It also sums the cubes
// of the parts' widths, for which only the nodes below counted count.
func (r *rows) sweep(counted int32) (order []int32, cutWork float64) {
	order, seen := make([]int32, 0, r.len()), make([]bool, r.len())
	for root := range r.len() {
		if seen[root] {
			continue
		}
		part, _ := r.spread(root, counted, seen, order[len(order):])
		for _, node := range part {
			seen[node] = false
		}
		part, width := r.spread(part[len(part)-1], counted, seen, part[:0])
		order, cutWork = order[:len(order)+len(part)], cutWork+width*width*width
	}
	return order, cutWork
}

// spread appends to an empty list the nodes that root reaches, and returns the most that are equally far from it.
func (r *rows) spread(root, counted int32, seen []bool, list []int32) (reached []int32, width float64) {
	list, seen[root] = append(list, root), true
	for from, to := 0, 1; from < to; from, to = to, len(list) {
		if list[from] < counted {
			width = max(width, float64(to-from))
		}
		for _, node := range list[from:to] {
			for _, next := range r.neighbours(node) {
				if !seen[next] {
					list, seen[next] = append(list, next), true
				}
			}
		}
	}
	return list, width
}
