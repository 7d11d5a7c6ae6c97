package multigrid

import (
	"math"
	"slices"
)

// All empirical.
const (
	faintLink   = 1e-6 // Kᵢⱼ·Kⱼᵢ/(Kᵢᵢ·Kⱼⱼ) of a link that may be rounding error
	relaxations = 4
	relaxShare  = 2.0 / 3
	betterGuess = 0.5 // the share of an earlier guess's defect that a later one must stay below
)

// balance scales K by the vectors that it and its transpose nearly annul, which the coarse levels must
// reproduce. Each is the best of a few guesses: that the units are natural, that they hide a symmetric K,
// or that they are undone by the weights that paired the unknowns.
func (m *Mesh) balance(weight []float64) {
	n, transposed := m.Nodes(), make([]float64, len(m.values))
	m.transpose(transposed, m.values)
	ratio := m.symmetrizer()
	guess := func(of func(i int, diagonal float64) float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = of(i, math.Abs(m.values[m.diagonal[i]]))
		}
		return v
	}
	constant := func(int, float64) float64 { return 1 }
	right, defect := m.smoothest(m.values, guess(constant),
		guess(func(i int, d float64) float64 { return 1 / math.Sqrt(ratio[i]*d) }),
		guess(func(i int, _ float64) float64 { return weight[m.Unknown[i]] }))

	for i := range m.len() { // from here on, every diagonal entry counts as positive
		for slot := m.start[i]; slot < m.start[i+1]; slot++ {
			transposed[slot] *= math.Copysign(1, m.values[m.diagonal[m.neighbour[slot]]])
		}
	}
	left, _ := m.smoothest(transposed, guess(constant),
		guess(func(i int, _ float64) float64 { return ratio[i] * right[i] }),
		guess(func(i int, d float64) float64 { return 1 / (d * right[i]) }))
	m.relax(m.values, right)
	m.relax(transposed, left)

	for i := range m.len() {
		left[i] = math.Copysign(left[i], m.values[m.diagonal[i]])
		for slot := m.start[i]; slot < m.start[i+1]; slot++ {
			m.values[slot] *= left[i] * right[m.neighbour[slot]]
		}
	}
	m.EquationScale, m.UnknownScale, m.defect = left, right, defect
}

// symmetrizer returns the t > 0 with tᵢ·|Kᵢⱼ| = tⱼ·|Kⱼᵢ| along a spanning forest.
func (m *Mesh) symmetrizer() []float64 {
	t, queue := make([]float64, m.Nodes()), make([]int32, 0, m.Nodes())
	for root := range m.len() {
		if t[root] != 0 {
			continue
		}
		t[root], queue = 1, append(queue[:0], root)
		for next := 0; next < len(queue); next++ {
			i := queue[next]
			for slot := m.start[i]; slot < m.start[i+1]; slot++ {
				j, there, back := m.neighbour[slot], m.values[slot], m.values[m.mirror[slot]]
				if t[j] == 0 && math.Abs(there*back) > faintLink*math.Abs(m.values[m.diagonal[i]]*m.values[m.diagonal[j]]) {
					t[j], queue = max(t[i]*math.Abs(there/back), math.SmallestNonzeroFloat64), append(queue, j)
				}
			}
		}
	}
	return t
}

// smoothest returns the guess that a matrix comes nearest to annulling, and the mean share of a row's terms that it leaves.
func (m *Mesh) smoothest(values []float64, guesses ...[]float64) (best []float64, least float64) {
	pinned := m.pinned(values)
	for _, v := range guesses {
		defect := 0.0
		for i := range m.len() {
			if !pinned[i] {
				sum, size := m.rowTimes(values, i, v, pinned)
				defect += math.Abs(sum) / size / float64(len(v))
			}
		}
		if best == nil || defect < betterGuess*least {
			best, least = v, defect
		}
	}
	return best, least
}

// relax brings v nearer to being annulled by damped Jacobi steps, and keeps it positive.
func (m *Mesh) relax(values, v []float64) {
	pinned, old := m.pinned(values), slices.Clone(v)
	for range relaxations {
		copy(old, v)
		for i := range m.len() {
			if !pinned[i] {
				sum, _ := m.rowTimes(values, i, old, pinned)
				v[i] = max(old[i]-relaxShare*sum/values[m.diagonal[i]], (1-relaxShare)*old[i])
			}
		}
	}
}

// rowTimes returns the sum of the terms of row i times v, and that of their sizes. Pinned nodes count as zero.
func (g *graph) rowTimes(values []float64, i int32, v []float64, pinned []bool) (sum, size float64) {
	for slot := g.start[i]; slot < g.start[i+1]; slot++ {
		if j := g.neighbour[slot]; !pinned[j] {
			term := values[slot] * v[j]
			sum, size = sum+term, size+math.Abs(term)
		}
	}
	return sum, size
}

// pinned marks the rows that hold only their diagonal, as a Dirichlet condition does. One relaxation leaves no error there.
func (g *graph) pinned(values []float64) []bool {
	pinned := slices.Repeat([]bool{true}, int(g.len()))
	for i := range g.len() {
		for slot := g.start[i]; slot < g.start[i+1] && pinned[i]; slot++ {
			pinned[i] = values[slot] == 0 || slot == g.diagonal[i]
		}
	}
	return pinned
}
