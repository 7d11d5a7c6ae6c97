package control

import "math"

// From Wächter and Biegler (2006), equations (19), (20) and (23), with the values of their section 2.4.
const (
	violationPower = 1.1  // s_θ
	slopePower     = 2.3  // s_φ
	armijoShare    = 1e-8 // η_φ
	shortestShare  = 0.05 // γ_α
)

// All empirical.
const (
	shortestStep = 1e-18
	soaringMerit = 1e5 // a rise of φ, against its size
	lenientRise  = 2   // of θ
)

// Search is one line search, from a point along a direction.
type Search struct {
	From    Pair
	Slope   float64 // of φ along the direction
	Lenient bool    // θ may rise a little
}

// Decision is the filter's answer to a trial point.
type Decision int

// The decisions.
const (
	Rejected Decision = iota
	Improves          // on the point that the search left, which must then enter the filter
	Descends          // as the slope promised, so the filter need not grow
)

// Shortest is the step length below which the linear model promises no acceptable point.
func (f *Filter) Shortest(s Search) float64 {
	alpha := violationMargin
	if theta := s.From.Violation; s.Slope < 0 {
		alpha = min(alpha, meritMargin*theta/-s.Slope)
		if theta <= f.small {
			alpha = min(alpha, math.Pow(theta, violationPower)/math.Pow(-s.Slope, slopePower))
		}
	}
	return max(shortestShare*alpha, shortestStep)
}

// Test decides on a trial point that should do what a step of length alpha promises.
func (f *Filter) Test(s Search, to Pair, alpha float64) Decision {
	from := s.From
	switches := s.Slope < 0 && alpha*math.Pow(-s.Slope, slopePower) > math.Pow(from.Violation, violationPower) // (19)
	descends := switches && atMost(to.Merit, from.Merit+armijoShare*alpha*s.Slope)                             // (20)
	accepted := descends
	if !switches || from.Violation > f.small {
		tolerable := s.Lenient && to.Violation < lenientRise*from.Violation
		accepted = (from.margin().admits(to) || tolerable) && !Soars(from.Merit, to.Merit)
	}
	switch {
	case !accepted || !f.Admits(to):
		return Rejected
	case descends:
		return Descends
	default:
		return Improves
	}
}

// Soars reports whether an objective rises by so much that no fall of θ or of ‖H‖ makes up for it.
func Soars(from, to float64) bool { return to-from > soaringMerit*max(1, math.Abs(from)) }
