package frontal

import (
	"math"

	"github.com/saddle/saddle/sparse/internal/kernel"
)

// tinyPivot is the smallest normal number. The inverse of anything less may overflow.
const tinyPivot = 0x1p-1022

// factorizeBlock eliminates the current block of pivots from the bands before
// end, a column of tiles at a time. It reports whether every pivot was accepted.
func (ws *workspace) factorizeBlock(end int) bool {
	for column := ws.from; column < ws.to; column++ {
		for _, t := range ws.triangles {
			t.subtractEarlier(column, column, end)
		}
		if !ws.factorizeDiagonal(column) {
			return false
		}
		for _, t := range ws.triangles {
			t.eliminate(column, column+1, end)
		}
	}
	return true
}

func (ws *workspace) panelAt(band, column int) []float64 {
	return ws.panel[band*ws.stride+column*kernel.Tile:]
}

func (ws *workspace) scaledAt(band, column int) []float64 {
	return ws.scaled[band*ws.scaledLen+(column-ws.from)*kernel.Tile:]
}

// inverseAt is the part of D⁻¹ that belongs to a column of tiles.
func (ws *workspace) inverseAt(column int) []float64 {
	first := int(ws.front.First) + column*kernel.Lanes
	return ws.inverse[first:min(first+kernel.Lanes, int(ws.next.First))]
}

// subtractEarlier applies the block's earlier pivots to a column of tiles in some bands.
func (ws *workspace) subtractEarlier(column, from, to int) {
	if column == ws.from {
		return
	}
	var p kernel.Product
	p.B, p.Layout.Stride, p.AStride = ws.other.scaledAt(column, ws.from), ws.stride, ws.stride
	p.Tiles, p.Depth = 1, (column-ws.from)*kernel.Lanes
	for band := from; band < to; band += kernel.Group {
		p.C, p.A, p.Bands = ws.panelAt(band, column), ws.panelAt(band, ws.from), min(kernel.Group, to-band)
		ws.kernels.Update(&p)
	}
}

func (ws *workspace) factorizeDiagonal(column int) bool {
	if ws.other != ws {
		return ws.factorizeDiagonals(column)
	}
	tile, scaled := (*[kernel.Tile]float64)(ws.panelAt(column, column)), (*[kernel.Tile]float64)(ws.scaledAt(column, column))
	inverse, first := ws.inverseAt(column), ws.front.First+int32(column*kernel.Lanes)
	for k := 0; k < len(inverse); k++ {
		stop := ws.kernels.Diagonal(scaled, tile, inverse, k, max(ws.rule.Threshold, tinyPivot))
		negative := 0
		for _, value := range inverse[k:stop] {
			negative += int(math.Float64bits(value) >> 63)
		}
		if ws.negative += negative; negative > 0 && ws.rule.Definite {
			for inverse[k] > 0 {
				k++
			}
			ws.refuse(ws.index, first+int32(k), scaled[k*kernel.Lanes+k])
			return false
		}
		if k = stop; k < len(inverse) {
			if !ws.replace(&tile[k*kernel.Lanes+k], first+int32(k)) {
				return false
			}
			kernel.Pivot(scaled, tile, inverse, k)
		}
	}
	return true
}

// replace deals with a pivot that is too small or not finite, and reports whether it could.
func (ws *workspace) replace(pivot *float64, column int32) bool {
	if ws.rule.Replacement == 0 || math.IsNaN(*pivot) || math.IsInf(*pivot, 0) {
		ws.refuse(ws.index, column, *pivot)
		return false
	}
	ws.replaced++
	if *pivot = ws.rule.Replacement; int(ws.plan.Perm[column]) >= ws.rule.Positive {
		*pivot = -*pivot
	}
	return true
}

// eliminate turns a column of tiles in some bands into L.
func (ws *workspace) eliminate(column, from, to int) {
	if from == to {
		return
	}
	var e kernel.Elimination
	e.Panel, e.Scaled = ws.panelAt(from, column), ws.scaledAt(from, column)
	e.Diagonal, e.Inverse = ws.other.scaledAt(column, column), ws.inverseAt(column)
	e.PanelStride, e.ScaledStride, e.Bands = ws.stride, ws.scaledLen, to-from
	ws.kernels.Eliminate(&e)
}

// depth is the number of pivots in the current block.
func (ws *workspace) depth() int {
	return min(ws.to*kernel.Lanes, int(ws.front.Width)) - ws.from*kernel.Lanes
}

func (ws *workspace) inSingle() bool { return ws.rule.Single && ws.bands >= largeBands }

// narrow readies the current block of pivots in some bands for an update in single precision.
func (ws *workspace) narrow(from, to int) {
	var n kernel.Narrowing
	n.Panel, n.Scaled = ws.panelAt(from, ws.from), ws.scaledAt(from, ws.from)
	n.PanelStride, n.ScaledStride, n.Bands, n.Depth = ws.stride, ws.scaledLen, to-from, ws.depth()
	ws.kernels.Narrow(&n)
}

// updateBands applies the current block of pivots to all that lies to its right in some bands.
func (ws *workspace) updateBands(from, to int) {
	var p kernel.Product
	p.AStride, p.BStride, p.Depth = ws.stride, ws.scaledLen, ws.depth()
	if ws.to < ws.pivotBands {
		ws.updateTrapezoid(&p, ws.panel[ws.to*kernel.Tile:], kernel.Layout{Stride: ws.stride}, 0, from, to, ws.to, ws.pivotBands)
	}
	if from = max(from, ws.pivotBands); from >= to {
		return
	}
	// The first block overwrites the update, which saves clearing it.
	p.Overwrite = ws.from == 0
	ws.updateTrapezoid(&p, ws.own, kernel.Triangle(), ws.pivotBands, from, to, ws.pivotBands, ws.bands)
	if p.Overwrite {
		ws.addChildren(from, to, false)
	}
}

// updateTrapezoid updates the tiles on and below the diagonal in bands from..to and
// columns left..right. The target begins at column left of the front's band origin.
func (ws *workspace) updateTrapezoid(p *kernel.Product, target []float64, layout kernel.Layout, origin, from, to, left, right int) {
	for end := to; end > from; end -= kernel.Group {
		// The group's first band takes the rectangle; each later one adds a step of the staircase.
		column := left
		for band := max(from, end-kernel.Group); band < end && column < right; band++ {
			p.C, p.Layout = target[layout.Start(band-origin)+(column-left)*kernel.Tile:], layout.From(band-origin)
			p.A, p.B = ws.panelAt(band, ws.from), ws.other.scaledAt(column, ws.from)
			p.Bands, p.Tiles = end-band, min(band+1, right)-column
			if ws.inSingle() {
				p.A, p.AStride = ws.scaledAt(band, ws.from)[p.Depth*kernel.Lanes/2:], ws.scaledLen
				ws.kernels.UpdateSingle(p)
			} else {
				ws.kernels.Update(p)
			}
			column += p.Tiles
		}
	}
}
