package pivoting

import (
	"math"

	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// piecesPerCheck is how much of an update is added between two looks at the context.
const piecesPerCheck = 64

// place is where an entry of the matrix goes in its front, if that inherits no delayed column.
type place struct{ row, column int32 }

func placeEntries(places []place, p *symbolic.Plan) {
	for i := range p.Len() {
		front := &p.Fronts[i]
		stride := uint32(front.Stride())
		for k := front.Entry; k < p.Fronts[i+1].Entry; k++ {
			band, rest := p.Targets[k]/stride, p.Targets[k]%stride
			places[k] = place{row: unpadded(front, int32(band*lanes+rest%lanes)), column: int32(rest / lanes)}
		}
	}
}

// unpadded turns a position of the plan, which pads the pivots to whole bands, into a row of the front.
func unpadded(front *symbolic.Front, position int32) int32 {
	if position < front.Width {
		return position
	}
	return position - int32(front.PivotBands()*lanes) + front.Width
}

// assemble sets the front to the sum of the matrix's entries and the children's updates.
func (ws *workspace) assemble(index int32) bool {
	for band := range ws.bands {
		if band%piecesPerCheck == piecesPerCheck-1 && ws.stopped() {
			return false
		}
		clear(ws.front[band*ws.stride:][:(band+1)*kernel.Tile])
	}
	clear(ws.mass)
	planned := &ws.plan.Fronts[index]
	inherited := ws.candidates - int(planned.Width)
	// A row with no diagonal, such as a constraint, gets one from products of its other
	// entries. Once those have cancelled, it is noise on the scale of the whole row.
	copy(ws.mass[inherited:ws.candidates], ws.rowMax[planned.First:])
	for k := planned.Entry; k < ws.plan.Fronts[index+1].Entry; k++ {
		i, j := inherited+int(ws.places[k].row), inherited+int(ws.places[k].column)
		value := ws.matrix[ws.plan.Sources[k]]
		ws.front[ws.at(i, j)] = value
		if i == j && value != 0 {
			ws.mass[i] = math.Abs(value)
		}
	}
	next := 0
	for c := planned.Child; c != symbolic.None; c = ws.plan.Fronts[c].Sibling {
		child := &ws.blocks[c]
		copy(ws.rows[next:], child.rows[child.pivots:][:child.delayed])
		if !ws.addUpdate(child, ws.placeRows(c, planned, next)) {
			return false
		}
		next += child.delayed
		if !ws.isRoot[c] {
			ws.top, child.update = ws.top-len(child.update), nil
		}
	}
	return true
}

// placeRows returns the row of this front for each row of a child's update, whose delayed columns go
// to the rows from next on. The update begins on a band, so its first few rows may be spent pivots.
func (ws *workspace) placeRows(c int32, planned *symbolic.Front, next int) []int32 {
	child, below := &ws.blocks[c], &ws.plan.Fronts[c]
	positions := ws.positions[:child.pivots%lanes]
	clear(positions)
	for k := range child.delayed {
		positions = append(positions, int32(next+k))
	}
	inherited := int32(ws.candidates) - planned.Width
	for _, position := range ws.plan.Positions[below.Row:][:below.Rows] {
		positions = append(positions, inherited+unpadded(planned, position))
	}
	ws.positions = positions
	return positions
}

func (ws *workspace) addUpdate(child *block, positions []int32) bool {
	spent := child.pivots % lanes
	mass := child.update[kernel.Triangle().Start(kernel.Bands(len(positions))):]
	pieces := ws.pieces[:0]
	for i := spent; i < len(positions); i++ {
		position := positions[i]
		ws.mass[position] += mass[i]
		if band := position / lanes; i == spent || i%lanes == 0 || band != pieces[len(pieces)-1].Band {
			pieces = append(pieces, kernel.Piece{First: int32(i), Band: band})
		}
		last := &pieces[len(pieces)-1]
		last.End, last.Mask = int32(i+1), last.Mask|1<<(position%lanes)
	}
	ws.pieces = pieces
	var e kernel.Extension
	e.Target, e.Layout.Stride = ws.front, ws.stride
	e.Source, e.Positions, e.From, e.To = child.update, positions, spent, len(positions)
	for len(pieces) > 0 {
		n := min(len(pieces), piecesPerCheck)
		e.Pieces, pieces = pieces[:n], pieces[n:]
		ws.kernels.Extend(&e)
		if len(pieces) > 0 && ws.stopped() {
			return false
		}
	}
	return true
}
