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

// workspace is where one front at a time is factorised.
type workspace struct {
	*Factor
	area               []float64
	negative, replaced int
	other              *workspace   // that of the mirror
	triangles          []*workspace // this one, and the other if it differs

	index              int32
	front, next        *symbolic.Front
	panel, scaled, own []float64 // L, L·D and the front's update
	pivotBands, bands  int
	stride, scaledLen  int // of a band of panel, and of scaled
	from, to           int // the bands of the current block of pivots
	stage              stage

	_ [64]byte // keeps the workspaces of two threads off one cache line
}

func (ws *workspace) updateOf(front int32) []float64 {
	if ws.isRoot[front] {
		return ws.arena[ws.places[front].update:]
	}
	return ws.area[ws.places[front].update:]
}

// open lays out a front, with all its pivots as the current block.
func (ws *workspace) open(index int32) {
	front := &ws.plan.Fronts[index]
	ws.index, ws.front, ws.next, ws.own = index, front, &ws.plan.Fronts[index+1], ws.updateOf(index)
	ws.pivotBands, ws.bands, ws.stride, ws.scaledLen = front.PivotBands(), front.Bands(), front.Stride(), scaledStride(front)
	ws.panel = ws.area[ws.places[index].panel:]
	ws.panel, ws.scaled = ws.panel[:ws.bands*ws.stride], ws.panel[ws.bands*ws.stride:][:ws.bands*ws.scaledLen]
	ws.from, ws.to = 0, ws.pivotBands
}

// factorize reports whether it finished the front.
func (ws *workspace) factorize(index int32, together bool) bool {
	if ws.abandoned(index) {
		return false
	}
	for _, t := range ws.triangles {
		t.open(index)
	}
	if ws.bands >= largeBands {
		return ws.factorizeLarge(together)
	}
	for _, t := range ws.triangles {
		t.assemblePanel(0, ws.bands)
		t.addEntries()
	}
	if !ws.factorizeBlock(ws.bands) {
		return false
	}
	for _, t := range ws.triangles {
		t.updateBands(ws.to, ws.bands)
		t.pack()
	}
	return true
}

func (ws *workspace) factorizeLarge(together bool) bool {
	ws.run(assembling, slicesOf(ws.bands, sliceBands), together)
	for _, t := range ws.triangles {
		t.addEntries()
	}
	for ws.from = 0; ws.from < ws.pivotBands; ws.from = ws.to {
		// Blocks of even size leave no thin one at the end.
		left := ws.pivotBands - ws.from
		ws.to = ws.from + slicesOf(left, slicesOf(left, blockBands))
		ws.other.from, ws.other.to = ws.from, ws.to
		if ws.abandoned(ws.index) || !ws.factorizeBlock(ws.to) {
			return false
		}
		ws.run(eliminating, slicesOf(ws.bands-ws.to, sliceBands), together)
		ws.run(updating, slicesOf(ws.bands-ws.to, sliceBands), together)
	}
	ws.run(packing, slicesOf(int(ws.front.Width), sliceColumns), together)
	return !ws.abandoned(ws.index)
}

func slicesOf(n, size int) int { return (n + size - 1) / size }

func (ws *workspace) run(s stage, items int, together bool) {
	ws.stage = s
	if together && items > 1 {
		ws.team.Run(ws, items)
		return
	}
	for item := range items {
		ws.Do(0, item)
	}
}

// Do takes one slice through the current stage. The longest bands, the last, go first.
func (ws *workspace) Do(_, item int) {
	if ws.abandoned(ws.index) {
		return
	}
	for _, t := range ws.triangles {
		t.doSlice(ws.stage, item)
	}
}

func (ws *workspace) doSlice(s stage, item int) {
	end := ws.bands - item*sliceBands
	switch s {
	case assembling:
		ws.assemblePanel(max(0, end-sliceBands), end)
	case eliminating:
		for column := ws.from; column < ws.to; column++ {
			ws.subtractEarlier(column, max(ws.to, end-sliceBands), end)
			ws.eliminate(column, max(ws.to, end-sliceBands), end)
		}
		if ws.inSingle() {
			ws.narrow(max(ws.to, end-sliceBands), end)
		}
	case updating:
		ws.updateBands(max(ws.to, end-sliceBands), end)
	case packing:
		ws.packColumns(item*sliceColumns, (item+1)*sliceColumns)
	}
}
