package interior

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/vector"
)

// FieldError reports input that does not describe a problem.
type FieldError struct {
	Field  string // such as "Lower[3]"
	Reason string // the cause and the fix
}

func (e *FieldError) Error() string { return "interior: " + e.Field + ": " + e.Reason }

// array is one vector of the input, with what it must satisfy.
type array struct {
	field    string
	values   []float64
	length   int
	optional bool
	infinity int // the sign of the infinity that it may hold, or 0
}

func (v array) check() error {
	if len(v.values) != v.length && (!v.optional || len(v.values) != 0) {
		return &FieldError{v.field, fmt.Sprintf("has %d values; give %d", len(v.values), v.length)}
	}
	for i, value := range v.values {
		if !vector.IsFinite(value) && (v.infinity == 0 || !math.IsInf(value, v.infinity)) {
			return &FieldError{fmt.Sprintf("%s[%d]", v.field, i), fmt.Sprintf("is %v; give a finite number", value)}
		}
		if -float64(v.infinity)*value >= form.NoBound {
			reason := fmt.Sprintf("is %v, which counts as infinite and so admits no value; give a bound under %g in size", value, form.NoBound)
			return &FieldError{fmt.Sprintf("%s[%d]", v.field, i), reason}
		}
	}
	return nil
}

func checkArrays(arrays []array) error {
	for _, v := range arrays {
		if err := v.check(); err != nil {
			return err
		}
	}
	return nil
}

func (d *Description) validate() error {
	if d == nil {
		return &FieldError{"Describe", "returned nil; return a Description"}
	}
	n, m := len(d.Start), len(d.RowLower)
	err := checkArrays([]array{
		{"Start", d.Start, n, false, 0},
		{"Lower", d.Lower, n, true, -1},
		{"Upper", d.Upper, n, true, 1},
		{"RowLower", d.RowLower, m, false, -1},
		{"RowUpper", d.RowUpper, m, false, 1},
		{"Duals.Row", d.Duals.Row, m, true, 0},
		{"Duals.Lower", d.Duals.Lower, n, true, 0},
		{"Duals.Upper", d.Duals.Upper, n, true, 0},
		{"Scales.Variables", d.Scales.Variables, n, true, 0},
		{"Scales.Rows", d.Scales.Rows, m, true, 0},
	})
	if err != nil {
		return err
	}
	if err := d.Jacobian.Check(m, n); err != nil {
		return &FieldError{"Jacobian", err.Error()}
	}
	if err := d.validateHessian(); err != nil {
		return err
	}
	if d.Supplies < 0 || d.Supplies > Hessians {
		return &FieldError{"Supplies", fmt.Sprintf("is %d; give Values, Gradients or Hessians", d.Supplies)}
	}
	return cmp.Or(d.Scales.validate(), d.validateParameters())
}

func (s Scales) validate() error {
	invalid := func(factor float64) bool { return !(factor >= 0 && factor <= math.MaxFloat64) }
	fault := func(field string, factor float64) error {
		return &FieldError{"Scales." + field, fmt.Sprintf("is %v; give a finite factor above 0, or 0 for none", factor)}
	}
	if j := slices.IndexFunc(s.Variables, invalid); j >= 0 {
		return fault(fmt.Sprintf("Variables[%d]", j), s.Variables[j])
	}
	if i := slices.IndexFunc(s.Rows, invalid); i >= 0 {
		return fault(fmt.Sprintf("Rows[%d]", i), s.Rows[i])
	}
	if invalid(s.Objective) {
		return fault("Objective", s.Objective)
	}
	return nil
}

func (d *Description) validateHessian() error {
	n, hidden := len(d.Start), d.HessianBorder
	if hidden < 0 || hidden > d.Hessian.Len() {
		return &FieldError{"HessianBorder", fmt.Sprintf("is %d; give the number of hidden variables, each with its −1 in Hessian", hidden)}
	}
	if err := d.Hessian.Check(n+2*hidden, n+2*hidden); err != nil {
		return &FieldError{"Hessian", err.Error()}
	}
	for k := 0; hidden > 0 && k < d.Hessian.Len(); k++ {
		row, column := int(max(d.Hessian.Row[k], d.Hessian.Col[k])), int(min(d.Hessian.Row[k], d.Hessian.Col[k]))
		if row >= n+hidden && column > row-hidden {
			return &FieldError{"Hessian", fmt.Sprintf("entry %d lies in column %d of row %d, a row of the border; end that row at column %d", k, column, row, row-hidden)}
		}
	}
	return nil
}
