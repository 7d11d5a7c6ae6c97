package interior

import (
	"context"
	"math"
	"math/rand/v2"
)

// How far inside its bounds a start is moved, relative to their size and their width.
const (
	coldPush = 1e-2
	warmPush = 1e-9
)

func (a *auto) start(ctx context.Context) error {
	push := coldPush
	if a.opts.WarmStart {
		push = warmPush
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
		a.startWarm()
	case a.convex && len(v.s) > 0:
		err = a.startCentred(ctx, v, 1)
	default:
		err = a.startMultipliers(ctx, v)
	}
	if err != nil {
		return err
	}
	if err := a.mustEvaluate(ctx, v); err != nil {
		return err
	}
	a.resetSafeguards(v)
	return nil
}

func (a *auto) resetSafeguards(v *point) {
	a.barrier = barrier{mu: max(v.mu(), 1e-12), bar: math.Inf(1), ceiling: max(1e3*v.mu(), 1e3)}
	a.progress = newProgress(a.opts.Memory)
	a.shifts = shifter{first: 1e-4, proximal: 1e-8}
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
		for j, x := range v.x {
			v.x[j] = a.form.inside(j, x, push)
		}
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

// inside moves a value strictly inside the bounds of its body.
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

// startMultipliers sets s and w from the rows and the bounds, and λ by least squares.
func (a *auto) startMultipliers(ctx context.Context, v *point) error {
	v.setSlacks(coldPush)
	// Over many bounds, a barrier of unit weight would swamp an objective that is a mean of small terms.
	weight := 1.0
	if total := sumAbs(v.gradient); total > 0 && a.restarts == 0 {
		weight = min(1, max(10, 3*total)/float64(len(v.s)))
	}
	for k, at := range a.form.sides {
		if at.lone {
			v.s[k] = max(v.s[k], -v.distance(at)) // a slack far below its row's violation would block every step
		}
		v.w[k] = weight * min(1, 1e3/v.s[k]) // a far bound must not dominate μ
	}
	return a.fitEqualityMultipliers(ctx, v)
}
