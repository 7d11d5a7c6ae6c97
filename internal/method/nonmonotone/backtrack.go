package nonmonotone

import "math"

// Backtracking is the nonmonotone rule of Step 3 of Algorithm 2.1, which is
// also Step 5 of Algorithm 3.1. ThetaMin = ThetaMax gives a fixed reduction.
type Backtracking struct {
	Beta               float64 // β
	ThetaMin, ThetaMax float64 // the range of θ
	MaxBacktracks      int
}

// Search is one use of the rule along a step s̄ from x_k.
type Search struct {
	Alpha     float64 // the first step length to try
	Forcing   float64 // η̄_k
	Norm      float64 // ‖F(x_k)‖
	Reference float64 // ‖F(x_ℓ(k))‖
	// NormAt returns ‖F(x_k + α·s̄)‖, or NaN where F is undefined. An error ends the search.
	NormAt func(alpha float64) (float64, error)
}

// Step is the outcome of a Search. It describes the last trial.
type Step struct {
	Accepted   bool
	Alpha      float64
	Norm       float64
	Backtracks int
}

// Accepts is test (13), and (47) with η̄ = δ + σ. It rejects a norm that is NaN.
func (b Backtracking) Accepts(norm, alpha, forcing, reference float64) bool {
	return norm <= (1-alpha*b.Beta*(1-forcing))*reference
}

// Run shortens the step until it is accepted or MaxBacktracks reductions are spent.
func (b Backtracking) Run(s Search) (Step, error) {
	step := Step{Alpha: s.Alpha}
	for {
		var err error
		if step.Norm, err = s.NormAt(step.Alpha); err != nil {
			return step, err
		}
		step.Accepted = b.Accepts(step.Norm, step.Alpha, s.Forcing, s.Reference)
		if step.Accepted || step.Backtracks == b.MaxBacktracks {
			return step, nil
		}
		step.Alpha *= b.theta(s, step) // Steps 3a and 3b
		step.Backtracks++
	}
}

// theta minimises the parabola through ‖F‖² at 0 and α that has the slope of a
// Newton step at 0, kept within [ThetaMin, ThetaMax].
func (b Backtracking) theta(s Search, rejected Step) float64 {
	ratio := rejected.Norm / s.Norm
	theta := rejected.Alpha / (ratio*ratio - 1 + 2*rejected.Alpha)
	if math.IsNaN(theta) || theta < 0 {
		return b.ThetaMax
	}
	return min(max(theta, b.ThetaMin), b.ThetaMax)
}
