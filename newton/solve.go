package newton

import (
	"context"
	"errors"
)

// Solve runs Algorithm 2.1 on system. A limit, a stall or a cancelled context
// is a Result; an error means bad input, or a failure of the system itself.
func Solve(ctx context.Context, system System, opts Options, observe Observer) (Result, error) {
	if err := opts.check(); err != nil {
		return Result{}, err
	}
	return Result{}, errors.ErrUnsupported
}
