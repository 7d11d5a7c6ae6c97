package interior

import (
	"context"
	"math"
)

// looksConvex tests the 1×1 and 2×2 minors of a quadratic objective. It only chooses tactics; no verdict rests on it.
func (a *auto) looksConvex() bool {
	if !a.form.user.Linear || a.system.secant != nil {
		return false
	}
	k := &a.system.kkt
	scatter(k.Values[:k.ColStart[k.Variables]], a.system.hessianSlot, a.cur.raw.Hessian)
	for j := range k.Variables {
		if *k.diagonal(j) < 0 {
			return false
		}
		rows, values := k.offDiagonal(j)
		for e, i := range rows {
			if values[e]*values[e] > 1.000001*math.Abs(*k.diagonal(j))*math.Abs(*k.diagonal(int(i))) {
				return false
			}
		}
	}
	return true
}

// startCentred is Mehrotra's start for a linear or convex quadratic program: the nearest
// point that satisfies the rows and the nearest multipliers, each moved at least spread inside.
func (a *auto) startCentred(ctx context.Context, v *point, spread float64) error {
	f := a.form
	if err := a.system.factorizeProjection(ctx, v); err != nil {
		return err
	}
	missing := make([]float64, f.m)
	for i, value := range v.bodies[f.n:] {
		missing[i] = min(max(value, f.lower[f.n+i]), f.upper[f.n+i]) - value
	}
	dx, _, err := a.system.project(ctx, nil, missing)
	if err != nil {
		return err
	}
	v.gradients.MulTransVec(missing, dx)
	addScaled(v.x, v.x, 1, dx)
	addScaled(v.bodies[f.n:], v.bodies[f.n:], 1, missing)
	z, y, err := a.system.project(ctx, v.gradient, nil)
	if err != nil {
		return err
	}
	copy(v.y, y)
	for k, at := range f.sides {
		if v.s[k] = v.distance(at); k < f.boundSides {
			v.w[k] = at.sign * z[at.body]
		} else {
			v.w[k] = at.sign * y[int(at.body)-f.n]
		}
		if !at.lone {
			v.w[k] = max(0, v.w[k])
		}
	}
	v.centre(spread)
	return nil
}

// centre moves s and w, of any sign, to positive values of comparable products, and x with them.
func (p *point) centre(least float64) {
	f := p.form
	var primal, dual, sumS, sumW, gap float64
	for k, s := range p.s {
		primal, dual = max(primal, -1.5*s), max(dual, -1.5*p.w[k])
	}
	for k, s := range p.s {
		sumS, sumW, gap = sumS+s+primal, sumW+p.w[k]+dual, gap+(s+primal)*(p.w[k]+dual)
	}
	if gap > 0 {
		primal, dual = primal+0.5*gap/sumW, dual+0.5*gap/sumS
	}
	primal, dual = max(primal, least), max(dual, least)
	for k, at := range f.sides {
		p.w[k] += dual
		value := at.bound + at.sign*(p.s[k]+primal)
		if !at.lone {
			lower, upper := f.lower[at.body], f.upper[at.body]
			margin := min(primal, 0.25*(upper-lower))
			value = min(max(p.bodies[at.body], lower+margin), upper-margin)
		}
		if p.s[k] = max(at.sign*(value-at.bound), 4*epsilon*math.Abs(at.bound)); k < f.boundSides {
			p.x[at.body] = value
		}
	}
	p.stayInside()
}
