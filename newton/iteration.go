package newton

import "time"

// Iteration describes the step from x_k to x_{k+1}, in the paper's indices.
// Both algorithms report it; in Algorithm 3.1, read H(v) for F(x).
type Iteration struct {
	K                 int
	Alpha             float64 // α_k
	Forcing           float64 // η̄_k
	Eta               float64 // η_k = 1 − α_k(1 − η̄_k)
	ReferenceIndex    int     // ℓ(k), the latest on a tie
	ReferenceNorm     float64 // ‖F(x_ℓ(k))‖
	ResidualNorm      float64 // ‖F(x_k)‖
	NextResidualNorm  float64 // ‖F(x_{k+1})‖
	InnerResidualNorm float64 // the residual of the linear system, as solved
	InnerIterations   int
	Backtracks        int
	StepNorm          float64 // ‖x_{k+1} − x_k‖∞
	Regularization    float64 // what was added to the matrix's diagonal; 0 for a pure Newton step
	Rule              Rule
	Elapsed           time.Duration // since the solve began
	// X is x_{k+1} if Settings.ReportIterates is set. It is valid only during the call that reports it.
	X []float64
}

// Rule names the test that accepted a step.
type Rule string

// The rules. Mode Paper uses RuleNonmonotone alone.
const (
	RuleNonmonotone Rule = "nonmonotone"  // the paper's test: (13), or (47)
	RuleRegularized Rule = "regularized"  // a Levenberg–Marquardt step reduced ‖F‖
	RuleBalanced    Rule = "balanced"     // the step was judged with each row of F divided by the size of its terms
	RuleFilter      Rule = "filter"       // the step reduced the barrier objective or the violation
	RuleSecondOrder Rule = "second_order" // as RuleFilter, after a second-order correction
	RuleRestoration Rule = "restoration"  // the step reduced the violation, ignoring the objective; in Algorithm 2.1, it went back to the best iterate
	RuleRestart     Rule = "restart"      // the solve began again from another point
	RuleCurvature   Rule = "curvature"    // the step left a stationary point along negative curvature; in Algorithm 2.1, where F′ is weakest
)

// Timings splits the wall time of a solve by phase.
type Timings struct {
	Total         time.Duration
	Evaluation    time.Duration // functions and derivatives
	Analysis      time.Duration // ordering and symbolic factorisation
	Factorization time.Duration // numeric factorisations and preconditioners
	InnerSolve    time.Duration // triangular solves, refinement and Krylov steps
}
