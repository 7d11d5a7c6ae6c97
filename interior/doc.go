// Package interior solves smooth constrained optimisation problems by an interior-point method, Algorithm 3.1
// of S. Bonettini, "A Nonmonotone Inexact Newton Method".
//
// State the problem by implementing [Problem], or let package model build one
// from formulas or a file, and call [Solve]:
//
//	result, err := interior.Solve(ctx, problem, interior.DefaultOptions(), interior.Observer{})
//
// The method applies Newton's method to the KKT conditions H(v) = 0. A step need
// only solve its linear system to within a share of the largest ‖H‖ among the last
// N+1 iterates, and need only improve on that same norm. [Observer] hears of every step.
//
// # Modes
//
// [newton.Paper] is the algorithm as printed. [newton.Auto], the default, takes
// the same kind of step while it works and adds safeguards when it does not: it stays
// inside the variable bounds, corrects the curvature, searches by a filter that sees
// the objective, and restores feasibility. In both, a point is called optimal only if each
// residual is small against its own terms, whatever the units, and no way down from it is found.
//
// # Sessions
//
// A [Session] solves one problem again and again as its parameters and bounds change, each time from the last answer.
// [Session.Sensitivity] and [Session.Adjoint] differentiate that answer by them.
//
// # Inner solvers
//
// Options.Inner names the solver of the linear systems. To bring your own,
// implement [InnerSolver] and set Options.NewInner. [SolveKKT] runs one on a single system.
package interior
