package model

import "fmt"

// Limits bounds what a description may ask for, so that a short input cannot
// claim a large share of memory. A zero field is no limit.
type Limits struct {
	Variables int
	Rows      int
	Entries   int // non-zeros of the Jacobian, and of the Hessian
	Depth     int // nesting of an expression

	// Hessian says how much of the Hessian of formulas, an .nl file or an example to compile.
	Hessian HessianForm
	// Reserver, if set, is asked before the derivatives of formulas or an .nl file take memory,
	// which can be far more than the text does. An error from it ends the reading with that error.
	Reserver Reserver
}

// HessianForm is a way to supply second derivatives.
type HessianForm int

// The forms.
const (
	// HessianWhole lists every entry, so a function of a sum of n variables has n²/2.
	HessianWhole HessianForm = iota
	// HessianBordered is as sparse as such a sum, where that saves much, and
	// gives the same steps. See interior.Description.HessianBorder.
	HessianBordered
	// HessianNone supplies gradients only, as is enough for L-BFGS and for package newton.
	HessianNone
)

// Reserver grants memory, or refuses it with an error. Its grants add up.
type Reserver interface {
	Reserve(bytes int64) error
}

// LimitError reports a model that is larger than its Limits allow.
type LimitError struct {
	Limit    string // "variables", "rows", "entries" or "depth"
	Got, Max int    // Got is the size at which reading stopped; the whole may be larger
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("the model exceeds the limit on %s: %d is more than %d", e.Limit, e.Got, e.Max)
}

// check reports the first of the sizes that is over its limit.
func (l Limits) check(variables, rows, entries int) error {
	switch {
	case exceeds(variables, l.Variables):
		return &LimitError{Limit: "variables", Got: variables, Max: l.Variables}
	case exceeds(rows, l.Rows):
		return &LimitError{Limit: "rows", Got: rows, Max: l.Rows}
	case exceeds(entries, l.Entries):
		return &LimitError{Limit: "entries", Got: entries, Max: l.Entries}
	}
	return nil
}

func (l Limits) checkDepth(depth int) error {
	if exceeds(depth, l.Depth) {
		return &LimitError{Limit: "depth", Got: depth, Max: l.Depth}
	}
	return nil
}

func exceeds(size, limit int) bool { return limit > 0 && size > limit }
