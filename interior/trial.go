package interior

import (
	"context"
	"math"
)

// stepLengths returns the longest steps along d for (x, s) and for w.
func (a *auto) stepLengths(d unknowns) (primal, dual float64) {
	tau := a.barrier.tau()
	return stepToBoundary(a.cur.s, d.s, tau), stepToBoundary(a.cur.w, d.w, tau)
}

// stepToBoundary is the largest α ≤ 1 with v + αd ≥ (1 − τ)v.
func stepToBoundary(v, d []float64, tau float64) float64 {
	alpha := 1 / tau
	d = d[:len(v)]
	for k, value := range v {
		if value+alpha*d[k] < 0 {
			alpha = -value / d[k]
		}
	}
	return min(1, tau*alpha)
}

// place puts the trial point along d and evaluates it up to the given order.
func (a *auto) place(ctx context.Context, d unknowns, alpha, dualAlpha float64, order Order) error {
	lambdaAlpha := dualAlpha
	if !a.convex && order == Hessians && dualAlpha > 0 {
		lambdaAlpha = a.lambdaStep(d, alpha, dualAlpha)
	}
	a.trial.move(a.cur, d, alpha, lambdaAlpha, dualAlpha)
	return a.evaluateTrial(ctx, order)
}

func (a *auto) evaluateTrial(ctx context.Context, order Order) (err error) {
	t := a.trial
	t.stayInside()
	t.keepNearCentre(a.barrier.mu)
	if a.defined, err = a.model.at(ctx, t, order); !a.defined {
		return err
	}
	if !a.convex {
		t.resetSlacks()
	}
	t.measurePrimal()
	if order == Hessians {
		t.measureDual()
	}
	return nil
}

// mustEvaluate evaluates a point whose x the model has accepted before.
func (a *auto) mustEvaluate(ctx context.Context, p *point) (err error) {
	if a.defined, err = a.evaluate(ctx, p); !a.defined {
		return a.lostDomain(err)
	}
	return nil
}

// stayInside undoes the rounding that can put x on or past a bound while its slack is positive.
func (p *point) stayInside() {
	f := p.form
	for k, at := range f.sides[:f.boundSides] {
		distance := p.distance(at)
		if distance > 0.5*p.s[k] || distance > 0 && p.s[k] > 1e-8*(1+math.Abs(at.bound)) {
			continue
		}
		x := at.bound + at.sign*p.s[k]
		if !(f.lower[at.body] < x && x < f.upper[at.body]) {
			x = math.Nextafter(at.bound, at.sign*math.Inf(1))
		}
		p.x[at.body] = x
	}
}

// keepNearCentre holds each product sᵢwᵢ within a wide band around μ.
func (p *point) keepNearCentre(mu float64) {
	const band = 1e10
	least, most := mu/band, max(mu, 1)*band
	for k, s := range p.s {
		if product := s * p.w[k]; product < least {
			p.w[k] = least / s
		} else if product > most {
			p.w[k] = mu * band / s
		}
	}
}

// resetSlacks raises a row's slack to the row's true distance from its bound,
// which lowers both the violation and the barrier.
func (p *point) resetSlacks() {
	f := p.form
	for k := f.boundSides; k < len(f.sides); k++ {
		if at := f.sides[k]; at.lone {
			p.s[k] = larger(p.s[k], p.distance(at))
		}
	}
}
