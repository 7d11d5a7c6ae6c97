package frontal

import (
	"sort"

	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// assemblePanel sets some bands of the panel to the sum of the children's updates.
func (d *desk) assemblePanel(from, to int) {
	whole := min(to, max(from, d.pivotBands-1))
	for band := from; band < whole; band++ {
		clear(d.panel[band*d.stride:][:(band+1)*kernel.Tile])
	}
	clear(d.panel[whole*d.stride : to*d.stride])
	d.addChildren(from, to, true)
}

// addChildren adds the children's updates to some bands of the panel, or else of the update.
func (d *desk) addChildren(from, to int, toPanel bool) {
	var e kernel.Extension
	if toPanel {
		e.Target, e.Layout = d.panel, kernel.Layout{Stride: d.stride}
	} else {
		e.Target, e.Layout, e.Origin = d.own, kernel.Triangle(), d.pivotBands
	}
	fronts := d.plan.Fronts
	for c := d.front.Child; c != symbolic.None; c = fronts[c].Sibling {
		child := &fronts[c]
		if e.From, e.To = 0, int(child.Inherited); !toPanel {
			e.From, e.To = e.To, int(child.Rows)
		}
		pieces := d.plan.Pieces[child.Piece:fronts[c+1].Piece]
		if to < d.bands {
			pieces = pieces[:piecesBefore(pieces, to)]
		}
		if from > 0 {
			pieces = pieces[piecesBefore(pieces, from):]
		}
		if len(pieces) > 0 && e.From < e.To {
			e.Source, e.Positions, e.Pieces = d.updateOf(c), d.plan.Positions[child.Row:], pieces
			d.kernels.Extend(&e)
		}
	}
}

// piecesBefore counts the pieces that go to bands before the given one.
func piecesBefore(pieces []kernel.Piece, band int) int {
	return sort.Search(len(pieces), func(k int) bool { return int(pieces[k].Band) >= band })
}

// addEntries adds the matrix's own entries to the panel.
func (d *desk) addEntries() {
	var s kernel.Scattering
	s.Panel, s.Targets = d.panel, d.plan.Targets[d.front.Entry:d.next.Entry]
	s.Values, s.Sources = d.matrix, d.plan.Sources[d.front.Entry:d.next.Entry+kernel.Lookahead]
	d.kernels.Scatter(&s)
}

// pack stores the panel in L.
func (d *desk) pack() {
	var p kernel.Packing
	p.Supernodes, p.Values = d.plan.Supernodes[d.front.Supernode:d.next.Supernode], d.values[d.front.Value:d.next.Value]
	p.Panel, p.Offsets = d.panel, d.plan.Offsets[d.front.Index:d.next.Index]
	d.kernels.Pack(&p)
}

// packColumns stores in L the strips that begin in some columns of the panel.
func (d *desk) packColumns(from, to int) {
	values, offsets := d.values[d.front.Value:], d.plan.Offsets[d.front.Index:]
	column := 0
	for _, node := range d.plan.Supernodes[d.front.Supernode:d.next.Supernode] {
		width, height := int(node.Width), int(node.Height)
		first, end := wholeStrips(max(0, from-column)), min(width, wholeStrips(to-column))
		if first < end {
			d.kernels.Pack(&kernel.Packing{
				Supernodes: []kernel.Supernode{{Width: int32(end - first), Height: int32(height - first)}},
				Values:     values[kernel.Entries(first, height):], Panel: d.panel[kernel.Lanes*(column+first):], Offsets: offsets[first:height],
			})
		}
		values, offsets, column = values[kernel.Entries(width, height):], offsets[height:], column+width
	}
}

func wholeStrips(columns int) int { return (columns + kernel.Strip - 1) &^ (kernel.Strip - 1) }
