package interior

import "github.com/saddle/saddle/newton"

// Observer hears of a solve's progress, on the goroutine that called Solve.
// Any of its functions may be nil. To stop a solve, cancel its context.
type Observer struct {
	Started   func(Started)
	Iteration func(Iteration)
}

// Started is reported once, before the first iteration.
type Started struct {
	Variables, Equalities, Inequalities int // Inequalities counts rows, not variable bounds
	JacobianEntries, HessianEntries     int
	Inner                               InnerName // never InnerAuto
	Threads                             int
	ResidualNorm                        float64 // ‖H(v_0)‖
	Measures                                    // at v_0
	Warnings                            []string
	// X is x_0 if Options.ReportIterates is set, and Duals are those of v_0 if Options.ReportDuals is.
	X     []float64
	Duals Duals
}

// Measures says how good a point is, on the model as the user wrote it.
type Measures struct {
	Objective           float64
	PrimalNorm          float64 // the largest violation of a row or a bound
	DualNorm            float64 // ‖∇ₓL‖∞
	ComplementarityNorm float64 // the largest product of a multiplier and its slack
}

// Iteration describes the step from v_k to v_{k+1}.
type Iteration struct {
	newton.Iteration
	Delta     float64 // δ_k
	Sigma     float64 // σ_k; in mode Auto it may reach 1, and then (47) does not judge the step
	Mu        float64 // μ_k
	DualAlpha float64 // the step length of w; α_k in mode Paper
	Measures          // at v_{k+1}
	Duals     Duals   // at v_{k+1}, if Options.ReportDuals is set. They are valid only during the call that reports them
}

// Result is the outcome of a solve. Unless Status is newton.Optimal, it holds the best point found.
type Result struct {
	Status  newton.Status
	Message string // the verdict in a sentence, naming the rows or variables concerned
	// Acceptable says that Status is newton.Optimal, but X meets only Options.AcceptableTol.
	Acceptable bool
	// Unverified says what the verdict takes on trust, such as the curvature at X. It is empty if nothing.
	Unverified string
	Measures
	X         []float64
	RowValues []float64 // c(X)
	Duals     Duals
	// EstimatedGradient is ∇f(X) by finite differences, if the problem supplies only Values.
	EstimatedGradient []float64
	// Violations lists the most violated rows, worst first, when X is not feasible.
	Violations []Violation

	ResidualNorm    float64 // ‖H‖ at the last iterate
	Iterations      int
	InnerIterations int
	Backtracks      int
	Evaluations     int // calls of Evaluate, those for finite differences too
	Factorizations  int
	Timings         newton.Timings
}

// Violation is a row that lies outside its bounds.
type Violation struct {
	Row    int
	Name   string
	Amount float64 // the distance to the nearer bound
}
