package wire

import (
	"fmt"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// FieldError reports a fault in one field of a message. It is INVALID_ARGUMENT on the wire.
type FieldError struct {
	Field string // its path, such as "blocks.jacobian.values[3]"
	Err   error
}

// Invalid returns a *FieldError.
func Invalid(field, format string, args ...any) error {
	return &FieldError{Field: field, Err: fmt.Errorf(format, args...)}
}

// At returns the path of item i of a repeated field.
func At(field string, i int) string { return fmt.Sprintf("%s[%d]", field, i) }

func (e *FieldError) Error() string { return e.Field + ": " + e.Err.Error() }

func (e *FieldError) Unwrap() error { return e.Err }

// GRPCStatus lets status.Code read the error, whether or not it crossed a wire.
func (e *FieldError) GRPCStatus() *status.Status {
	plain := status.New(codes.InvalidArgument, Brief(e.Error()))
	detailed, err := plain.WithDetails(&errdetails.BadRequest{
		FieldViolations: []*errdetails.BadRequest_FieldViolation{{Field: e.Field, Description: Brief(e.Err.Error())}},
	})
	if err != nil {
		return plain
	}
	return detailed
}

// Brief makes text fit a status. A status travels in HTTP/2 trailers, which some
// clients cap at 8 KiB, and it may quote a user's name or formula of any length.
func Brief(text string) string {
	const head, tail = 500, 300
	if len(text) > head+tail {
		text = text[:head] + " … " + text[len(text)-tail:]
	}
	return Text(text)
}
