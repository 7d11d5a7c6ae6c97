package iterate

import (
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
)

// Lengths are the step lengths of (x, s), λ and w.
type Lengths struct{ Primal, Lambda, W float64 }

// Uniform is the same length for all.
func Uniform(alpha float64) Lengths { return Lengths{alpha, alpha, alpha} }

// Move sets v = from + α·Δv.
func (p *Point) Move(from *Point, d Unknowns, alpha Lengths) {
	type move struct {
		to, from *Point
		d        Unknowns
		alpha    Lengths
	}
	team.Pair(p.Form.Threads, len(p.Bodies)+len(p.S), move{p, from, d, alpha}, func(m move) {
		vector.AddScaled(m.to.X, m.from.X, m.alpha.Primal, m.d.X)
		vector.AddScaled(m.to.S, m.from.S, m.alpha.Primal, m.d.S)
	}, func(m move) {
		vector.AddScaled(m.to.Y, m.from.Y, m.alpha.Lambda, m.d.Y)
		vector.AddScaled(m.to.W, m.from.W, m.alpha.W, m.d.W)
	})
}

// Set copies the blocks of v that are not nil.
func (u Unknowns) Set(v Unknowns) {
	copy(u.X, v.X)
	copy(u.Y, v.Y)
	copy(u.W, v.W)
	copy(u.S, v.S)
}

// SetX sets each variable to a function of its index.
func (p *Point) SetX(value func(j int) float64) {
	for j := range p.X {
		p.X[j] = value(j)
	}
}

// SetY sets each row's multiplier to a function of its index.
func (p *Point) SetY(value func(row int) float64) {
	for i := range p.Y {
		p.Y[i] = value(i)
	}
}

// SetSides sets the slack and the multiplier of each side.
func (p *Point) SetSides(pair func(k int, at form.Side) (s, w float64)) {
	for k, at := range p.Form.Sides {
		p.S[k], p.W[k] = pair(k, at)
	}
}

// ClearMultipliers sets λ and w to zero.
func (p *Point) ClearMultipliers() {
	clear(p.Y)
	clear(p.W)
}

// ClearLambda sets λ to zero.
func (p *Point) ClearLambda() { clear(p.Y) }

// MoveLinearly adds dx to x and the given change to the rows, which must be linear.
func (p *Point) MoveLinearly(dx, rows []float64) {
	n := p.Form.N
	vector.AddScaled(p.X, p.X, 1, dx)
	vector.AddScaled(p.Bodies[n:], p.Bodies[n:], 1, rows)
}

// StepToBoundary is the largest α ≤ 1 with v + αd ≥ (1 − τ)v.
func StepToBoundary(v, d []float64, tau float64) float64 {
	alpha := 1 / tau
	d = d[:len(v)]
	for k, value := range v {
		if value+alpha*d[k] < 0 {
			alpha = -value / d[k]
		}
	}
	return min(1, tau*alpha)
}

// StepLengths returns the longest steps along d for (x, s) and for w that go at most τ of the way to the boundary.
func (p *Point) StepLengths(d Unknowns, tau float64) (primal, dual float64) {
	return StepToBoundary(p.S, d.S, tau), StepToBoundary(p.W, d.W, tau)
}

// Along writes into d the step that moves x by a multiple of direction, and the slacks with it to first order.
func (p *Point) Along(d Unknowns, direction []float64, multiple float64) {
	f := p.Form
	for j := range d.X {
		d.X[j] = multiple * direction[j]
	}
	p.Gradients.MulTransVec(d.Y, d.X)
	for k, at := range f.Sides {
		if k < f.BoundSides {
			d.S[k] = at.Sign * d.X[at.Body]
		} else {
			d.S[k] = at.Sign * d.Y[f.RowOf(at)]
		}
	}
	clear(d.Y)
	clear(d.W)
}

// MoveWithin sets x = from + α·dx, but stops each variable τ of the way to a bound on its own. The multipliers are zero.
func (p *Point) MoveWithin(from *Point, dx []float64, alpha, tau float64) {
	f := p.Form
	for j, x := range from.X {
		p.X[j] = min(max(x+alpha*dx[j], x-tau*(x-f.Lower[j])), x+tau*(f.Upper[j]-x))
		p.X[j] = min(max(p.X[j], math.Nextafter(f.Lower[j], x)), math.Nextafter(f.Upper[j], x))
	}
	p.SetSides(func(_ int, at form.Side) (s, w float64) { return p.Distance(at), 0 })
	p.ClearLambda()
}
