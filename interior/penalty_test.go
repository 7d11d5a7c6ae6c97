package interior_test

import (
	"strings"
	"testing"

	"github.com/saddle/saddle/newton"
)

// Hock and Schittkowski's problem 13 has its minimum at the cusp (1, 0), where no multipliers exist.
func TestAMinimumWithoutMultipliersIsFoundAndSaidToBeUnverified(t *testing.T) {
	s := statement{variables: vars(within("x", -2, 0, inf), within("y", -2, 0, inf)), objective: "(x-2)^2 + y^2", rows: []string{"(1-x)^3 - y >= 0"}}
	r, _ := run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "x", r.X, []float64{1, 0}, 1e-3)
	if !r.Acceptable || !strings.Contains(r.Unverified, "multipliers") {
		t.Errorf("acceptable: %v; unverified: %q", r.Acceptable, r.Unverified)
	}
}
