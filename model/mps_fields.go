package model

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/saddle/saddle/internal/base/text"
)

// splitFree appends the words of line to dst.
func splitFree(dst [][]byte, line []byte) [][]byte {
	for at := 0; at < len(line); at++ {
		if line[at] <= ' ' {
			continue
		}
		from := at
		for at < len(line) && line[at] > ' ' {
			at++
		}
		dst = append(dst, line[from:at])
	}
	return dst
}

// splitFixed appends the fields of a fixed-form line that are not blank.
// An editor lines up accented names by character, and a C program by byte.
func splitFixed(dst [][]byte, line []byte) (fields [][]byte, ok bool) {
	if fields, ok = cutColumns(dst, line, advanceRunes); ok {
		return fields, true
	}
	return cutColumns(dst, line, func(rest []byte, n int) int { return min(n, len(rest)) })
}

// cutColumns cuts line into the six fields, and fails if a gap between two is not blank.
func cutColumns(dst [][]byte, line []byte, advance func(rest []byte, n int) int) ([][]byte, bool) {
	// A number may overflow its twelve columns into the gap that follows.
	for _, field := range [...]struct{ gap, width int }{{1, 2}, {1, 8}, {2, 8}, {2, 14}, {1, 8}, {2, 23}} {
		gap := advance(line, field.gap)
		if len(bytes.TrimLeft(line[:gap], " ")) > 0 {
			return nil, false
		}
		end := gap + advance(line[gap:], field.width)
		if value := bytes.TrimSpace(line[gap:end]); len(value) > 0 {
			dst = append(dst, value)
		}
		line = line[end:]
	}
	return dst, len(dst) > 0
}

// advanceRunes returns the length in bytes of the first n characters.
func advanceRunes(b []byte, n int) (length int) {
	for ; n > 0 && length < len(b); n-- {
		_, size := utf8.DecodeRune(b[length:])
		length += size
	}
	return length
}

// lookUp finds a name, without allocating if it is UTF-8.
func lookUp(index map[string]int, name []byte) (int, bool) {
	if i, ok := index[string(name)]; ok {
		return i, true
	}
	i, ok := index[text.String(name)]
	return i, ok
}

func (r *mpsReader) row(name []byte) (int, error) {
	if i, ok := lookUp(r.rowIndex, name); ok {
		return i, nil
	}
	missing, fix := text.String(name), "; add it there, or look for a missing field on this line"
	if len(r.rowIndex) <= mostSuggested {
		fix = cmp.Or(suggestion(missing, slices.Sorted(maps.Keys(r.rowIndex))), fix)
	}
	return 0, r.errorf("row %.40q is not declared in ROWS%s", missing, fix)
}

// column finds a column, or declares it: HiGHS and OR-Tools leave one that has no linear term out of COLUMNS.
func (r *mpsReader) column(name []byte) (int, error) {
	if j, ok := lookUp(r.columnIndex, name); ok {
		return j, nil
	}
	j := r.declareColumn(name)
	r.columns[j].integer = false // even if INTEND is missing
	r.unlisted = append(r.unlisted, r.q.Names[j])
	return j, r.limits.check(len(r.columns), 0, 0)
}

// number reads a value that may be infinite.
func (r *mpsReader) number(field []byte) (float64, error) {
	value, err := text.ParseFloat(string(field))
	if err != nil && !math.IsInf(value, 0) || math.IsNaN(value) {
		return 0, r.errorf("%.40q is not a number; write one like -1.5 or 2.5E-3", text.String(field))
	}
	return value, nil
}

func (r *mpsReader) coefficient(field []byte) (float64, error) {
	value, err := r.number(field)
	if math.IsInf(value, 0) {
		return 0, r.errorf("the coefficient %.40s is infinite; give a finite number", field)
	}
	return value, err
}

// orInfinite returns the infinity of the given sign for a bound that is as good as absent.
// MPS has no word for infinity, so writers put 1e20 or 1e30. A NaN comes of ∞ − ∞ in a range.
func orInfinite(bound float64, sign int) float64 {
	if bound*float64(sign) >= 1e20 || math.IsNaN(bound) {
		return math.Inf(sign)
	}
	return bound
}

// pairs hands each (row, value) of fields to use.
func (r *mpsReader) pairs(fields [][]byte, use func(row int, value []byte) error) error {
	if len(fields) != 2 && len(fields) != 4 {
		return r.errorf("a line of %s takes a name, then one or two pairs of a row and a value", r.section)
	}
	for ; len(fields) > 0; fields = fields[2:] {
		i, err := r.row(fields[0])
		if err != nil {
			return err
		}
		if err := use(i, fields[1]); err != nil {
			return err
		}
	}
	return nil
}

// inFirstSet says whether a line belongs to the first set that its section names. Only that one counts.
func (r *mpsReader) inFirstSet(name []byte) bool {
	first, ok := r.sets[r.section]
	if !ok {
		r.sets[r.section] = string(name)
	} else if first != string(name) {
		r.warnings.add("%s has several sets; only the first, %.40q, is used", r.section, text.String([]byte(first)))
		return false
	}
	return true
}
