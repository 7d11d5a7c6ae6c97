package model

import (
	"bytes"
	"math"
	"strings"

	"github.com/saddle/saddle/internal/base/text"
)

// The indices of rows of type N.
const (
	mpsObjective = -1
	mpsDropped   = -2
)

type mpsRow struct {
	kind            byte // 'E', 'L' or 'G'
	ranged          bool
	rightSide, span float64
}

func (r *mpsReader) readSense(fields [][]byte) error {
	r.commentSaysMax = false
	switch sense := strings.ToUpper(string(bytes.Join(fields, []byte(" ")))); sense {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		r.q.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		r.q.Maximize = false
	default:
		return r.errorf("OBJSENSE takes MIN or MAX, not %.40q", sense)
	}
	return nil
}

func (r *mpsReader) readObjectiveName(fields [][]byte) error {
	if len(r.rowIndex) > 0 {
		return r.errorf("OBJNAME comes after ROWS; move it before")
	}
	r.objective = text.String(fields[0])
	return nil
}

func (r *mpsReader) readRow(fields [][]byte) error {
	if len(fields) != 2 {
		return r.errorf("a line of ROWS takes a type and a name")
	}
	kind, name := strings.ToUpper(string(fields[0])), text.String(fields[1])
	if _, taken := r.rowIndex[name]; taken {
		return r.errorf("row %.40q is declared twice; rename one", name)
	}
	switch {
	case kind == "N" && (r.objective == "" || r.objective == name):
		r.objective, r.rowIndex[name] = name, mpsObjective
	case kind == "N":
		r.rowIndex[name] = mpsDropped
	case kind == "E" || kind == "L" || kind == "G":
		r.rowIndex[name] = len(r.rows)
		r.rows, r.q.RowNames = append(r.rows, mpsRow{kind: kind[0]}), append(r.q.RowNames, name)
	default:
		return r.errorf("%.40q is not a type of row; give N, E, L or G", kind)
	}
	return r.limits.check(0, len(r.rows), 0)
}

func isMarker(fields [][]byte) bool {
	return len(fields) >= 3 && bytes.EqualFold(fields[len(fields)-2], []byte("'MARKER'"))
}

func (r *mpsReader) readColumn(fields [][]byte) error {
	if isMarker(fields) {
		return r.readMarker(strings.ToUpper(string(fields[len(fields)-1])))
	}
	j := r.declareColumn(fields[0])
	if err := r.limits.check(len(r.columns), 0, r.q.Jacobian.Len()); err != nil {
		return err
	}
	return r.pairs(fields[1:], func(i int, field []byte) error {
		value, err := r.coefficient(field)
		if i == mpsObjective {
			r.q.Gradient[j] += value
		} else if i != mpsDropped {
			r.q.Jacobian.Add(i, j, value)
		}
		return err
	})
}

func (r *mpsReader) readMarker(marker string) error {
	if marker != "'INTORG'" && marker != "'INTEND'" {
		return r.errorf("a smooth solver cannot honour the marker %.40q; only 'INTORG' and 'INTEND' are read", marker)
	}
	r.inIntegers = marker == "'INTORG'"
	return nil
}

func (r *mpsReader) declareColumn(field []byte) int {
	q := &r.q
	if last := len(q.Names) - 1; last >= 0 && q.Names[last] == string(field) {
		return last
	}
	name := text.String(field)
	j, ok := r.columnIndex[name]
	if !ok {
		j = len(r.columns)
		r.columnIndex[name] = j
		r.columns = append(r.columns, mpsColumn{integer: r.inIntegers})
		q.Names, q.Gradient = append(q.Names, name), append(q.Gradient, 0)
		q.Lower, q.Upper = append(q.Lower, 0), append(q.Upper, math.Inf(1))
	}
	return j
}

// setPairs is pairs for a line that may start with the name of a set.
func (r *mpsReader) setPairs(fields [][]byte, use func(row int, value []byte) error) error {
	if len(fields)%2 == 1 {
		if !r.inFirstSet(fields[0]) {
			use = func(int, []byte) error { return nil }
		}
		fields = fields[1:]
	}
	return r.pairs(fields, use)
}

func (r *mpsReader) readRightSide(fields [][]byte) error {
	return r.setPairs(fields, func(i int, field []byte) (err error) {
		if i == mpsObjective {
			var value float64
			value, err = r.coefficient(field)
			r.q.Constant = 0 - value // it stands on the other side
		} else if i != mpsDropped {
			r.rows[i].rightSide, err = r.number(field)
		}
		return err
	})
}

func (r *mpsReader) readRange(fields [][]byte) error {
	return r.setPairs(fields, func(i int, field []byte) (err error) {
		if i >= 0 {
			r.rows[i].ranged = true
			r.rows[i].span, err = r.number(field)
		}
		return err
	})
}

func (row mpsRow) bounds() (lower, upper float64) {
	span := math.Inf(1)
	if row.ranged || row.kind == 'E' {
		span = math.Abs(row.span)
	}
	if row.kind == 'L' || row.kind == 'E' && row.span < 0 {
		return row.rightSide - span, row.rightSide
	}
	return row.rightSide, row.rightSide + span
}

func (r *mpsReader) finish() error {
	q := &r.q
	if len(r.columns) == 0 {
		return r.errorf("the file has no columns; list them in COLUMNS")
	}
	if r.objective != "" && r.rowIndex[r.objective] != mpsObjective {
		return r.errorf("OBJNAME gives %.40q, which is not a row of type N", r.objective)
	}
	q.Variables, q.Rows = len(r.columns), len(r.rows)
	q.RowLower, q.RowUpper = make([]float64, q.Rows), make([]float64, q.Rows)
	for i, row := range r.rows {
		lower, upper := row.bounds()
		q.RowLower[i], q.RowUpper[i] = orInfinite(lower, -1), orInfinite(upper, 1)
	}
	r.relaxColumns()
	if len(r.unlisted) > 0 {
		listed := q.Names[:min(r.columnIndex[r.unlisted[0]], mostSuggested)]
		r.warnings.add("a name that COLUMNS lacks, such as %.40q, is taken for one more variable (variables: %d)%s",
			r.unlisted[0], len(r.unlisted), suggestion(r.unlisted[0], listed))
	}
	if q.Constant != 0 {
		r.warnings.add("the objective's constant is %g, minus its entry in RHS, as HiGHS, CPLEX and Gurobi read it; GLPK means %g", q.Constant, -q.Constant)
	}
	if r.commentSaysMax && !q.Maximize {
		r.warnings.add("the objective is minimised, as *SENSE:Maximize is only a comment; to maximise it, add the line OBJSENSE MAX")
	}
	return r.limits.check(q.Variables, q.Rows, q.entries())
}
