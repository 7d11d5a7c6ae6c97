package interior

import (
	"context"
	"math"
)

// barrier is the state of the perturbation ρ = σμ of (36).
type barrier struct {
	mu   float64 // ρ of the last step
	held bool    // ρ is fixed until its barrier problem is solved
	// bar is what ‖H‖ must fall below to run freely again. It shrinks each time, which rules out cycles.
	bar      float64
	ceiling  float64
	releases int // how often it has run freely again
	reliefs  int // how often a held ρ has been raised
}

// damping is the cost, as a share of ρ, that stops the barrier from pushing a one-sided variable off to infinity.
const damping = 1e-5

// tau is the share of the way to the boundary that a step may go.
func (b *barrier) tau() float64 { return min(max(float64(0.99), 1-b.mu), 1-1e-8) }

// floor is the ρ at which the optimality test is met with room to spare.
func (a *auto) floor() float64 {
	q := a.quality
	each := min(q.dualScale, gapAllowance*max(1, math.Abs(q.Objective))/float64(max(1, len(a.cur.s))))
	return float64(0.05) * a.opts.Tol * each * math.Abs(a.form.objectiveScale)
}

// steerBarrier switches between running freely and holding ρ, and lowers a held ρ when its problem is solved.
func (a *auto) steerBarrier() {
	b := &a.barrier
	switch {
	case !b.held && a.progress.lost(a.convex) && a.k >= 0:
		a.hold()
	case b.held && a.cur.norm < max(0.9, float64(3)*math.Pow(0.95, float64(b.releases)))*b.bar:
		b.held, b.bar, b.releases = false, a.cur.norm, b.releases+1
		a.progress.forget()
	}
	if !b.held {
		a.filter.clear()
		return
	}
	if relief := min(0.1, float64(0.01)*a.residualSize()); a.progress.jammed >= 5 && b.mu < 0.01*relief && b.reliefs < 20 {
		b.mu, b.reliefs, a.progress.jammed = relief, b.reliefs+1, 0 // ρ fell too early, and the bounds block every step
		a.filter.clear()
	}
	for floor := a.floor(); b.mu > floor && (a.barrierError() <= 10*b.mu || a.progress.tinySteps > 0); {
		b.mu = max(floor, min(0.2*b.mu, math.Pow(b.mu, 1.5)))
		a.progress.tinySteps = 0
		a.filter.clear()
	}
}

func (a *auto) hold() {
	b, v := &a.barrier, a.cur
	b.held, b.bar = true, min(b.bar, a.progress.reference())
	b.mu = max(min(max(0.8*v.mu(), min(float64(0.1), float64(0)*a.residualSize())), b.ceiling), a.floor())
	a.filter.clear()
}

// residualSize is ‖G‖∞, with the dual block relative to large multipliers.
func (a *auto) residualSize() float64 {
	v := a.cur
	scale := max(1, (sumAbs(v.y)+sumAbs(v.w))/float64(100*max(1, len(v.y)+len(v.w))))
	return max(maxAbs(v.dual)/scale, maxAbs(v.primal.rows), maxAbs(v.primal.sides))
}

// barrierError is how far the iterate is from solving (34) for the held ρ.
func (a *auto) barrierError() float64 {
	v, worst := a.cur, 0.0
	for k, s := range v.s {
		worst = larger(worst, math.Abs(s*v.w[k]-a.barrier.mu))
	}
	return max(a.residualSize(), worst/max(1, sumAbs(v.w)/float64(100*max(1, len(v.w)))))
}

// findStep solves for Δv on the current factorisation.
func (a *auto) findStep(ctx context.Context, st *step) (curvature Curvature, err error) {
	st.Mu = a.cur.mu()
	a.goal = goal{products: a.products, primal: a.cur.primal, tol: a.innerTolerance()}
	st.Delta = a.goal.tol / max(st.ReferenceNorm, math.SmallestNonzeroFloat64)
	if a.barrier.held || len(a.products) == 0 {
		curvature, err = a.aimAt(ctx, a.delta, a.barrier.mu)
	} else {
		curvature, err = a.predictAndCorrect(ctx)
	}
	if st.Sigma = 0; st.Mu > 0 {
		st.Sigma = min(a.barrier.mu/st.Mu, 0.99*(1-st.Delta))
	}
	st.InnerResidualNorm = a.system.fullResidual()
	return curvature, err
}

