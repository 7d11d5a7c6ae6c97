package iterate

import (
	"math"

	"github.com/saddle/saddle/internal/base/vector"
)

// Damping is the cost, as a share of ρ, that stops the barrier from pushing a variable
// with one bound off to infinity: κ_d of Wächter and Biegler, section 3.7.
const Damping = 1e-5

// Merit is the barrier objective φ.
func (p *Point) Merit(rho float64) float64 {
	const least, most = 1e-100, 1e100 // a product within these has room for another factor
	f := p.Form
	logs, product, damped := 0.0, 1.0, 0.0
	for k, s := range p.S {
		if product *= s; product < least || product > most { // one logarithm serves many slacks
			logs, product = logs+math.Log(product), 1
		}
		if k < f.BoundSides && f.Sides[k].Single {
			damped += s
		}
	}
	return p.Objective + rho*(Damping*damped-logs-math.Log(product))
}

// MeritSlope is the derivative of φ along d.
func (p *Point) MeritSlope(d Unknowns, rho float64) float64 {
	f, sum := p.Form, 0.0
	for k, s := range p.S {
		sum -= d.S[k] / s
		if k < f.BoundSides && f.Sides[k].Single {
			sum += Damping * d.S[k]
		}
	}
	return vector.Dot(p.Gradient, d.X) + rho*sum
}

// Worth is what p's residuals are worth at the multipliers that a full step d from another point would reach.
// φ less that is the Lagrangian of the barrier problem.
func (p *Point) Worth(from *Point, d Unknowns) (sum float64) {
	for _, i := range p.Form.Equalities {
		sum += (from.Y[i] + d.Y[i]) * p.Primal.Rows[i]
	}
	for k := p.Form.BoundSides; k < len(p.S); k++ {
		sum += vector.Larger(0, from.W[k]+d.W[k]) * p.Primal.Sides[k]
	}
	return sum
}
