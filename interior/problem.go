package interior

import (
	"context"

	"github.com/saddle/saddle/sparse"
)

// Problem is a smooth nonlinear program with n variables and m rows:
//
//	minimise (or maximise) f(x)  subject to  RowLower ≤ c(x) ≤ RowUpper,  Lower ≤ x ≤ Upper.
//
// A solve calls it from one goroutine at a time.
type Problem interface {
	// Describe returns what does not depend on x. The solver does not change it.
	Describe() *Description
	// Evaluate fills the outputs of e, up to e.Order. Where the model has no
	// value it returns a *newton.UndefinedError, and the step is shortened.
	Evaluate(ctx context.Context, e *Evaluation) error
}

// Description holds the sizes, bounds, start and sparsity of a Problem.
// An absent bound is an infinity; equal bounds fix a variable or make a row an equality.
type Description struct {
	Name               string // optional
	Maximize           bool
	Start              []float64 // length n
	Lower, Upper       []float64 // length n, or nil for no bounds on that side
	RowLower, RowUpper []float64 // length m

	// Supplies is the highest order that Evaluate can fill; zero means Hessians.
	// With Gradients, limited-memory BFGS stands in for the Hessian; with
	// Values, finite differences stand in for the gradients too.
	Supplies Order
	// Jacobian lists the entries (row, variable) of c′ that may be non-zero.
	// With Values, a row that lists none may depend on every variable.
	Jacobian sparse.Coordinates
	// Hessian lists the entries of the Lagrangian's Hessian that may be non-zero.
	// An entry off the diagonal stands for its mirror image too, so list one triangle.
	Hessian sparse.Coordinates
	// HessianBorder, if it is k > 0, says that the Hessian is P·W·Pᵀ for a sparse W in the n variables
	// and k hidden ones, as that of a function of k long sums is. Hessian then has order n + 2k.
	// Its first n + k rows hold W. Row n + k + i ties hidden variable i to the variables before it:
	// it holds its derivatives by them, and −1 in column n + i. The steps are those of the whole Hessian.
	HessianBorder int
	// Linear promises that every row is linear and the objective at most quadratic.
	Linear bool

	Names, RowNames []string // optional, for results and errors
	// Duals are optional starting multipliers, used when Options.WarmStart is set.
	Duals Duals
	// Scales are optional scale factors, used when Options.Scaling is ScalingUser.
	Scales Scales
	// Parameters is optional.
	Parameters Parameters
}

// Scales holds factors that bring each quantity to a size near 1, as Ipopt's scaling_factor does:
// 1e-5 suits a pressure near 1e5. Each is finite and at least 0, and 0 gives none.
// They change the way to the answer; results stay in the model's own units.
type Scales struct {
	Objective float64
	Variables []float64 // length n, or nil
	Rows      []float64 // length m, or nil
}

// Duals holds multipliers. Each is the derivative of the optimal objective, as
// the user wrote it, with respect to that bound, so ∇f = c′ᵀ·Row + Lower + Upper.
type Duals struct {
	Row          []float64 // length m, or nil
	Lower, Upper []float64 // length n, or nil
}

// Order says how many derivatives an Evaluation holds. Each includes those before it.
type Order int

// The orders.
const (
	Values    Order = iota + 1 // Objective and RowValues
	Gradients                  // and Gradient and Jacobian
	Hessians                   // and Hessian
)

// Evaluation is one request to a Problem, and the room for its answer. The
// solver owns the slices, which hold stale values on entry.
type Evaluation struct {
	// Inputs.
	Order           Order
	X               []float64
	ObjectiveWeight float64   // for Hessians only
	RowWeights      []float64 // for Hessians only
	Threads         int       // the most that Evaluate should use; 0 is 1. No output may depend on it

	// Outputs. Jacobian and Hessian follow the order of the Description's coordinates.
	Objective float64
	RowValues []float64
	Gradient  []float64
	Jacobian  []float64
	Hessian   []float64 // of ObjectiveWeight·f + Σ RowWeights[i]·c_i
}

// NewEvaluation returns an Evaluation with room for every output of the problem.
func (d *Description) NewEvaluation() *Evaluation {
	n, m := len(d.Start), len(d.RowLower)
	return &Evaluation{
		X: make([]float64, n), RowWeights: make([]float64, m),
		RowValues: make([]float64, m), Gradient: make([]float64, n),
		Jacobian: make([]float64, d.Jacobian.Len()), Hessian: make([]float64, d.Hessian.Len()),
	}
}
