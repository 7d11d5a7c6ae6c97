package interior

import (
	"context"
	"math"
)

// findStep solves for Δv on the current factorisation.
func (a *auto) findStep(ctx context.Context, st *step) (curvature Curvature, err error) {
	st.Mu = a.cur.mu()
	delta, _ := a.accuracy()
	a.goal = goal{products: a.products, primal: a.cur.primal, tol: delta * a.cur.norm}
	st.Delta = a.goal.tol / max(st.ReferenceNorm, math.SmallestNonzeroFloat64)
	if a.barrier.held || len(a.products) == 0 {
		curvature, err = a.aimAt(ctx, a.barrier.mu)
	} else {
		curvature, err = a.predictAndCorrect(ctx)
	}
	if st.Sigma = 0; st.Mu > 0 {
		st.Sigma = min(a.barrier.mu/st.Mu, 0.99*(1-st.Delta))
	}
	st.InnerResidualNorm = a.system.fullResidual()
	return curvature, err
}

// accuracy returns the share of ‖H(v_k)‖ that may remain in the residual of the step, and of
// the trial directions before it. (44) would allow more, but the filter needs steps that descend.
func (a *auto) accuracy() (final, trial float64) {
	switch {
	case a.barrier.held:
		final, trial = 1e-9, 1e-9
	case a.convex || len(a.products) == 0:
		final, trial = 1e-6, 1e-3
	default:
		final, trial = 1e-4, 0.1
	}
	return min(final, a.opts.DeltaMax), min(trial, a.opts.DeltaMax)
}

// aimAt solves (35) for the given ρ.
func (a *auto) aimAt(ctx context.Context, rho float64) (Curvature, error) {
	fill(a.products, rho)
	a.goal.damping = damping * rho
	return a.system.solve(ctx, a.delta, a.goal)
}

// predictAndCorrect chooses σ by how far a step with σ = 0 gets, and corrects for that
// step's second-order error (Mehrotra). Only the final direction is solved for accurately.
func (a *auto) predictAndCorrect(ctx context.Context) (Curvature, error) {
	v, affine := a.cur, a.spare
	rough := a.goal
	_, delta := a.accuracy()
	rough.tol = delta * v.norm
	clear(a.products)
	if curvature, err := a.system.solve(ctx, affine, rough); err != nil || a.refuses(curvature) {
		return curvature, err
	}
	primal, dual := stepToBoundary(v.s, affine.s, 1), stepToBoundary(v.w, affine.w, 1)
	rho := a.chooseBarrier(v.gap + primal*dot(affine.s, v.w) + dual*dot(v.s, affine.w) + primal*dual*dot(affine.s, affine.w))

	weight := 1.0
	if min(primal, dual) < 0.1 {
		weight = primal * dual // the error of a step that cannot be taken would mislead
	}
	for k := range a.products {
		a.products[k] = rho - weight*affine.s[k]*affine.w[k]
	}
	a.barrier.mu, a.goal.damping, rough.damping = rho, damping*rho, damping*rho
	curvature, err := a.system.solve(ctx, a.delta, rough)
	if err == nil && curvature < NegativeCurvature {
		err = a.recentre(ctx, rough)
	}
	if err == nil && !a.refuses(curvature) && a.system.residual*a.system.rangeFactor > a.goal.tol {
		curvature, err = a.system.polish(ctx, a.delta, a.goal)
	}
	if err == nil && curvature < NegativeCurvature && !a.convex && v.violation <= a.filter.small && a.meritSlope(a.delta) >= 0 {
		return a.aimAt(ctx, rho) // the correctors have turned the step uphill
	}
	return curvature, err
}

// chooseBarrier returns ρ, given the sᵀw that the predictor reaches.
func (a *auto) chooseBarrier(reached float64) float64 {
	mu, share := a.cur.mu(), min(1, max(0, reached)/a.cur.gap)
	rho := share * share * share * mu
	if !a.convex && !a.trustsStart() {
		// The predictor trusts a linear model. ρ must not outrun the residual, as (46) asks too.
		rho = max(rho, min(0.2*mu, 0.01*math.Pow(a.residualSize(), 1.3)))
		if a.k < 2 {
			rho = max(rho, 0.1*mu)
		}
	}
	if !a.convex && a.shifts.streak > 0 {
		rho = max(rho, 0.5*mu) // a shifted matrix predicts little, and the barrier keeps the iterate out of corners
	}
	return max(min(rho, a.barrier.ceiling), a.floor())
}

// correctors is how many centrality correctors a step may have. A warm start has its own way past the
// bounds. In a nonlinear program a longer step may leap to a worse minimum, so they are
// kept for where many bounds block the steps and no negative curvature has been seen.
func (a *auto) correctors() int {
	const manyBounds = 500
	if a.trustsStart() || !a.convex && (a.shifts.last > 0 || len(a.products) < manyBounds) {
		return 0
	}
	return 3
}

// recentre lengthens a short step by pulling the products that block it back towards ρ (Gondzio).
func (a *auto) recentre(ctx context.Context, g goal) error {
	v, rho := a.cur, a.barrier.mu
	primal, dual := a.stepLengths(a.delta)
	for range a.correctors() {
		if min(primal, dual) > 0.7 {
			break
		}
		further, furtherDual := min(1, 1.5*primal+0.3), min(1, 1.5*dual+0.3)
		g.products = a.trial.w // free until a trial point is placed
		for k, s := range v.s {
			product := (s + further*a.delta.s[k]) * (v.w[k] + furtherDual*a.delta.w[k])
			if g.products[k] = a.products[k]; product < 0.1*rho {
				g.products[k] += 0.1*rho - product
			} else if product > 10*rho {
				g.products[k] -= min(product-10*rho, 10*rho)
			}
		}
		a.system.keepSolution()
		curvature, err := a.system.solve(ctx, a.spare, g)
		newPrimal, newDual := a.stepLengths(a.spare)
		if err != nil || curvature >= NegativeCurvature ||
			newPrimal+newDual < 1.01*(primal+dual) || min(newPrimal, newDual) < 0.9*min(primal, dual) {
			a.system.restoreSolution()
			a.system.eliminate(a.goal) // the right-hand side that goes with it
			return err
		}
		copy(a.products, g.products)
		a.delta, a.spare, primal, dual = a.spare, a.delta, newPrimal, newDual
	}
	return nil
}
