package safeguarded

import (
	"context"

	"github.com/saddle/saddle/interior/internal/control"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
)

// From Gondzio (1996), section 3.
const (
	leastProduct, mostProduct = 0.1, 10 // β_min and β_max, as multiples of ρ
)

// All empirical.
const (
	shortPredictor = 0.1
	earlySteps     = 2

	mostCorrectors = 3
	manyBounds     = 500
	longEnough     = 0.7      // a step length that needs no corrector
	stretch, extra = 1.5, 0.3 // a corrector aims at stretch·α + extra
	leastGain      = 1.01     // in the sum of both lengths
	mostLoss       = 0.9      // in the shorter
)

// predictAndCorrect chooses σ by how far a step with σ = 0 gets, and corrects for that
// step's second-order error (Mehrotra). Only the final direction is solved for accurately.
func (d *direction) predictAndCorrect(ctx context.Context) (kkt.Curvature, error) {
	r, g, v, affine := d.run, d.guards, d.run.Cur, d.spare
	rough := d.goal
	rough.Tol = d.accuracy().trial * v.Norm
	clear(d.products)
	curvature, err := r.System.Solve(ctx, affine, rough)
	if err != nil || g.tactics.refuses(curvature) {
		return curvature, err
	}
	primal, dual := v.StepLengths(affine, 1)
	rho := d.chooseRho(v.Gap + primal*vector.Dot(affine.S, v.W) + dual*vector.Dot(v.S, affine.W) + primal*dual*vector.Dot(affine.S, affine.W))

	weight := 1.0
	if min(primal, dual) < shortPredictor {
		weight = primal * dual // the error of a step that cannot be taken would mislead
	}
	for k := range d.products {
		d.products[k] = rho - weight*affine.S[k]*affine.W[k]
	}
	d.goal.Damping, rough.Damping = iterate.Damping*rho, iterate.Damping*rho
	// A session's barrier is so low that, away from the bounds, the corrector barely changes the reduced system.
	if !r.Settings.KeepsUnits || !g.trustsStart() || curvature != kkt.Positive || !r.System.Reuse(r.Delta, rough) {
		curvature, err = r.System.Solve(ctx, r.Delta, rough)
	}
	if err == nil && !curvature.Faulty() {
		err = d.recentre(ctx, rough)
	}
	if err == nil && !g.tactics.refuses(curvature) && !r.System.Meets(d.goal) {
		curvature, err = r.System.Polish(ctx, r.Delta, d.goal)
	}
	if err == nil && !curvature.Faulty() && !g.tactics.exactModel && v.Violation <= g.filter.Small() && v.MeritSlope(r.Delta, rho) >= 0 {
		return d.aimAt(ctx, rho) // the correctors have turned the step uphill
	}
	return curvature, err
}

// chooseRho asks the barrier, given the sᵀw that the predictor reaches.
func (d *direction) chooseRho(reached float64) float64 {
	r, g := d.run, d.guards
	p := control.Prediction{
		Share: reached / r.Cur.Gap, Floor: r.Quality.Floor, Early: r.K < earlySteps,
		Doubtful: !g.tactics.exactModel && !g.trustsStart(), Shifted: !g.tactics.exactModel && g.shifts.Shifted(),
	}
	if g.curvedSides() > 0 {
		p.Gain = g.progress.Gain() / float64(len(d.products))
	}
	if p.Doubtful {
		p.Residual = r.Cur.ResidualSize()
	}
	return g.barrier.Next(p)
}

// correctors is how many centrality correctors a step may have. A warm start has its own way past the
// bounds. In a nonlinear program a longer step may leap to a worse minimum, so they are
// kept for where many bounds block the steps and no negative curvature has been seen.
func (d *direction) correctors() int {
	g := d.guards
	if g.trustsStart() || !g.tactics.exactModel && (g.shifts.Last() > 0 || len(d.products) < manyBounds) {
		return 0
	}
	return mostCorrectors
}

// recentre lengthens a short step by pulling the products that block it back towards ρ (Gondzio).
func (d *direction) recentre(ctx context.Context, goal system.Goal) error {
	r := d.run
	goal.Products = d.adjusted
	primal, dual := d.guards.stepLengths(r.Delta)
	for range d.correctors() {
		if min(primal, dual) > longEnough {
			break
		}
		d.adjustProducts(min(1, stretch*primal+extra), min(1, stretch*dual+extra))
		r.System.Keep()
		curvature, err := r.System.Solve(ctx, d.spare, goal)
		newPrimal, newDual := d.guards.stepLengths(d.spare)
		if err != nil || curvature.Faulty() ||
			newPrimal+newDual < leastGain*(primal+dual) || min(newPrimal, newDual) < mostLoss*min(primal, dual) {
			r.System.Restore(d.goal)
			return err
		}
		copy(d.products, d.adjusted)
		r.Delta, d.spare, primal, dual = d.spare, r.Delta, newPrimal, newDual
	}
	return nil
}

// adjustProducts aims each product that steps of these lengths would leave far from ρ back at it.
func (d *direction) adjustProducts(primal, dual float64) {
	v, step, rho := d.run.Cur, d.run.Delta, d.guards.barrier.Rho()
	least, most := leastProduct*rho, mostProduct*rho
	for k, s := range v.S {
		product := (s + primal*step.S[k]) * (v.W[k] + dual*step.W[k])
		if d.adjusted[k] = d.products[k]; product < least {
			d.adjusted[k] += least - product
		} else if product > most {
			d.adjusted[k] -= min(product-most, most)
		}
	}
}
