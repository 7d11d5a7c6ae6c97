package expr

import "math"

func logistic(a float64) float64 { return 1 / (1 + math.Exp(-a)) }

// evenBernoulliNumbers are B₂ to B₂₄, which sum the series to rounding error for |a| < 1.
var evenBernoulliNumbers = [...]float64{
	1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66, -691.0 / 2730, 7.0 / 6, -3617.0 / 510,
	43867.0 / 798, -174611.0 / 330, 854513.0 / 138, -236364091.0 / 2730,
}

// bernoulli returns a/(eᵃ − 1) = Σ Bₙaⁿ/n!, which is 1 at 0, and its first two derivatives.
func bernoulli(a float64) (value, slope, curvature float64) {
	t := math.Abs(a)
	if t < 1 { // where the closed forms cancel
		value, slope = 1-a/2, -0.5
		power := 1.0 // aⁿ⁻²/(n−2)!
		for k, b := range evenBernoulliNumbers {
			n := float64(2*k + 2)
			curvature += b * power
			power *= a / (n - 1)
			slope += b * power
			power *= a / n
			value += b * power
		}
		return value, slope, curvature
	}
	e := math.Exp(-t) // which cannot overflow
	d := 1 - e
	value, slope, curvature = t*e/d, e*(d-t)/(d*d), e*(t*(1+e)-2*d)/(d*d*d)
	if a < 0 {
		return value + t, -slope - 1, curvature
	}
	return value, slope, curvature
}
