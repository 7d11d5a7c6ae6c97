package model

import "slices"

// mpsSquares is the section of second-order terms that is being read.
type mpsSquares struct {
	row     int // or mpsObjective, or mpsDropped
	entries SparseMatrix
	lines   []int32 // of each entry
}

func (r *mpsReader) startSquares(rowName string) (err error) {
	r.squares.row = mpsObjective
	switch {
	case rowName != "":
		r.squares.row, err = r.row([]byte(rowName))
	case r.section == "QCMATRIX":
		err = r.errorf("QCMATRIX takes the name of its row")
	}
	return err
}

// readSquare reads a column, then one or two pairs of a column and a value.
func (r *mpsReader) readSquare(fields [][]byte) error {
	if len(fields) != 3 && len(fields) != 5 {
		return r.errorf("a line of %s takes two columns and a value", r.section)
	}
	i, err := r.column(fields[0])
	if err != nil {
		return err
	}
	for pair := range slices.Chunk(fields[1:], 2) {
		j, err := r.column(pair[0])
		if err != nil {
			return err
		}
		value, err := r.coefficient(pair[1])
		if err != nil {
			return err
		}
		r.squares.entries.Add(i, j, value)
		r.squares.lines = append(r.squares.lines, int32(r.line))
		r.squareEntries++
	}
	return r.limits.check(0, 0, r.squareEntries)
}

// endSquares turns the section just read, if any, into an upper triangle of a Hessian.
func (r *mpsReader) endSquares() error {
	b, row := r.squares.entries, r.squares.row
	if b.Len() == 0 {
		return nil
	}
	// QMATRIX lists all of Q in ½xᵀQx, QCMATRIX all of Q in xᵀQx, and the others one triangle in ½xᵀQx.
	diagonal, offDiagonal := 1.0, 1.0
	switch above, below := b.sides(); r.section {
	case "QMATRIX", "QCMATRIX":
		if r.section == "QMATRIX" {
			offDiagonal = 0.5
		} else {
			diagonal = 2
		}
		if above != below {
			r.warnings.add("%s lists one triangle, and the other is taken as zero; if it is the mirror image, list that too", r.section)
		}
	default:
		if above && below {
			if err := r.checkListedOnce(); err != nil {
				return err
			}
		}
	}
	for k := range b.Values {
		if b.Row[k], b.Col[k] = b.unordered(int32(k)); b.Row[k] == b.Col[k] {
			b.Values[k] *= diagonal
		} else {
			b.Values[k] *= offDiagonal
		}
	}
	r.addHessian(row, b)
	r.squares = mpsSquares{}
	return nil
}

func (r *mpsReader) addHessian(row int, b SparseMatrix) {
	switch h := &r.q.Hessian; {
	case row >= 0:
		r.q.QuadraticRows = append(r.q.QuadraticRows, QuadraticRow{Row: row, Hessian: b})
	case row == mpsObjective && h.Len() == 0:
		*h = b
	case row == mpsObjective:
		h.Row, h.Col, h.Values = append(h.Row, b.Row...), append(h.Col, b.Col...), append(h.Values, b.Values...)
	}
}

// checkListedOnce refuses an entry that comes with its mirror image, as the pair would count double.
func (r *mpsReader) checkListedOnce() error {
	b := r.squares.entries
	for run := range b.mirrorImages(&r.meter) {
		for _, k := range run {
			if b.Row[k] != b.Row[run[0]] {
				return r.errorAt(int(r.squares.lines[k]), "%s lists one triangle, but this entry mirrors line %d; drop one, or call the section QMATRIX",
					r.section, r.squares.lines[run[0]])
			}
		}
	}
	return nil
}
