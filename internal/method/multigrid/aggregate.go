package multigrid

import (
	"math"
	"slices"

	"github.com/saddle/saddle/internal/base/vector"
)

// interpolationWeight is ω·ρ of the Jacobi step that smooths the aggregates. Empirical: it is above
// the 4/3 of Vaněk, Mandel and Brezina, as Gershgorin's bound overstates ρ.
const interpolationWeight = 1.6

// strongPart returns the symmetric part of a matrix with only the links that are negative, and at least a share of
// the strongest at their ends. The others are added to the diagonal, but for those to pinned nodes.
func (g *graph) strongPart(values []float64, share float64) []float64 {
	part, strongest := make([]float64, len(values)), make([]float64, g.len())
	g.transpose(part, values)
	pinned, unheeded := g.pinned(values), g.pinned(part)
	for i := range g.len() {
		for slot := g.start[i]; slot < g.start[i+1]; slot++ {
			if j := g.neighbour[slot]; pinned[i] || pinned[j] || unheeded[i] || unheeded[j] {
				part[slot] = 0
			} else {
				part[slot] = (part[slot] + values[slot]) / 2
			}
			strongest[i] = vector.Larger(strongest[i], -part[slot])
		}
		strongest[i] = math.Sqrt(strongest[i])
	}
	for i := range g.len() {
		for slot := g.start[i]; slot < g.start[i+1]; slot++ {
			if j := g.neighbour[slot]; j != i && -part[slot] < share*strongest[i]*strongest[j] {
				part[g.diagonal[i]] += part[slot]
				part[slot] = 0
			}
		}
	}
	return part
}

// aggregate groups each node whose strong neighbours are all free with them, and then
// joins the rest to their strongest neighbour's group. A node with no strong link is in none.
func (g *graph) aggregate(strong []float64) (group []int32, groups int32) {
	group = slices.Repeat([]int32{None}, int(g.len()))
	for i := range g.len() {
		links, free := 0, group[i] == None
		for slot := g.start[i]; slot < g.start[i+1] && free; slot++ {
			if j := g.neighbour[slot]; j != i && strong[slot] != 0 {
				links, free = links+1, group[j] == None
			}
		}
		if !free || links == 0 {
			continue
		}
		for slot := g.start[i]; slot < g.start[i+1]; slot++ {
			if j := g.neighbour[slot]; j == i || strong[slot] != 0 {
				group[j] = groups
			}
		}
		groups++
	}
	cores := slices.Clone(group)
	for i := range g.len() {
		for slot, most := g.start[i], 0.0; slot < g.start[i+1] && cores[i] == None; slot++ {
			if theirs := cores[g.neighbour[slot]]; theirs != None && -strong[slot] > most {
				group[i], most = theirs, -strong[slot]
			}
		}
	}
	return group, groups
}

// transfer is a matrix between two levels.
type transfer struct {
	rows
	weight []float64
}

func (t *transfer) row(i int32) ([]int32, []float64) {
	from, to := t.start[i], t.start[i+1]
	return t.neighbour[from:to], t.weight[from:to]
}

// interpolation smooths the indicator of each group by a Jacobi step on the strong part.
func (g *graph) interpolation(strong []float64, group []int32) *transfer {
	p := &transfer{rows: rows{start: make([]int32, 1, g.len()+1)}}
	for i := range g.len() {
		if from := len(p.weight); group[i] != None {
			p.neighbour, p.weight = append(p.neighbour, group[i]), append(p.weight, 1)
			links := strong[g.start[i]:g.start[i+1]]
			step := interpolationWeight / vector.SumAbs(links)
			for e, j := range g.neighbours(i) {
				if links[e] == 0 || group[j] == None {
					continue
				}
				if at := slices.Index(p.neighbour[from:], group[j]); at >= 0 {
					p.weight[from+at] -= step * links[e]
				} else {
					p.neighbour, p.weight = append(p.neighbour, group[j]), append(p.weight, -step*links[e])
				}
			}
		}
		p.endRow()
	}
	return p
}

func (t *transfer) transposed(columns int32) *transfer {
	r := &transfer{rows{make([]int32, columns+2), make([]int32, len(t.weight))}, make([]float64, len(t.weight))}
	for _, j := range t.neighbour {
		r.start[j+2]++
	}
	for j := range columns {
		r.start[j+2] += r.start[j+1]
	}
	for i := range t.len() {
		targets, weights := t.row(i)
		for e, j := range targets {
			next := &r.start[j+1]
			r.neighbour[*next], r.weight[*next] = i, weights[e]
			*next++
		}
	}
	r.start = r.start[:columns+1]
	return r
}
