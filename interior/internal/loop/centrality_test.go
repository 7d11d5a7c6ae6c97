package loop

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/testkit"
)

func TestCentralStepIsTheLongestThatKeeps45(t *testing.T) {
	const tau1 = 0.01
	testkit.Check(t, func(t *rapid.T) {
		p := rapid.IntRange(2, 8).Draw(t, "p")
		draw := func(low, high float64) []float64 {
			return rapid.SliceOfN(rapid.Float64Range(low, high), p, p).Draw(t, "values")
		}
		v, d := iterate.Unknowns{S: draw(0.5, 2), W: draw(0.5, 2)}, iterate.Unknowns{S: draw(-5, 5), W: draw(-5, 5)}
		margin := func(alpha float64) float64 {
			least, sum := math.Inf(1), 0.0
			for i := range p {
				product := (v.S[i] + alpha*d.S[i]) * (v.W[i] + alpha*d.W[i])
				least, sum = min(least, product), sum+product
			}
			return least - tau1*sum/float64(p)
		}
		alpha := centralStep(v, d, tau1)
		for i := range 101 {
			if at := alpha * float64(i) / 100; margin(at) < -1e-9 {
				t.Fatalf("(45) fails at %g, before α = %g", at, alpha)
			}
		}
		if alpha < 1 && margin(alpha) > 1e-9 {
			t.Fatalf("(45) is slack at α = %g", alpha)
		}
	})
}
