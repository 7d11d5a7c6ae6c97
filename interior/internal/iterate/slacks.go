package iterate

import (
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/vector"
)

const (
	// centralBand is how far a product sᵢwᵢ may stray from ρ, as a factor: κ_Σ of Wächter and Biegler (16).
	centralBand = 1e10
	// roundedSlack is the slack, relative to its bound, below which x no longer holds its digits. Empirical.
	roundedSlack = 1e-8
	// widthShare is how far inside a pair of bounds a point is moved at most, as a share of their distance. Empirical.
	widthShare = 0.25
)

// StayInside undoes the rounding that can put x on or past a bound while its slack is positive.
func (p *Point) StayInside() {
	f := p.Form
	for k, at := range f.Sides[:f.BoundSides] {
		distance := p.Distance(at)
		if distance > p.S[k]/2 || distance > 0 && p.S[k] > roundedSlack*(1+math.Abs(at.Bound)) {
			continue
		}
		x := at.Bound + at.Sign*p.S[k]
		if !(f.Lower[at.Body] < x && x < f.Upper[at.Body]) {
			x = math.Nextafter(at.Bound, at.Sign*math.Inf(1))
		}
		p.X[at.Body] = x
	}
}

// KeepNearCentre holds each product sᵢwᵢ within a wide band around ρ.
func (p *Point) KeepNearCentre(rho float64) {
	least, most := rho/centralBand, max(rho, 1)*centralBand
	for k, s := range p.S {
		if product := s * p.W[k]; product < least {
			p.W[k] = least / s
		} else if product > most {
			p.W[k] = rho * centralBand / s
		}
	}
}

// ResetSlacks raises a row's slack to the row's true distance from its bound,
// which lowers both the violation and the barrier.
func (p *Point) ResetSlacks() {
	f := p.Form
	for k := f.BoundSides; k < len(f.Sides); k++ {
		if at := f.Sides[k]; at.Single {
			p.S[k] = vector.Larger(p.S[k], p.Distance(at))
		}
	}
}

// SetSlacks gives every side a positive slack: its true distance, if that is not too near the bound.
func (p *Point) SetSlacks(push float64) {
	f := p.Form
	for k, at := range f.Sides {
		p.S[k] = p.Distance(at)
		if k >= f.BoundSides {
			p.S[k] = at.Sign * (f.Inside(int(at.Body), p.Bodies[at.Body], push) - at.Bound)
		}
	}
}

// SetOnBounds puts variables on the chosen ones of their bounds. No step can be taken from such a point.
func (p *Point) SetOnBounds(chosen func(k int, at form.Side) bool) {
	for k, at := range p.Form.Sides[:p.Form.BoundSides] {
		if chosen(k, at) {
			p.X[at.Body] = at.Bound
		}
	}
}

// Clip holds every s and w to at least a share of its value at from, and moves x to match.
func (p *Point) Clip(from *Point, slackShare, multiplierShare float64) {
	for k := range p.S {
		p.W[k] = vector.Larger(p.W[k], multiplierShare*from.W[k])
		if least := slackShare * from.S[k]; p.S[k] < least {
			p.raiseSlack(k, least)
		}
	}
}

// Lift raises every product sᵢwᵢ to at least mu, by raising the smaller factor.
func (p *Point) Lift(mu float64) {
	f, root := p.Form, math.Sqrt(mu)
	for k, at := range f.Sides {
		if p.S[k]*p.W[k] >= mu {
			continue
		}
		if p.S[k] < max(p.W[k], root) {
			p.raiseSlack(k, max(p.S[k], min(mu/max(p.W[k], root), widthShare*(f.Upper[at.Body]-f.Lower[at.Body]))))
		}
		p.W[k] = max(p.W[k], mu/p.S[k])
	}
	p.StayInside()
}

// raiseSlack sets one slack, and keeps its variable and its opposite slack in step.
func (p *Point) raiseSlack(k int, value float64) {
	at := p.Form.Sides[k]
	if k < p.Form.BoundSides {
		p.X[at.Body] = at.Bound + at.Sign*value
	}
	if !at.Single {
		p.S[k+int(at.Sign)] -= value - p.S[k]
	}
	p.S[k] = value
}

// Shift adds primal to each s and dual to each w, and moves x to match. Between two bounds it keeps that margin from both.
func (p *Point) Shift(primal, dual float64) {
	f := p.Form
	for k, at := range f.Sides {
		p.W[k] += dual
		value := at.Bound + at.Sign*(p.S[k]+primal)
		if !at.Single {
			lower, upper := f.Lower[at.Body], f.Upper[at.Body]
			margin := min(primal, widthShare*(upper-lower))
			value = min(max(p.Bodies[at.Body], lower+margin), upper-margin)
		}
		if p.S[k] = max(at.Sign*(value-at.Bound), form.Resolution*math.Abs(at.Bound)); k < f.BoundSides {
			p.X[at.Body] = value
		}
	}
	p.StayInside()
}
