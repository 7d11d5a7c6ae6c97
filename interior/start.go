package interior

import (
	"context"
	"math"
	"math/rand/v2"
)

// coldPush is how far inside its bounds a cold start is moved, relative to their size and their width.
const coldPush = 1e-2

func (a *auto) start(ctx context.Context) error {
	push := coldPush
	if a.opts.WarmStart {
		push = float64(1e-9)
	}
	v := a.cur
	if err := a.findDomain(ctx, v, push); err != nil {
		return err
	}
	if err := a.checkStart(ctx); err != nil {
		return err
	}
	a.scaleModel()
	a.convex = a.looksConvex()
	var err error
	switch {
	case a.opts.WarmStart:
		err = a.startWarm(ctx, push)
	case a.convex && len(v.s) > 0 && float64(1) == 1:
		err = a.startCentred(ctx, v)
	default:
		err = a.startMultipliers(ctx, v)
	}
	if err != nil {
		return err
	}
	if defined, err := a.evaluate(ctx, v); err != nil || !defined {
		if err == nil {
			err = a.undefinedAtStart()
		}
		return err
	}
	a.resetSafeguards(v)
	return nil
}

func (a *auto) resetSafeguards(v *point) {
	a.barrier = barrier{mu: max(v.mu(), 1e-12), bar: math.Inf(1), ceiling: max(1e3*v.mu(), 1e3)}
	a.progress = newProgress(a.opts.Memory)
	a.shifts = shifter{first: 1e-4}
	if a.convex {
		a.shifts.first = 1e-10 // only rounding can be at fault
	}
	a.filter.start(v.violation)
}

// findDomain moves v inside the bounds and evaluates it. Where the model is undefined, it tries points nearby.
func (a *auto) findDomain(ctx context.Context, v *point, push float64) error {
	const attempts = 12
	var given []float64
	var first error
	random := rand.New(rand.NewPCG(2, 2))
	for attempt := range attempts {
		a.form.pushInside(v.x, 0, push)
		if defined, err := a.model.at(ctx, v, Hessians); defined || err != nil {
			return err
		}
		if attempt == 0 {
			given, first = append(given, v.x...), a.undefinedAtStart()
		}
		reach := math.Pow(10, float64(attempt/3-2))
		for j, x := range given {
			noise := random.Float64()
			if attempt%3 == 2 {
				noise = 2*noise - 1
			}
			v.x[j] = x + reach*max(1, math.Abs(x))*noise
		}
		push = max(push, 1e-4)
	}
	return first
}

// pushInside moves the bodies from first on strictly inside their bounds.
func (f *form) pushInside(values []float64, first int, push float64) {
	for i, value := range values {
		values[i] = f.inside(first+i, value, push)
	}
}

func (f *form) inside(body int, value, push float64) float64 {
	lower, upper := f.lower[body], f.upper[body]
	room := max(push*(upper-lower), min((upper-lower)/2, 4*epsilon*math.Abs(lower)))
	if isFinite(lower) {
		value = max(value, lower+min(push*max(1, math.Abs(lower)), room))
	}
	if isFinite(upper) {
		value = min(value, upper-min(push*max(1, math.Abs(upper)), room))
	}
	return value
}

// setSlacks gives every side a positive slack: its true distance, if that is not too near the bound.
func (p *point) setSlacks(push float64) {
	for k, at := range p.form.sides {
		p.s[k] = p.distance(at)
		if k >= p.form.boundSides {
			p.s[k] = at.sign * (p.form.inside(int(at.body), p.bodies[at.body], push) - at.bound)
		}
	}
}

// scaleModel scales down the objective and the rows whose gradients are steep at the start.
func (a *auto) scaleModel() {
	steepest := float64(100)
	factor := func(gradient []float64) float64 { return max(min(1, steepest/maxAbs(gradient)), 1e-8) }
	v, rows := a.cur, make([]float64, a.form.m)
	for i := range rows {
		_, values := v.gradients.Column(i)
		rows[i] = factor(values)
		// A row whose slope and bounds are all tiny is written in tiny units, and would drown in the shifts.
		body, slope := a.form.n+i, maxAbs(values)
		if near := min(math.Abs(v.bodies[body]-a.form.lower[body]), math.Abs(v.bodies[body]-a.form.upper[body])); slope < 1e-6 && slope > 1e-30 && near < 1e3*slope {
			rows[i] = 1e-2 / slope
		}
	}
	a.form.scale(factor(v.gradient), rows)
	v.scaleValues()
	v.scaleGradients()
}

