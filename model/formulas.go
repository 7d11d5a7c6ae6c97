package model

import (
	"errors"

	"github.com/saddle/saddle/interior"
)

// Formulas is a problem written as text, which is differentiated exactly.
// docs/formulas.md gives the syntax.
type Formulas struct {
	Name        string // optional
	Variables   []Variable
	Objective   string // such as "x*y + exp(-x)"; empty for none
	Maximize    bool
	Constraints []Constraint
}

// Variable declares a name that formulas may use.
type Variable struct {
	Name         string
	Lower, Upper *float64 // nil for no bound
	Start        float64
}

// Constraint is one row, such as "x^2 + y^2 <= 40", "a = b" or "1 <= x*y <= 2".
type Constraint struct {
	Name    string // optional
	Formula string
}

// Problem checks and compiles f. An error is a *LimitError, or a *FieldError
// that wraps a *SyntaxError if a formula is at fault.
func (f *Formulas) Problem(limits Limits) (interior.Problem, error) {
	return nil, errors.ErrUnsupported
}
