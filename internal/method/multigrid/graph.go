package multigrid

import "slices"

// rows is a pattern by compressed rows.
type rows struct{ start, neighbour []int32 }

func (r *rows) len() int32 { return int32(len(r.start) - 1) }

func (r *rows) neighbours(i int32) []int32 { return r.neighbour[r.start[i]:r.start[i+1]] }

// endRow closes the row that has been appended.
func (r *rows) endRow() { r.start = append(r.start, int32(len(r.neighbour))) }

// graph is a symmetric pattern with sorted rows and a full diagonal.
type graph struct {
	rows
	diagonal []int32 // the slot of each (i, i)
	mirror   []int32 // the slot of (j, i), for that of (i, j)
}

func newGraph(pattern rows) *graph {
	g := &graph{rows: pattern, diagonal: slices.Clone(pattern.start[:pattern.len()]), mirror: make([]int32, len(pattern.neighbour))}
	for i := range g.len() { // each diagonal advances past the entries left of it, which the earlier rows mirror in turn
		g.mirror[g.diagonal[i]] = g.diagonal[i]
		for slot := g.diagonal[i] + 1; slot < g.start[i+1]; slot++ {
			other := &g.diagonal[g.neighbour[slot]]
			g.mirror[slot], g.mirror[*other] = *other, slot
			*other++
		}
	}
	return g
}

// bothWays lists the entries that each visits and their mirror images, in no order and with any repeats.
func bothWays(n int, each func(visit func(from, to int32, _ float64))) *rows {
	end := make([]int32, n+2)
	each(func(from, to int32, _ float64) { end[from+2]++; end[to+2]++ })
	for i := range n {
		end[i+2] += end[i+1]
	}
	neighbour := make([]int32, end[n+1])
	each(func(from, to int32, _ float64) {
		neighbour[end[from+1]] = to
		end[from+1]++
		neighbour[end[to+1]] = from
		end[to+1]++
	})
	return &rows{end[:n+1], neighbour}
}

// sorted returns the pattern with each row in order and without repeats. It spoils r.
func (r *rows) sorted() rows {
	result := rows{start: make([]int32, 1, len(r.start)), neighbour: r.neighbour[:0]}
	for i := range r.len() {
		slices.Sort(r.neighbours(i))
		result.neighbour = append(result.neighbour, slices.Compact(r.neighbours(i))...)
		result.endRow()
	}
	result.neighbour = slices.Clone(result.neighbour)
	return result
}

// Slot is where the values of a level hold entry (i, j). One outside the pattern
// gets the slot of (i, i), where it has the same effect on a smooth vector.
func (g *graph) Slot(i, j int32) int32 {
	if at := slices.Index(g.neighbours(i), j); at >= 0 {
		return g.start[i] + int32(at)
	}
	return g.diagonal[i]
}

// transpose sets dst to the values of the transposed matrix.
func (g *graph) transpose(dst, values []float64) {
	for slot, other := range g.mirror {
		dst[slot] = values[other]
	}
}