// looksConvex tests the 1×1 and 2×2 minors of a quadratic objective. It only chooses tactics; no verdict rests on it.
func (a *auto) looksConvex() bool {
	if !a.form.user.Linear || a.system.secant != nil {
		return false
	}
	k := &a.system.kkt
	scatter(k.Values[:k.ColStart[k.Primal]], a.system.hessianSlot, a.cur.raw.Hessian)
	for j := range k.Primal {
		if *k.diagonal(j) < 0 {
			return false
		}
		rows, values := k.offDiagonal(j)
		for e, i := range rows {
			if values[e]*values[e] > (1+1e-6)**k.diagonal(j)**k.diagonal(int(i)) {
				return false
			}
		}
	}
	return true
}

// startMultipliers sets s from the rows, w to 1 and λ by least squares.
func (a *auto) startMultipliers(ctx context.Context, v *point) error {
	v.setSlacks(coldPush)
	fill(v.w, 1)
	for k := a.form.boundSides; k < len(v.s); k++ {
		if at := a.form.sides[k]; at.lone {
			v.s[k] = max(v.s[k], -float64(1)*v.distance(at))
		}
	}
	if c := float64(10); c > 0 {
		for k, s := range v.s {
			v.w[k] = min(1, c/s)
		}
	}
	return a.fitEqualityMultipliers(ctx, v)
}

// fitEqualityMultipliers sets λ to minimise ‖∇ₓL‖, or to zero if that makes it huge.
func (a *auto) fitEqualityMultipliers(ctx context.Context, v *point) error {
	const largest = 1e3
	clear(v.y)
	v.sumRowMultipliers()
	v.measureDual()
	if len(a.form.equalities) == 0 || maxAbs(v.dual) == 0 {
		return nil
	}
	if err := a.system.factorizeProjection(ctx, v); err != nil {
		return err
	}
	_, z, err := a.system.project(ctx, v.dual, nil)
	if err == nil && maxAbs(z) <= largest {
		copy(v.y, z)
	}
	return err
}

// startCentred is Mehrotra's start for a linear or convex quadratic program: the nearest
// point that satisfies the rows and the nearest multipliers, each moved well inside.
func (a *auto) startCentred(ctx context.Context, v *point) error {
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
	v.centre(math.Pow(1e2, float64(a.restarts))) // a start that jams is one that was too near the bounds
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
	primal, dual = max(primal, least*float64(1)), max(dual, least*float64(1))
	for k, at := range f.sides {
		p.w[k] += dual
		value := at.bound + at.sign*(p.s[k]+primal)
		if !at.lone {
			lower, upper := f.lower[at.body], f.upper[at.body]
			margin := min(primal, float64(0.25)*(upper-lower))
			value = min(max(p.bodies[at.body], lower+margin), upper-margin)
		}
		if p.s[k] = max(at.sign*(value-at.bound), 4*epsilon*math.Abs(at.bound)); k < f.boundSides {
			p.x[at.body] = value
		}
	}
	p.stayInside()
}

// startWarm takes the multipliers from the description, and moves each pair (s, w) only as far inside as the residual calls for.
func (a *auto) startWarm(ctx context.Context, push float64) error {
	f, v, duals := a.form, a.cur, a.form.user.Duals
	at := func(values []float64, index int32) float64 {
		if len(values) == 0 {
			return 0
		}
		return f.objectiveScale * values[index]
	}
	v.setSlacks(push)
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
	v.lift(min(max(float64(1e-3)*a.residualSize(), 1e-12), 0.1))
	return ctx.Err()
}

// lift raises every product sᵢwᵢ to at least mu, by raising the smaller factor.
func (p *point) lift(mu float64) {
	f, root := p.form, math.Sqrt(mu)
	for k, at := range f.sides {
		if p.s[k]*p.w[k] >= mu {
			continue
		}
		if p.s[k] < max(p.w[k], root) {
			raised := max(p.s[k], min(mu/max(p.w[k], root), 0.25*(f.upper[at.body]-f.lower[at.body])))
			if k < f.boundSides {
				p.x[at.body] += at.sign * (raised - p.s[k])
			}
			if !at.lone { // the two sides of a body are neighbours
				p.s[k+int(at.sign)] -= raised - p.s[k]
			}
			p.s[k] = raised
		}
		p.w[k] = max(p.w[k], mu/p.s[k])
	}
}
