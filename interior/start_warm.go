package interior

import (
	"math"
)

// trustsStart reports whether the solve is warm, and has not yet run so long that the start must have been poor.
func (a *auto) trustsStart() bool { return a.opts.WarmStart && a.k < 20 }

// startWarm takes the multipliers from the description, and moves each pair (s, w) only as far inside as the residual calls for.
func (a *auto) startWarm() {
	f, v, duals := a.form, a.cur, a.form.user.Duals
	at := func(values []float64, index int32) float64 {
		if len(values) == 0 {
			return 0
		}
		return f.objectiveScale * values[index]
	}
	v.setSlacks(warmPush)
	for i, row := range f.rows {
		v.y[i] = at(duals.Row, row) / f.rowScale[i]
	}
	v.gradients.MulVec(v.dual, v.y)
	addScaled(v.dual, v.gradient, -1, v.dual)
	for k, side := range f.sides {
		switch {
		case k >= f.boundSides:
			v.w[k] = side.sign * v.y[int(side.body)-f.n]
		case len(duals.Lower)+len(duals.Upper) == 0:
			v.w[k] = side.sign * v.dual[side.body]
		case side.sign > 0:
			v.w[k] = at(duals.Lower, f.variables[side.body])
		default:
			v.w[k] = -at(duals.Upper, f.variables[side.body])
		}
		v.w[k] = max(0, v.w[k])
	}
	v.sumRowMultipliers()
	v.measurePrimal()
	v.measureDual()
	v.lift(min(max(3e-4*a.residualSize(), 1e-12), 0.1))
}

// lift raises every product sᵢwᵢ to at least mu, by raising the smaller factor.
func (p *point) lift(mu float64) {
	f, root := p.form, math.Sqrt(mu)
	for k, at := range f.sides {
		if p.s[k]*p.w[k] >= mu {
			continue
		}
		if p.s[k] < max(p.w[k], root) {
			p.raiseSlack(k, max(p.s[k], min(mu/max(p.w[k], root), 0.25*(f.upper[at.body]-f.lower[at.body]))))
		}
		p.w[k] = max(p.w[k], mu/p.s[k])
	}
	p.stayInside()
}
