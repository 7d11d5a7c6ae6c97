package newton

import "fmt"

// Objective stands for the objective where a row index is expected.
const Objective = -1

// UndefinedError is how a model says that it has no value, or no derivative,
// at a point. The solver then shortens the step; any other error ends the solve.
// Leaving NaN or infinity in an output has the same effect, with a vaguer message.
type UndefinedError struct {
	Row       int    // the row or equation, or Objective
	Operation string // what failed, such as "log(-1)"
}

func (e *UndefinedError) Error() string {
	if e.Row == Objective {
		return "the objective is undefined: " + e.Operation
	}
	return fmt.Sprintf("row %d is undefined: %s", e.Row, e.Operation)
}
