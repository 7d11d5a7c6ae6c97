package judge

import (
	"errors"
	"fmt"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/newton"
)

// Verdict ends a solve. It travels as an error, and reaches the caller as a result.
type Verdict struct {
	Status     newton.Status
	Message    string
	Acceptable bool   // optimal only to acceptable_tol
	Unverified string // what is taken on trust
}

func (v *Verdict) Error() string { return v.Message }

// Conclude returns a verdict with a formatted message.
func Conclude(status newton.Status, format string, args ...any) *Verdict {
	return &Verdict{Status: status, Message: fmt.Sprintf(format, args...)}
}

// Optimal is the verdict on a point that has passed every test.
func Optimal() *Verdict { return &Verdict{Status: newton.Optimal, Message: "optimal solution found"} }

// Or returns err, or the verdict if err is nil.
func (v *Verdict) Or(err error) error {
	if err != nil {
		return err
	}
	return v
}

// Is reports whether err is a verdict of that status.
func Is(err error, status newton.Status) bool {
	end, ok := errors.AsType[*Verdict](err)
	return ok && end.Status == status
}

// Undefined is the verdict on a model that has no value where the solver needs one.
func Undefined(d *form.Description, why *newton.UndefinedError, where, fix string) *Verdict {
	return Conclude(newton.Undefined, "%s is undefined %s: %s; %s", d.RowLabel(why.Row), where, why.Operation, fix)
}

// UndefinedAtStart is Undefined for the first point.
func UndefinedAtStart(d *form.Description, why *newton.UndefinedError) *Verdict {
	return Undefined(d, why, "at the start", "give a start, or bounds, inside its domain")
}
