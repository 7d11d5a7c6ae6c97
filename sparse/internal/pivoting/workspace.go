package pivoting

import (
	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

const lanes = kernel.Lanes

// workspace is where one front at a time is factorised. The front's rows are its children's delayed
// columns, its own columns, and then the plan's rows. The first two kinds are the candidates.
type workspace struct {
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
	listed    []uint32 // the rows of each strip, while L is stored

	_ [64]byte // keeps the workspaces of two threads off one cache line
}

// at is the index in front of entry (i, j).
func (ws *workspace) at(i, j int) int { return i>>3*ws.stride + j*lanes + i&(lanes-1) }

// factorize reports whether it finished the front.
func (ws *workspace) factorize(index int32, shared bool) bool {
	ws.shared = shared
	if ws.stopped() || !ws.open(index) || !ws.assemble(index) || !ws.eliminate() {
		return false
	}
	ws.delayed = ws.candidates - ws.pivots
	ws.counts.Delays += ws.delayed
	ws.counts.Flops += frontFlops(ws.pivots, ws.order)
	last := ws.plan.Fronts[index].Parent == symbolic.None
	if last && ws.delayed > 0 {
		return ws.failNotFinite() // the largest entry of a finite matrix always gives a pivot
	}
	if !ws.budget.spend(ws.pivots, ws.order) {
		return ws.fail(ErrTooManyDelays)
	}
	return ws.storeLower() && (last || ws.pushUpdate(ws.isRoot[index]))
}

// open sizes the workspace for a front and lists its rows.
func (ws *workspace) open(index int32) bool {
	planned, inherited := &ws.plan.Fronts[index], 0
	for c := planned.Child; c != symbolic.None; c = ws.plan.Fronts[c].Sibling {
		inherited += ws.blocks[c].delayed
	}
	ws.block = &ws.blocks[index]
	ws.candidates = inherited + int(planned.Width)
	ws.order = ws.candidates + int(planned.Rows)
	if inherited > 0 && !ws.budget.admits(ws.candidates, ws.order) {
		return ws.fail(ErrTooManyDelays)
	}
	ws.bands = kernel.Bands(ws.order)
	ws.stride, ws.scaledStride = ws.bands*kernel.Tile, min(ws.candidates, farBatch+1)*lanes
	ws.pivots, ws.near, ws.far = 0, 0, 0
	padded, f := ws.bands*lanes, ws.Factor
	if !fit(f, &ws.front, ws.bands*ws.stride) || !fit(f, &ws.scaled, ws.bands*ws.scaledStride) ||
		!fit(f, &ws.mass, padded) || !fit(f, &ws.columns, 2*padded) || !fit(f, &ws.positions, padded) ||
		!fit(f, &ws.rows, ws.order) || !fit(f, &ws.inverse, 2*ws.candidates) {
		return false
	}
	ws.first.values, ws.second.values = ws.columns[:padded], ws.columns[padded:]
	for j := range planned.Width {
		ws.rows[inherited+int(j)] = planned.First + j
	}
	copy(ws.rows[ws.candidates:], ws.plan.Rows[planned.Row:])
	return true
}

func (ws *workspace) failNotFinite() bool {
	ws.load(&ws.first, ws.pivots)
	return ws.fail(&NotFiniteError{Column: int(ws.plan.Perm[ws.rows[ws.pivots]]), Value: ws.first.diagonal + ws.first.largest})
}

// pushUpdate keeps for the parent the triangle of tiles that holds the rows not eliminated, followed by
// their masses. The root of a subtree keeps its own storage; other updates wait on the stack.
func (ws *workspace) pushUpdate(isRoot bool) bool {
	first := ws.pivots / lanes
	length := kernel.Triangle().Start(ws.bands-first) + (ws.bands-first)*lanes
	switch {
	case isRoot:
		if !fit(ws.Factor, &ws.update, length) {
			return false
		}
	case fit(ws.Factor, &ws.stack, ws.top+length):
		// If the stack has moved, the updates on it stay where they were until they are taken.
		ws.update, ws.top = ws.stack[ws.top:], ws.top+length
	default:
		return false
	}
	rest := ws.update
	for band := first; band < ws.bands; band++ {
		rest = rest[copy(rest, ws.front[band*ws.stride:][first*kernel.Tile:(band+1)*kernel.Tile]):]
	}
	copy(rest, ws.mass[first*lanes:])
	return true
}
