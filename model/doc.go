// Package model turns a description of a problem into an [interior.Problem]
// with exact sparse first and second derivatives.
//
// # Sources
//
//   - [Formulas] holds an objective and constraints written as text.
//   - [ReadNL] reads the .nl files that AMPL, Pyomo and JuMP write.
//   - [Blocks] holds sparse matrices, and [ReadMPS] fills it from an MPS or QPS file.
//   - [Example] is one of the control problems P1 to P8 of Bonettini's paper, at any grid.
//
// Pass the problem to [interior.Solve]. If it is a square system of equations,
// [Equations] adapts it for package newton.
//
// # Evaluation
//
// Formulas, .nl files and examples become an expression graph. Its functions
// are split into linear parts and small terms, and all the terms of one shape
// are evaluated together, so a large model costs little more than its
// arithmetic. A large subexpression is evaluated once, however often it is used.
//
// A function of a long sum has a dense Hessian. Set [Limits].Hessian to
// [HessianBordered] to keep it sparse, or to [HessianNone] if no Hessian is needed.
//
// A compiled problem remembers its last point: asking for a higher order there does
// only the extra work.
//
// Goroutines may share any problem of this package, and each solve gives what it
// would alone. The compiled form is held once; only the scratch space of
// evaluations that run at the same moment is multiplied.
//
// Where a value or a derivative is not finite, Evaluate returns a
// newton.UndefinedError that names the row and the operation, such as log(-1).
// The branch of an if that is not taken may be undefined, as may the second
// derivatives of a row whose weight is zero. At a kink of abs, min or max the
// derivative is that of one side; floor, ceil and comparisons have derivative 0.
//
// # Untrusted input
//
// [Limits] bounds what a description may ask for. A fault in one is a
// [SyntaxError], a [FieldError] or a [LimitError], each of which says where it lies.
// Reading and compiling a large model stop soon after their context ends, with its error.
package model
