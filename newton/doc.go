// Package newton solves systems of equations F(x) = 0 by Algorithm 2.1 of
// S. Bonettini, "A Nonmonotone Inexact Newton Method".
//
// Give [Solve] a [Func], or your own [System]. F and a start are enough; the
// Jacobian's pattern makes a large system much faster, and its values faster still.
//
// A [Session] solves one system again and again as its values change, each time from the last root.
//
// # The method
//
// Each iteration finds a step s̄ that solves Newton's equation roughly,
//
//	‖F(x_k) + F′(x_k)·s̄‖ ≤ η̄_k·‖F(x_ℓ(k))‖,
//
// and shortens it until
//
//	‖F(x_k + α·s̄)‖ ≤ (1 − αβ(1 − η̄_k))·‖F(x_ℓ(k))‖.
//
// Here ℓ(k) is the worst of the last N+1 iterates, so ‖F‖ may rise for a while,
// which lets full steps cross a curved valley.
//
// In mode [Paper] that is all. In mode [Auto], a singular Jacobian or a stall
// leads to Levenberg–Marquardt steps, until ‖F‖ has fallen enough for Newton's to resume.
// Where rows of very different sizes make ‖F‖ a poor judge of steps, each is divided by its size.
//
// # The outcome
//
// Check [Result].Status: only [Optimal] is a root. Each row is then within Tol of the size of its
// own terms, whatever its units, and ‖F(x)‖₂ ≤ Tol unless rounding or noise prevents that.
// Any other status comes with the best point found and a message that names the worst row.
// An error means bad input, or that the System itself failed.
//
// # Shared with package interior
//
// [Settings], [Iteration], [Status], [Rule], [Timings] and [UndefinedError] serve both
// algorithms. Later versions may add statuses and rules, so give a switch a default.
package newton
