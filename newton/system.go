package newton

import (
	"context"
	"errors"
	"fmt"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// System is a smooth system F(x) = 0 of n rows in n variables.
// A solve calls it from one goroutine at a time.
type System interface {
	// Describe returns what does not depend on x. The solver does not change it.
	Describe() *Description
	// Evaluate fills the outputs of e, up to e.Order. Where the system has no
	// value it returns an *UndefinedError, and the step is shortened.
	Evaluate(ctx context.Context, e *Evaluation) error
}

// Description holds the start and sparsity of a System.
type Description struct {
	Name  string    // optional
	Start []float64 // length n

	// Supplies is the highest order that Evaluate can fill; zero means Gradients.
	// With Values, finite differences stand in for the Jacobian.
	Supplies Order
	// Jacobian lists the entries (row, variable) of F′ that may be non-zero. With
	// Supplies set to Values it may be left empty, which means that it is unknown:
	// a small system is then taken as dense, and a large one is solved matrix-free.
	Jacobian sparse.Coordinates

	Names, RowNames []string // optional, for results and errors
}

// Order says how many derivatives an Evaluation holds. Each includes those before it.
type Order int

// The orders.
const (
	Values    Order = iota + 1 // RowValues
	Gradients                  // and Jacobian, which holds the gradients of the rows
)

// Evaluation is one request to a System, and the room for its answer. The
// solver owns the slices, which hold stale values on entry.
type Evaluation struct {
	// Inputs.
	Order Order
	X     []float64

	// Outputs.
	RowValues []float64 // F(X)
	Jacobian  []float64 // in the order of the Description's coordinates
}

// NewEvaluation returns an Evaluation with room for every output of the system.
func (d *Description) NewEvaluation() *Evaluation {
	n := len(d.Start)
	return &Evaluation{X: make([]float64, n), RowValues: make([]float64, n), Jacobian: make([]float64, d.Jacobian.Len())}
}

func (d *Description) check() error {
	if d == nil {
		return errors.New("the system has no description")
	}
	n := len(d.Start)
	if j := vector.FirstNonFinite(d.Start); j >= 0 {
		return fmt.Errorf("the description's Start[%d] is %v; give a finite number", j, d.Start[j])
	}
	switch {
	case n == 0:
		return errors.New("the system has no variables; give Start one value for each")
	case d.Supplies < 0 || d.Supplies > Gradients:
		return fmt.Errorf("the description's Supplies is %d; use Values or Gradients", d.Supplies)
	case len(d.Names) != 0 && len(d.Names) != n:
		return fmt.Errorf("there are %d Names for %d variables; give one each, or none", len(d.Names), n)
	case len(d.RowNames) != 0 && len(d.RowNames) != n:
		return fmt.Errorf("there are %d RowNames for %d rows; give one each, or none", len(d.RowNames), n)
	}
	if err := d.Jacobian.Check(n, n); err != nil {
		return fmt.Errorf("the Jacobian's pattern: %w", err)
	}
	if d.Supplies != Values && d.Jacobian.Len() == 0 {
		return errors.New("the Jacobian's pattern is empty; list its entries, or supply values alone")
	}
	return nil
}
