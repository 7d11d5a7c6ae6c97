package frontal

import (
	"sort"

	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// assemblePanel sets some bands of the panel to the sum of the children's updates.
func (ws *workspace) assemblePanel(from, to int) {
	whole := min(to, max(from, ws.pivotBands-1))
	for band := from; band < whole; band++ {
		clear(ws.panel[band*ws.stride:][:(band+1)*kernel.Tile])
	}
	clear(ws.panel[whole*ws.stride : to*ws.stride])
	ws.addChildren(from, to, true)
}

// addChildren adds the children's updates to some bands of the panel, or else of the update.
func (ws *workspace) addChildren(from, to int, toPanel bool) {
	var e kernel.Extension
	if toPanel {
		e.Target, e.Layout = ws.panel, kernel.Layout{Stride: ws.stride}
	} else {
		e.Target, e.Layout, e.Origin = ws.own, kernel.Triangle(), ws.pivotBands
	}
	fronts := ws.plan.Fronts
	for c := ws.front.Child; c != symbolic.None; c = fronts[c].Sibling {
		child := &fronts[c]
		if e.From, e.To = 0, int(child.Inherited); !toPanel {
			e.From, e.To = e.To, int(child.Rows)
		}
		pieces := ws.plan.Pieces[child.Piece:fronts[c+1].Piece]
		if to < ws.bands {
			pieces = pieces[:piecesBefore(pieces, to)]
		}
		if from > 0 {
			pieces = pieces[piecesBefore(pieces, from):]
		}
		if len(pieces) > 0 && e.From < e.To {
			e.Source, e.Positions, e.Pieces = ws.updateOf(c), ws.plan.Positions[child.Row:], pieces
			ws.kernels.Extend(&e)
		}
	}
}

// piecesBefore counts the pieces that go to bands before the given one.
func piecesBefore(pieces []kernel.Piece, band int) int {
	return sort.Search(len(pieces), func(k int) bool { return int(pieces[k].Band) >= band })
}

// addEntries adds the matrix's own entries to the panel.
func (ws *workspace) addEntries() {
	var s kernel.Scattering
	s.Panel, s.Targets = ws.panel, ws.plan.Targets[ws.front.Entry:ws.next.Entry]
	s.Values, s.Sources = ws.matrix, ws.plan.Sources[ws.front.Entry:ws.next.Entry+kernel.Lookahead]
	ws.kernels.Scatter(&s)
}

// pack stores the panel in L.
func (ws *workspace) pack() {
	var p kernel.Packing
	p.Supernodes, p.Values = ws.plan.Supernodes[ws.front.Supernode:ws.next.Supernode], ws.values[ws.front.Value:ws.next.Value]
	p.Panel, p.Offsets = ws.panel, ws.plan.Offsets[ws.front.Index:ws.next.Index]
	ws.kernels.Pack(&p)
}

// packColumns stores in L the strips that begin in some columns of the panel.
func (ws *workspace) packColumns(from, to int) {
	values, offsets := ws.values[ws.front.Value:], ws.plan.Offsets[ws.front.Index:]
	column := 0
	for _, node := range ws.plan.Supernodes[ws.front.Supernode:ws.next.Supernode] {
		width, height := int(node.Width), int(node.Height)
		first, end := wholeStrips(max(0, from-column)), min(width, wholeStrips(to-column))
		if first < end {
			ws.kernels.Pack(&kernel.Packing{
				Supernodes: []kernel.Supernode{{Width: int32(end - first), Height: int32(height - first)}},
				Values:     values[kernel.Entries(first, height):], Panel: ws.panel[kernel.Lanes*(column+first):], Offsets: offsets[first:height],
			})
		}
		values, offsets, column = values[kernel.Entries(width, height):], offsets[height:], column+width
	}
}

func wholeStrips(columns int) int { return (columns + kernel.Strip - 1) &^ (kernel.Strip - 1) }
