package pivoting

import (
	"math"
	"slices"

	"github.com/saddle/saddle/sparse/internal/kernel"
)

// storeLower keeps the front's part of L as strips, each with only the rows in which it is not zero.
// A front of a sparse matrix is mostly zeros, and the time of a solve goes on reading it.
func (ws *workspace) storeLower() bool {
	f, strips := ws.Factor, (ws.pivots+kernel.Strip-1)/kernel.Strip
	if !fit(f, &ws.strips, strips) || !fit(f, &ws.listed, strips*ws.order) {
		return false
	}
	listed, entries := ws.listed[:0], 0
	for k := range ws.strips {
		first, before := k*kernel.Strip, len(listed)
		width := min(kernel.Strip, ws.pivots-first)
		listed = ws.listRows(listed, first, width)
		ws.strips[k] = kernel.Supernode{Width: int32(width), Height: int32(len(listed) - before)}
		entries += kernel.Entries(width, len(listed)-before)
	}
	if !fit(f, &ws.indices, len(listed)) || !fit(f, &ws.lower, entries+kernel.Strip) {
		return false
	}
	for k, i := range listed {
		ws.indices[k], listed[k] = ws.rows[i], uint32(ws.at(int(i), 0))
	}
	if ws.lower = ws.lower[:entries]; strips > 0 {
		ws.kernels.Pack(&kernel.Packing{Supernodes: ws.strips, Values: ws.lower, Panel: ws.front, Offsets: listed})
	}
	return true
}

// listRows appends a strip's own rows, and those below in which it has an entry. There is room for all.
func (ws *workspace) listRows(listed []uint32, first, width int) []uint32 {
	n := len(listed)
	listed = listed[:n+ws.order]
	for i := first; i < first+width; i++ {
		listed[n] = uint32(i)
		n++
	}
	for i := first + width; i < ws.order; i++ {
		row, bits := ws.front[ws.at(i, first):], uint64(0)
		for k := range width {
			bits |= math.Float64bits(row[k*lanes])
		}
		if listed[n] = uint32(i); bits<<1 != 0 {
			n++
		}
	}
	return listed[:n]
}

// renumber puts the solve's vector in the order in which the pivots were taken, as the kernels require.
func (f *Factor) renumber() {
	next := int32(0)
	for i := range f.blocks {
		b := &f.blocks[i]
		b.first = int(next)
		for _, row := range b.rows[:b.pivots] {
			f.position[row] = next
			next++
		}
	}
	for i := range f.blocks {
		indices := f.blocks[i].indices
		for k, row := range indices {
			indices[k] = f.position[row]
		}
	}
}

// Solve overwrites x with A⁻¹·x. The component of a zero pivot comes out as zero.
func (f *Factor) Solve(x []float64) {
	for k, v := range f.plan.Perm {
		f.work[f.position[k]] = x[v]
	}
	sweep := kernel.Sweep{Inverse: f.ones, X: f.work}
	for i := range f.blocks {
		if b := &f.blocks[i]; b.pivots > 0 {
			sweep.Supernodes, sweep.Values, sweep.Indices = b.strips, b.lower, b.indices
			f.kernels.Forward(&sweep)
			b.divide(f.work[b.first:])
		}
	}
	for i := range slices.Backward(f.blocks) {
		if b := &f.blocks[i]; b.pivots > 0 {
			sweep.Supernodes, sweep.Values, sweep.Indices = b.strips, b.lower, b.indices
			f.kernels.Backward(&sweep)
		}
	}
	for k, v := range f.plan.Perm {
		x[v] = f.work[f.position[k]]
	}
}

// divide applies D⁻¹.
func (b *block) divide(y []float64) {
	carried := 0.0
	for k := range b.pivots {
		value, below := y[k], b.inverse[2*k+1]
		y[k], carried = b.inverse[2*k]*value+carried, 0
		if below != 0 {
			y[k], carried = y[k]+below*y[k+1], below*value
		}
	}
}