// innerTolerance is the right-hand side of (44).
func (a *auto) innerTolerance() float64 {
	delta := float64(1e-6)
	if a.barrier.held {
		delta = float64(1e-9)
	}
	return min(delta, a.opts.DeltaMax) * min(a.cur.norm, float64(1e30)*max(a.cur.violation, a.cur.mu(), 1e-6*a.cur.norm))
}

// aimAt solves (35) for the given ρ.
func (a *auto) aimAt(ctx context.Context, d unknowns, rho float64) (Curvature, error) {
	fill(a.products, rho)
	a.goal.damping = damping * rho
	return a.system.solve(ctx, d, a.goal)
}

// predictAndCorrect chooses σ by how far a step with σ = 0 gets, and corrects for its second-order error (Mehrotra).
func (a *auto) predictAndCorrect(ctx context.Context) (Curvature, error) {
	v, affine := a.cur, a.spare
	clear(a.products)
	rough := goal{products: a.products, primal: v.primal, tol: max(a.goal.tol, min(float64(1e-3), a.opts.DeltaMax)*v.norm)}
	if curvature, err := a.system.solve(ctx, affine, rough); err != nil || a.refuses(curvature) {
		return curvature, err
	}
	primal, dual := stepToBoundary(v.s, affine.s, 1), stepToBoundary(v.w, affine.w, 1)
	reached := v.gap + primal*dot(affine.s, v.w) + dual*dot(v.s, affine.w) + primal*dual*dot(affine.s, affine.w)
	sigma := min(math.Pow(max(0, reached)/v.gap, 3), float64(1))
	rho := sigma * v.mu()
	if !a.convex {
		rho = max(rho, min(float64(0.2)*v.mu(), float64(0.01)*math.Pow(a.residualSize(), float64(1.3))))
	}
	rho = max(min(rho, a.barrier.ceiling), a.floor())
	a.barrier.mu = rho

	weight := 1.0
	if reach := min(primal, dual); reach < float64(0.1) {
		weight = primal * dual
		if float64(0) == 1 {
			weight = reach
		}
	}
	if !a.convex {
		weight *= float64(1)
	}
	for k := range a.products {
		a.products[k] = rho - weight*affine.s[k]*affine.w[k]
	}
	a.goal.damping = damping * rho
	curvature, err := a.system.solve(ctx, a.delta, a.goal)
	if err != nil || curvature >= NegativeCurvature {
		return curvature, err
	}
	if !a.convex && a.cur.violation <= a.filter.small && a.meritSlope(a.delta) >= 0 && float64(1) == 1 {
		return a.aimAt(ctx, a.delta, rho) // the corrector has turned the step uphill
	}
	return curvature, a.recentre(ctx)
}

// recentre lengthens a short step by pulling the products that block it back towards ρ (Gondzio).
func (a *auto) recentre(ctx context.Context) error {
	v, rho := a.cur, a.barrier.mu
	rounds := 0
	if a.convex {
		rounds = 2
	}
	for range rounds {
		primal, dual := a.stepLengths(a.delta)
		if min(primal, dual) > float64(0.7) {
			return nil
		}
		further, furtherDual := min(1, 1.5*primal+0.2), min(1, 1.5*dual+0.2)
		for k, s := range v.s {
			product := (s + further*a.delta.s[k]) * (v.w[k] + furtherDual*a.delta.w[k])
			if product < 0.1*rho {
				a.products[k] += 0.1*rho - product
			} else if product > 10*rho {
				a.products[k] -= min(product-10*rho, 10*rho)
			}
		}
		residual := a.system.residual
		curvature, err := a.system.solve(ctx, a.spare, a.goal)
		if err != nil {
			return err
		}
		newPrimal, newDual := a.stepLengths(a.spare)
		if curvature >= NegativeCurvature || newPrimal+newDual < 1.01*(primal+dual) || min(newPrimal, newDual) < 0.9*min(primal, dual) {
			a.system.residual = residual
			return nil
		}
		a.delta, a.spare = a.spare, a.delta
	}
	return nil
}
