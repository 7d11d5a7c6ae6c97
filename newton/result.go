package newton

// Observer hears of a solve's progress, on the goroutine that called Solve.
// Any of its functions may be nil. To stop a solve, cancel its context.
type Observer struct {
	Started   func(Started)
	Iteration func(Iteration)
}

// Started is reported once, before the first iteration.
type Started struct {
	Variables       int       // and as many rows
	JacobianEntries int       // 0 if the solve is matrix-free
	Inner           InnerName // never InnerAuto
	Threads         int
	ResidualNorm    float64 // ‖F(x_0)‖, or NaN if F is undefined there
	Warnings        []string
}

// Result is the outcome of a solve. Unless Status is Optimal, it holds the point of least ‖F‖,
// or for LocalMinimum, the least in the norm that judged the steps.
type Result struct {
	Status    Status
	Message   string // the verdict in a sentence, naming the rows or variables concerned
	X         []float64
	RowValues []float64 // F(X)

	ResidualNorm    float64 // ‖F(X)‖₂
	Iterations      int
	InnerIterations int
	Backtracks      int
	Evaluations     int // calls of System.Evaluate
	Factorizations  int
	Timings         Timings
}
