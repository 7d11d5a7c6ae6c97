package frontal

import (
	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

const (
	// blockBands is how many bands of pivots are eliminated before the rest of the front is updated.
	blockBands = 16
	// largeBands is the size from which a front is taken in slices, which threads
	// can share and between which it can be abandoned.
	largeBands = 16
	// sliceBands and sliceColumns are the size of a slice.
	sliceBands, sliceColumns = 2 * kernel.Group, 32
)

// scaledStride is the length of a band of L·D, which is kept for one block at a time.
func scaledStride(f *symbolic.Front) int { return min(f.PivotBands(), blockBands) * kernel.Tile }

// stage is one pass over a front.
type stage uint8

const (
	assembling stage = iota
	eliminating
	updating
	packing
)

// desk is where one front at a time is factorised.
type desk struct {
	*Factor
	area               []float64
	negative, replaced int

	index              int32
	front, next        *symbolic.Front
	panel, scaled, own []float64 // L, L·D and the front's update
	pivotBands, bands  int
	stride, scaledLen  int // of a band of panel, and of scaled
	from, to           int // the bands of the current block of pivots
	stage              stage

	_ [64]byte // keeps the desks of two threads off one cache line
}

func (d *desk) updateOf(front int32) []float64 {
	if d.isRoot[front] {
		return d.arena[d.places[front].update:]
	}
	return d.area[d.places[front].update:]
}

// factorize reports whether it finished the front.
func (d *desk) factorize(index int32, together bool) bool {
	if d.abandoned(index) {
		return false
	}
	front := &d.plan.Fronts[index]
	d.index, d.front, d.next, d.own = index, front, &d.plan.Fronts[index+1], d.updateOf(index)
	d.pivotBands, d.bands, d.stride, d.scaledLen = front.PivotBands(), front.Bands(), front.Stride(), scaledStride(front)
	d.panel = d.area[d.places[index].panel:]
	d.panel, d.scaled = d.panel[:d.bands*d.stride], d.panel[d.bands*d.stride:][:d.bands*d.scaledLen]
	if d.bands >= largeBands {
		return d.factorizeLarge(together)
	}
	d.from, d.to = 0, d.pivotBands
	d.assemblePanel(0, d.bands)
	d.addEntries()
	if !d.factorizeBlock(d.bands) {
		return false
	}
	d.updateBands(d.to, d.bands)
	d.pack()
	return true
}

func (d *desk) factorizeLarge(together bool) bool {
	d.run(assembling, slicesOf(d.bands, sliceBands), together)
	d.addEntries()
	for d.from = 0; d.from < d.pivotBands; d.from = d.to {
		// Blocks of even size leave no thin one at the end.
		left := d.pivotBands - d.from
		d.to = d.from + slicesOf(left, slicesOf(left, blockBands))
		if d.abandoned(d.index) || !d.factorizeBlock(d.to) {
			return false
		}
		d.run(eliminating, slicesOf(d.bands-d.to, sliceBands), together)
		d.run(updating, slicesOf(d.bands-d.to, sliceBands), together)
	}
	d.run(packing, slicesOf(int(d.front.Width), sliceColumns), together)
	return !d.abandoned(d.index)
}

func slicesOf(n, size int) int { return (n + size - 1) / size }

func (d *desk) run(s stage, items int, together bool) {
	d.stage = s
	if together && items > 1 {
		d.team.Run(d, items)
		return
	}
	for item := range items {
		d.Do(0, item)
	}
}

// Do takes one slice through the current stage. The longest bands, the last, go first.
func (d *desk) Do(_, item int) {
	if d.abandoned(d.index) {
		return
	}
	end := d.bands - item*sliceBands
	switch d.stage {
	case assembling:
		d.assemblePanel(max(0, end-sliceBands), end)
	case eliminating:
		for column := d.from; column < d.to; column++ {
			d.subtractEarlier(column, max(d.to, end-sliceBands), end)
			d.eliminate(column, max(d.to, end-sliceBands), end)
		}
		if d.inSingle() {
			d.narrow(max(d.to, end-sliceBands), end)
		}
	case updating:
		d.updateBands(max(d.to, end-sliceBands), end)
	case packing:
		d.packColumns(item*sliceColumns, (item+1)*sliceColumns)
	}
}
