package engine

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/model"
)

// PanicError is a fault in saddle itself, confined to the solve that met it. It is INTERNAL on the wire.
type PanicError struct {
	Value any
	Stack []byte // for the log; it is not sent
}

func (e *PanicError) Error() string { return fmt.Sprintf("internal error: %v", e.Value) }

// GRPCStatus lets status.Code read the error.
func (e *PanicError) GRPCStatus() *status.Status {
	firstLine, _, _ := strings.Cut(e.Error(), "\n") // a panic carried from a worker brings its stack
	return status.New(codes.Internal, wire.Brief(firstLine))
}

// Recover turns a panic into a *PanicError in *err. Defer it.
func Recover(err *error) {
	if value := recover(); value != nil {
		*err = &PanicError{Value: value, Stack: debug.Stack()}
	}
}

type statusError interface {
	error
	GRPCStatus() *status.Status
}

// solverFault gives an error from a solver its code and its field.
func solverFault(err error) error {
	if ours, ok := errors.AsType[statusError](err); ok {
		return ours // from Reserve or Evaluate
	}
	if fault, ok := errors.AsType[*interior.FieldError](err); ok {
		return wire.Invalid("problem", "%s: %s", fault.Field, fault.Reason)
	}
	if fault, ok := errors.AsType[statusError](wire.OptionFault(err)); ok {
		return fault
	}
	return status.Error(codes.FailedPrecondition, wire.Brief(err.Error()))
}

var flagOfLimit = map[string]string{
	"variables": limit.VariablesFlag, "rows": limit.RowsFlag, "entries": limit.EntriesFlag, "depth": limit.DepthFlag,
}

// modelFault gives an error from package model its code. Rename turns the
// model's path of a field into the request's; an error that names none is field's.
func modelFault(err error, field string, rename func(string) string) error {
	if err == nil {
		return nil
	}
	if refused, ok := errors.AsType[refusal](err); ok {
		return refused.error
	}
	if over, ok := errors.AsType[*model.LimitError](err); ok {
		what := fmt.Sprintf("the problem is too large (%s: at least %d)", over.Limit, over.Got)
		return &limit.Error{What: what, Flag: flagOfLimit[over.Limit], Max: over.Max}
	}
	if fault, ok := errors.AsType[*model.FieldError](err); ok && rename != nil {
		return &wire.FieldError{Field: rename(fault.Field), Err: fault.Err}
	}
	return &wire.FieldError{Field: field, Err: err}
}

// withoutIdleFlag keeps a limit that is built in, such as that of 32-bit indices, from being blamed on a flag that is not set.
func (e Engine) withoutIdleFlag(err error) error {
	if over, ok := errors.AsType[*limit.Error](err); ok {
		if over.Flag == limit.EntriesFlag && over.Max != e.Limits.Entries || over.Flag == limit.DepthFlag && over.Max != e.Limits.Depth {
			over.Flag = ""
		}
	}
	return err
}

// renamer returns a function that replaces the first name of a path, and puts prefix before it.
func renamer(prefix string, names map[string]string) func(string) string {
	return func(path string) string {
		end := strings.IndexAny(path+".", ".[")
		if name, ok := names[path[:end]]; ok {
			path = name + path[end:]
		}
		return prefix + path
	}
}
