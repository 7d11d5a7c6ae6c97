package start

import (
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
)

// The product sᵢwᵢ that a warm start gets, as a share of its residual and within limits. Empirical.
const liftShare, leastLift, mostLift = 3e-4, 1e-12, 0.1

// Warm takes the multipliers from the description, and moves each pair (s, w) only as far inside as the residual calls for.
func Warm(v *iterate.Point, push Push) {
	f := v.Form
	if push.Kind == Sparing {
		v.SetSlacks(form.Resolution)
	} else {
		v.SetSlacks(WarmPush)
	}
	v.ClearMultipliers()
	v.SetY(f.StartY)
	v.MeasureDual()
	given := len(f.User.Duals.Lower)+len(f.User.Duals.Upper) > 0
	v.SetSides(func(k int, at form.Side) (s, w float64) {
		switch {
		case k >= f.BoundSides:
			w = at.Sign * v.Y[f.RowOf(at)]
		case given:
			w = f.StartW(at)
		default:
			w = at.Sign * v.Dual[at.Body]
		}
		return v.S[k], max(0, w)
	})
	v.Measure()
	v.Lift(min(max(liftShare*v.ResidualSize(), leastLift), mostLift))
}
