package loop

import (
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// centralStep returns the largest α ≤ 1 up to which (45) holds. For each pair,
// sᵢ(α)wᵢ(α) − (τ₁/p)·s(α)ᵀw(α) is a quadratic that must stay non-negative.
func centralStep(v, d iterate.Unknowns, tau1 float64) float64 {
	share := tau1 / float64(max(1, len(v.S)))
	sum0, sum1, sum2 := share*vector.Dot(v.S, v.W), share*(vector.Dot(v.S, d.W)+vector.Dot(d.S, v.W)), share*vector.Dot(d.S, d.W)
	alpha := 1.0
	for i, s := range v.S {
		c0 := vector.Larger(0, s*v.W[i]-sum0) // rounding can leave the last blocking pair just outside
		c1, c2 := s*d.W[i]+d.S[i]*v.W[i]-sum1, d.S[i]*d.W[i]-sum2
		if root := firstCrossing(c0, c1, c2); root < alpha {
			alpha = root
		}
	}
	return alpha
}

// firstCrossing returns where c0 + c1·α + c2·α², with c0 ≥ 0, first turns negative for α ≥ 0.
func firstCrossing(c0, c1, c2 float64) float64 {
	discriminant := c1*c1 - 4*c2*c0
	switch {
	case discriminant < 0 || c1 >= 0 && c2 >= 0:
		return math.Inf(1)
	case c1 < 0:
		return 2 * c0 / (math.Sqrt(discriminant) - c1)
	default:
		return (c1 + math.Sqrt(discriminant)) / (-2 * c2)
	}
}
