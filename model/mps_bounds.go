package model

import (
	"math"
	"strings"

	"github.com/saddle/saddle/internal/base/text"
)

type mpsColumn struct {
	integer, semicontinuous bool
	bounded, hasLower       bool // by a line of BOUNDS
}

// readBound reads: type, set, column, value. The set may be left out, and some types take no value.
func (r *mpsReader) readBound(fields [][]byte) error {
	kind, fields := strings.ToUpper(string(fields[0])), fields[1:]
	var valueField []byte
	switch kind {
	case "LO", "UP", "FX", "LI", "UI":
		if len(fields) < 2 {
			return r.errorf("a bound of type %s takes a set, a column and a value", kind)
		}
		fields, valueField = fields[:len(fields)-1], fields[len(fields)-1]
	case "FR", "MI", "PL", "BV", "SC", "SI":
		if r.endsInValue(fields) {
			fields, valueField = fields[:len(fields)-1], fields[len(fields)-1]
		}
	default:
		return r.errorf("%.40q is not a type of bound; give LO, UP, FX, FR, MI, PL, BV, LI, UI, SC or SI", kind)
	}
	if len(fields) != 1 && len(fields) != 2 {
		return r.errorf("a line of BOUNDS takes a type, a set, a column and a value")
	}
	value, err := math.Inf(1), error(nil)
	if valueField != nil {
		value, err = r.number(valueField)
	}
	if err != nil || len(fields) == 2 && !r.inFirstSet(fields[0]) {
		return err
	}
	if len(fields) == 1 && r.sets[r.section] == string(fields[0]) {
		if _, isColumn := lookUp(r.columnIndex, fields[0]); !isColumn {
			return r.errorf("this bound names its set but no column; add the column")
		}
	}
	j, err := r.column(fields[len(fields)-1])
	if err != nil {
		return err
	}
	r.setBound(kind, j, value)
	if math.IsInf(r.q.Lower[j], 1) || math.IsInf(r.q.Upper[j], -1) {
		return r.errorf("no number meets a bound %s of %v; give a finite one", kind, value)
	}
	return nil
}

// endsInValue tells "column value" and "set column value" from "set column".
func (r *mpsReader) endsInValue(fields [][]byte) bool {
	if len(fields) != 2 {
		return len(fields) == 3
	}
	_, firstIsColumn := lookUp(r.columnIndex, fields[0])
	_, secondIsColumn := lookUp(r.columnIndex, fields[1])
	_, notNumber := text.ParseFloat(string(fields[1]))
	return firstIsColumn && !secondIsColumn && notNumber == nil
}

func (r *mpsReader) setBound(kind string, j int, value float64) {
	column, lower, upper := &r.columns[j], &r.q.Lower[j], &r.q.Upper[j]
	switch kind {
	case "LO", "LI":
		*lower, column.hasLower = orInfinite(value, -1), true
	case "UP", "UI", "SC", "SI":
		*upper = orInfinite(value, 1)
	case "FX":
		*lower, *upper, column.hasLower = value, value, true
	case "FR":
		*lower, *upper, column.hasLower = math.Inf(-1), math.Inf(1), true
	case "MI":
		*lower, column.hasLower = math.Inf(-1), true
	case "PL":
		*upper = math.Inf(1)
	case "BV": // Gurobi writes it after the bounds that fix a binary variable
		*lower, *upper, column.hasLower = max(*lower, 0), min(*upper, 1), true
	}
	column.bounded = true
	column.integer = column.integer || kind == "LI" || kind == "UI" || kind == "BV" || kind == "SI"
	column.semicontinuous = column.semicontinuous || kind == "SC" || kind == "SI"
}

// relaxColumns applies the defaults that depend on the whole of BOUNDS, and drops what is discrete.
func (r *mpsReader) relaxColumns() {
	var integers, semicontinuous, negative int
	for j, column := range r.columns {
		lower, upper := &r.q.Lower[j], &r.q.Upper[j]
		if column.integer {
			if integers++; !column.bounded {
				*upper = 1
			}
		}
		if *upper < 0 && !column.hasLower {
			negative++
			*lower = math.Inf(-1)
		}
		if column.semicontinuous {
			semicontinuous++
			*lower, *upper = min(*lower, 0), max(*upper, 0)
		}
	}
	if integers > 0 {
		r.warnings.add("integrality is ignored: the model is solved as its continuous relaxation (integer variables: %d)", integers)
	}
	if semicontinuous > 0 {
		r.warnings.add("semicontinuous variables are relaxed to one interval that includes zero (variables: %d)", semicontinuous)
	}
	if negative > 0 {
		r.warnings.add("a negative upper bound with no lower bound makes the lower bound -infinity, not 0 (variables: %d)", negative)
	}
}
