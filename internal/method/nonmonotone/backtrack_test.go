package nonmonotone

import (
	"math"
	"testing"
)

func TestBacktrackingInterpolatesWithinItsSafeguards(t *testing.T) {
	rule := Backtracking{Beta: 1e-4, ThetaMin: 0.1, ThetaMax: 0.5, MaxBacktracks: 3}
	// The square of this norm is a parabola, least at α = 1/c.
	parabola := func(c float64) func(float64) float64 {
		return func(alpha float64) float64 { return math.Sqrt(1 - 2*alpha + c*alpha*alpha) }
	}
	for name, c := range map[string]struct {
		norm       func(alpha float64) float64
		reference  float64
		alpha      float64
		backtracks int
		accepted   bool
	}{
		"interpolated": {parabola(4), 1, 0.25, 1, true},
		"safeguarded":  {parabola(50), 1, 0.02, 2, true},
		"nonmonotone":  {parabola(4), 2, 1, 0, true},
		"undefined":    {func(float64) float64 { return math.NaN() }, 1, 0.125, 3, false},
	} {
		got, err := rule.Run(Search{
			Alpha: 1, Norm: 1, Reference: c.reference, NormAt: func(alpha float64) (float64, error) { return c.norm(alpha), nil },
		})
		if err != nil || got.Accepted != c.accepted || got.Backtracks != c.backtracks || math.Abs(got.Alpha-c.alpha) > 1e-12 {
			t.Errorf("%s: Run = %+v, %v", name, got, err)
		}
	}
}
