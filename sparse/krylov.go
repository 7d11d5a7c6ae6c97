package sparse

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
)

// roundoff is the spacing of float64 at 1.
const roundoff = 0x1p-52

// Operator sets dst to a matrix times x, which it leaves unchanged. The two do
// not overlap. An Operator that fails leaves NaN in dst, which ends the solve.
type Operator func(dst, x []float64)

// LinearSystem is A·x = RHS as a Krylov method sees it, with the rule that stops the method.
type LinearSystem struct {
	Apply        Operator // A
	Precondition Operator // an approximation of A⁻¹; nil for none
	RHS          []float64

	Tol     float64 // stop once ‖RHS − A·x‖₂ ≤ Tol; 0 asks for all that rounding allows
	MaxIter int     // the most iterations; 0 only measures the start
	// Progress, if set, is called after each iteration with the method's running value of ‖RHS − A·x‖₂.
	Progress func(residual float64)
}

// Convergence is the outcome of a Krylov solve.
type Convergence struct {
	Converged    bool
	Iterations   int
	ResidualNorm float64 // ‖RHS − A·x‖₂, computed afresh from x
}

func (s *LinearSystem) precondition(dst, x []float64) {
	if s.Precondition == nil {
		copy(dst, x)
		return
	}
	s.Precondition(dst, x)
}

// residual sets dst = RHS − A·x and returns its norm.
func (s *LinearSystem) residual(dst, x []float64) float64 {
	if slices.ContainsFunc(x, func(v float64) bool { return v != 0 }) {
		s.Apply(dst, x)
		floats.SubTo(dst, s.RHS, dst)
	} else {
		copy(dst, s.RHS)
	}
	return vector.Norm(dst)
}

// restarter runs a Krylov method in cycles, and judges each by the true
// residual, from which the recurrences drift.
type restarter struct {
	system LinearSystem
	Convergence
	target   float64   // where a cycle stops
	estimate float64   // the residual norm, by the recurrences
	r, trial []float64 // a cycle starts from the residual r, which it may overwrite, and improves trial
}

func newRestarter(n int) restarter {
	return restarter{r: make([]float64, n), trial: make([]float64, n)}
}

func (k *restarter) solve(ctx context.Context, x []float64, s LinearSystem, cycle func(context.Context) error) (Convergence, error) {
	if n := len(k.r); len(x) != n || len(s.RHS) != n {
		return Convergence{}, fmt.Errorf("sparse: x has length %d and RHS %d, but the solver was made for %d", len(x), len(s.RHS), n)
	}
	k.system, k.target = s, max(s.Tol, roundoff*vector.Norm(s.RHS))
	k.Convergence = Convergence{ResidualNorm: s.residual(k.r, x)}
	var err error
	for gaining := true; gaining && err == nil && k.ResidualNorm > k.target && k.Iterations < s.MaxIter; {
		copy(k.trial, x)
		k.estimate = k.ResidualNorm
		err = cycle(ctx)
		reached := s.residual(k.r, k.trial)
		// A cycle that ran its course has stagnated if it gained nothing; one that
		// believes it has converged is at the rounding floor if it gained little.
		gaining = reached < 0.5*k.ResidualNorm || k.estimate > k.target && reached < 0.999*k.ResidualNorm
		if reached < k.ResidualNorm {
			k.ResidualNorm = reached
			copy(x, k.trial)
		}
	}
	k.system, k.Converged = LinearSystem{}, k.ResidualNorm <= s.Tol
	return k.Convergence, err
}

// record counts an iteration, and reports whether the cycle should go on.
func (k *restarter) record(estimate float64) bool {
	k.Iterations++
	k.estimate = estimate
	if k.system.Progress != nil {
		k.system.Progress(estimate)
	}
	return estimate > k.target && k.Iterations < k.system.MaxIter
}
