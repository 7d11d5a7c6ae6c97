package pivoting

import (
	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

const lanes = kernel.Lanes

// desk is where one front at a time is factorised. The front's rows are its children's delayed
// columns, its own columns, and then the plan's rows. The first two kinds are the candidates.
type desk struct {
	*Factor
	counts Counts
	shared bool // whether the whole team works on this front

	*block
	order, candidates int
	bands, stride     int
	front             []float64 // by bands, of which only the tiles up to the diagonal are used
	// mass sums, for each row, the magnitudes of all that went into its diagonal entry.
	// The rounding error in that entry is proportional to it.
	mass []float64

	// Pivots reach the rest of the front in batches; see update.go.
	near, far    int       // the first pivots not yet applied to the candidates, and to the other columns
	scaled       []float64 // L·D for the pivots from far on, by bands
	scaledStride int
	sweep        sweep

	first, second column // the candidates being tried
	columns       []float64

	stack     []float64 // of updates
	top       int
	positions []int32
	pieces    []kernel.Piece

	_ [64]byte // keeps the desks of two threads off one cache line
}

// at is the index in front of entry (i, j).
func (d *desk) at(i, j int) int { return i>>3*d.stride + j*lanes + i&(lanes-1) }

// factorize reports whether it finished the front.
func (d *desk) factorize(index int32, shared bool) bool {
	d.shared = shared
	if d.stopped() || !d.open(index) || !d.assemble(index) || !d.eliminate() {
		return false
	}
	d.delayed = d.candidates - d.pivots
	d.counts.Delays += d.delayed
	last := d.plan.Fronts[index].Parent == symbolic.None
	if last && d.delayed > 0 {
		return d.failNotFinite() // the largest entry of a finite matrix always gives a pivot
	}
	if !d.budget.spend(d.pivots, d.order) {
		return d.fail(ErrTooManyDelays)
	}
	return d.storeLower() && (last || d.pushUpdate(d.isRoot[index]))
}

// open sizes the desk for a front and lists its rows.
func (d *desk) open(index int32) bool {
	planned, inherited := &d.plan.Fronts[index], 0
	for c := planned.Child; c != symbolic.None; c = d.plan.Fronts[c].Sibling {
		inherited += d.blocks[c].delayed
	}
	d.block = &d.blocks[index]
	d.candidates = inherited + int(planned.Width)
	d.order = d.candidates + int(planned.Rows)
	if inherited > 0 && !d.budget.admits(d.candidates, d.order) {
		return d.fail(ErrTooManyDelays)
	}
	d.bands = kernel.Bands(d.order)
	d.stride, d.scaledStride = d.bands*kernel.Tile, min(d.candidates, farBatch+1)*lanes
	d.pivots, d.near, d.far = 0, 0, 0
	padded, f := d.bands*lanes, d.Factor
	if !fit(f, &d.front, d.bands*d.stride) || !fit(f, &d.scaled, d.bands*d.scaledStride) ||
		!fit(f, &d.mass, padded) || !fit(f, &d.columns, 2*padded) || !fit(f, &d.positions, padded) ||
		!fit(f, &d.rows, d.order) || !fit(f, &d.inverse, 2*d.candidates) {
		return false
	}
	d.first.values, d.second.values = d.columns[:padded], d.columns[padded:]
	for j := range planned.Width {
		d.rows[inherited+int(j)] = planned.First + j
	}
	copy(d.rows[d.candidates:], d.plan.Rows[planned.Row:])
	return true
}

func (d *desk) failNotFinite() bool {
	d.load(&d.first, d.pivots)
	return d.fail(&NotFiniteError{Column: int(d.plan.Perm[d.rows[d.pivots]]), Value: d.first.diagonal + d.first.largest})
}

func (d *desk) storeLower() bool {
	if !fit(d.Factor, &d.lower, lowerLen(d.pivots, d.order)) {
		return false
	}
	rest := d.lower
	for band := range d.bands {
		rest = rest[copy(rest, d.front[band*d.stride:][:min(d.pivots, (band+1)*lanes)*lanes]):]
	}
	return true
}

// pushUpdate keeps for the parent the triangle of tiles that holds the rows not eliminated, followed by
// their masses. The root of a subtree keeps its own storage; other updates wait on the stack.
func (d *desk) pushUpdate(isRoot bool) bool {
	first := d.pivots / lanes
	length := kernel.Triangle().Start(d.bands-first) + (d.bands-first)*lanes
	switch {
	case isRoot:
		if !fit(d.Factor, &d.update, length) {
			return false
		}
	case fit(d.Factor, &d.stack, d.top+length):
		// If the stack has moved, the updates on it stay where they were until they are taken.
		d.update, d.top = d.stack[d.top:], d.top+length
	default:
		return false
	}
	rest := d.update
	for band := first; band < d.bands; band++ {
		rest = rest[copy(rest, d.front[band*d.stride:][first*kernel.Tile:(band+1)*kernel.Tile]):]
	}
	copy(rest, d.mass[first*lanes:])
	return true
}
