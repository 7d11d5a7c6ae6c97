package newton

// Status says why a solve ended. Both algorithms report it.
type Status string

// The statuses. Only Optimal means solved.
const (
	Optimal        Status = "optimal"         // a root, or a point that passes the optimality test
	Infeasible     Status = "infeasible"      // a local minimum of the violation that is not feasible
	Unbounded      Status = "unbounded"       // the objective improves without limit over feasible points
	LocalMinimum   Status = "local_minimum"   // a local minimum of ‖F‖ that is not a root
	Undefined      Status = "undefined"       // the model gives NaN or infinity, and no shorter step avoids it
	Stalled        Status = "stalled"         // no acceptable step was found
	IterationLimit Status = "iteration_limit" // Settings.MaxIter was reached
	TimeLimit      Status = "time_limit"      // Settings.MaxCPUTime was reached
	Cancelled      Status = "cancelled"       // the context ended
)
