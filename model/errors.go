package model

import (
	"fmt"

	"github.com/saddle/saddle/internal/base/option"
)

// SyntaxError reports a file or a formula that cannot be read.
type SyntaxError struct {
	Line   int    // from 1; 0 in a formula and in binary data
	Column int    // in characters, from 1; 0 if the whole line is at fault
	Offset int    // in bytes, from 0; it gives the place when Line and Column are both 0
	Reason string // the cause and the fix
}

func (e *SyntaxError) Error() string {
	switch {
	case e.Line > 0 && e.Column > 0:
		return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Reason)
	case e.Line > 0:
		return fmt.Sprintf("line %d: %s", e.Line, e.Reason)
	case e.Column > 0:
		return fmt.Sprintf("column %d: %s", e.Column, e.Reason)
	default:
		return fmt.Sprintf("byte %d: %s", e.Offset, e.Reason)
	}
}

// FieldError reports a fault in one field of Blocks, Formulas, an Example or NLOptions.
type FieldError struct {
	Field string // its path in lower case, such as "row_lower[3]" or "constraints[0].formula"
	Err   error
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Err.Error() }

func (e *FieldError) Unwrap() error { return e.Err }

func fieldErrorf(field, format string, args ...any) error {
	return &FieldError{Field: field, Err: fmt.Errorf(format, args...)}
}

// mostSuggested is how many names are worth searching for a suggestion. Among more, a guess is slow and seldom right.
const mostSuggested = 10_000

// suggestion is the end of a message about an unknown word, or "" if no known one is like it.
func suggestion(word string, known []string) string {
	if guess := option.Nearest(word, known); guess != "" {
		return "; did you mean " + guess + "?"
	}
	return ""
}
