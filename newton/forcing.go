package newton

import "math"

// forcing chooses the terms η̄_k (Eisenstat and Walker, SIAM J. Sci. Comput. 17, 1996).
type forcing struct {
	opts *Options
	term float64 // for the next step
}

// update chooses the next term from the step just taken.
func (f *forcing) update(it Iteration) {
	var term, floor float64
	switch f.opts.Forcing {
	case ForcingChoice1: // how far the linear model missed
		predicted := (1-it.Alpha)*it.ResidualNorm + it.Alpha*it.InnerResidualNorm // exact if α = 1, else a bound
		term, floor = math.Abs(it.NextResidualNorm-predicted)/it.ResidualNorm, math.Pow(f.term, math.Phi)
	case ForcingChoice2: // how fast ‖F‖ fell
		const gamma = 0.9
		ratio := it.NextResidualNorm / it.ResidualNorm
		term, floor = gamma*ratio*ratio, gamma*f.term*f.term
	default:
		return
	}
	// One lucky step must not make a large term small; nor need the last step beat the tolerance by much.
	if floor > 0.1 {
		term = max(term, floor)
	}
	least := 0.5 * f.opts.Tol / it.NextResidualNorm
	if it.NextResidualNorm <= f.opts.Tol {
		least = 1e-4 // it is the rest of the root test that is still to be met
	}
	f.term = min(max(term, least), f.opts.EtaMax)
}
