package frontal

import (
	"math"

	"github.com/saddle/saddle/sparse/internal/kernel"
)

// tinyPivot is the smallest normal number. The inverse of anything less may overflow.
const tinyPivot = 0x1p-1022

// factorizeBlock eliminates the current block of pivots from the bands before
// end, a column of tiles at a time. It reports whether every pivot was accepted.
func (d *desk) factorizeBlock(end int) bool {
	for column := d.from; column < d.to; column++ {
		d.subtractEarlier(column, column, end)
		if !d.factorizeDiagonal(column) {
			return false
		}
		d.eliminate(column, column+1, end)
	}
	return true
}

func (d *desk) panelAt(band, column int) []float64 {
	return d.panel[band*d.stride+column*kernel.Tile:]
}

func (d *desk) scaledAt(band, column int) []float64 {
	return d.scaled[band*d.scaledLen+(column-d.from)*kernel.Tile:]
}

// inverseAt is the part of D⁻¹ that belongs to a column of tiles.
func (d *desk) inverseAt(column int) []float64 {
	first := int(d.front.First) + column*kernel.Lanes
	return d.inverse[first:min(first+kernel.Lanes, int(d.next.First))]
}

// subtractEarlier applies the block's earlier pivots to a column of tiles in some bands.
func (d *desk) subtractEarlier(column, from, to int) {
	if column == d.from {
		return
	}
	var p kernel.Product
	p.B, p.Layout.Stride, p.AStride = d.scaledAt(column, d.from), d.stride, d.stride
	p.Tiles, p.Depth = 1, (column-d.from)*kernel.Lanes
	for band := from; band < to; band += kernel.Group {
		p.C, p.A, p.Bands = d.panelAt(band, column), d.panelAt(band, d.from), min(kernel.Group, to-band)
		d.kernels.Update(&p)
	}
}

func (d *desk) factorizeDiagonal(column int) bool {
	tile, scaled := (*[kernel.Tile]float64)(d.panelAt(column, column)), (*[kernel.Tile]float64)(d.scaledAt(column, column))
	inverse, first := d.inverseAt(column), d.front.First+int32(column*kernel.Lanes)
	for k := 0; k < len(inverse); k++ {
		stop := d.kernels.Diagonal(scaled, tile, inverse, k, max(d.rule.Threshold, tinyPivot))
		negative := 0
		for _, value := range inverse[k:stop] {
			negative += int(math.Float64bits(value) >> 63)
		}
		if d.negative += negative; negative > 0 && d.rule.Definite {
			for inverse[k] > 0 {
				k++
			}
			d.refuse(d.index, first+int32(k), scaled[k*kernel.Lanes+k])
			return false
		}
		if k = stop; k < len(inverse) {
			if !d.replace(&tile[k*kernel.Lanes+k], first+int32(k)) {
				return false
			}
			kernel.Pivot(scaled, tile, inverse, k)
		}
	}
	return true
}

// replace deals with a pivot that is too small or not finite, and reports whether it could.
func (d *desk) replace(pivot *float64, column int32) bool {
	if d.rule.Replacement == 0 || math.IsNaN(*pivot) || math.IsInf(*pivot, 0) {
		d.refuse(d.index, column, *pivot)
		return false
	}
	d.replaced++
	if *pivot = d.rule.Replacement; int(d.plan.Perm[column]) >= d.rule.Positive {
		*pivot = -*pivot
	}
	return true
}

// eliminate turns a column of tiles in some bands into L.
func (d *desk) eliminate(column, from, to int) {
	if from == to {
		return
	}
	var e kernel.Elimination
	e.Panel, e.Scaled = d.panelAt(from, column), d.scaledAt(from, column)
	e.Diagonal, e.Inverse = d.scaledAt(column, column), d.inverseAt(column)
	e.PanelStride, e.ScaledStride, e.Bands = d.stride, d.scaledLen, to-from
	d.kernels.Eliminate(&e)
}

// depth is the number of pivots in the current block.
func (d *desk) depth() int { return min(d.to*kernel.Lanes, int(d.front.Width)) - d.from*kernel.Lanes }

func (d *desk) inSingle() bool { return d.rule.Single && d.bands >= largeBands }

// narrow readies the current block of pivots in some bands for an update in single precision.
func (d *desk) narrow(from, to int) {
	var n kernel.Narrowing
	n.Panel, n.Scaled = d.panelAt(from, d.from), d.scaledAt(from, d.from)
	n.PanelStride, n.ScaledStride, n.Bands, n.Depth = d.stride, d.scaledLen, to-from, d.depth()
	d.kernels.Narrow(&n)
}

// updateBands applies the current block of pivots to all that lies to its right in some bands.
func (d *desk) updateBands(from, to int) {
	var p kernel.Product
	p.AStride, p.BStride, p.Depth = d.stride, d.scaledLen, d.depth()
	if d.to < d.pivotBands {
		d.updateTrapezoid(&p, d.panel[d.to*kernel.Tile:], kernel.Layout{Stride: d.stride}, 0, from, to, d.to, d.pivotBands)
	}
	if from = max(from, d.pivotBands); from >= to {
		return
	}
	// The first block overwrites the update, which saves clearing it.
	p.Overwrite = d.from == 0
	d.updateTrapezoid(&p, d.own, kernel.Triangle(), d.pivotBands, from, to, d.pivotBands, d.bands)
	if p.Overwrite {
		d.addChildren(from, to, false)
	}
}

// updateTrapezoid updates the tiles on and below the diagonal in bands from..to and
// columns left..right. The target begins at column left of the front's band origin.
func (d *desk) updateTrapezoid(p *kernel.Product, target []float64, layout kernel.Layout, origin, from, to, left, right int) {
	for end := to; end > from; end -= kernel.Group {
		// The group's first band takes the rectangle; each later one adds a step of the staircase.
		column := left
		for band := max(from, end-kernel.Group); band < end && column < right; band++ {
			p.C, p.Layout = target[layout.Start(band-origin)+(column-left)*kernel.Tile:], layout.From(band-origin)
			p.A, p.B = d.panelAt(band, d.from), d.scaledAt(column, d.from)
			p.Bands, p.Tiles = end-band, min(band+1, right)-column
			if d.inSingle() {
				p.A, p.AStride = d.scaledAt(band, d.from)[p.Depth*kernel.Lanes/2:], d.scaledLen
				d.kernels.UpdateSingle(p)
			} else {
				d.kernels.Update(p)
			}
			column += p.Tiles
		}
	}
}
