package kernel

import "math/bits"

// Piece is a run of rows within one band of a triangle that all go to the same
// band of a larger matrix.
type Piece struct {
	First, End int32  // the rows of the source
	Band       int32  // of the destination
	Mask       uint32 // the lanes that they go to
}

// AppendPieces cuts into pieces the rows that go to the increasing positions.
func AppendPieces(pieces []Piece, positions []int32) []Piece {
	for i, position := range positions {
		if band := position / Lanes; i%Lanes == 0 || band != pieces[len(pieces)-1].Band {
			pieces = append(pieces, Piece{First: int32(i), Band: band})
		}
		last := &pieces[len(pieces)-1]
		last.End, last.Mask = int32(i+1), last.Mask|1<<(position%Lanes)
	}
	return pieces
}

// Extension describes adding part of a triangle to a larger matrix: entry
// (i, j) goes to (Positions[i], Positions[j]). Entries just above the diagonal
// may be carried along; they land above the diagonal.
type Extension struct {
	Target    []float64
	Source    []float64 // in the layout of Triangle, followed by Lanes readable entries
	Positions []int32
	Pieces    []Piece // the rows to add; at least one
	Layout    Layout  // of Target
	Origin    int     // the band, and the tile within a band, at which Target begins
	From, To  int     // the columns to add
}

// Extend computes an extension. It trusts the positions to lie within Target.
func (s Set) Extend(e *Extension) {
	last := int(e.Pieces[len(e.Pieces)-1].First) / Lanes
	// Bounds checks, which must not read: what follows the triangle may be another thread's, and the kernels mask it out.
	_, _ = &e.Source[Triangle().Start(last+1)+Lanes-1], &e.Positions[e.To-1]
	s.extend(e)
}

func extendPlain(e *Extension) {
	for _, piece := range e.Pieces {
		first, end := int(piece.First), min(int(piece.End), e.To)
		if end <= e.From {
			continue
		}
		source := e.Source[Triangle().Start(first/Lanes)+Lanes*e.From+first%Lanes:]
		start := e.Layout.Start(int(piece.Band)-e.Origin) - e.Origin*Tile
		for mask := piece.Mask; mask != 0; mask, source = mask&(mask-1), source[1:] {
			row := start + bits.TrailingZeros32(mask)
			for j, position := range e.Positions[e.From:end] {
				e.Target[row+Lanes*int(position)] += source[Lanes*j]
			}
		}
	}
}
