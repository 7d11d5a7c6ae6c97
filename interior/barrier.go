package interior

import "math"

// barrier is the state of the perturbation ρ = σμ of (36).
type barrier struct {
	mu      float64 // ρ of the last step
	ceiling float64
	held    bool    // ρ is fixed until its barrier problem is solved
	bar     float64 // the ‖H‖ to get back to before running freely again; 0 holds for good

	releases, reliefs int // how often ρ has run freely again, and how often a held ρ has been raised
}

// damping is the cost, as a share of ρ, that stops the barrier from pushing a one-sided variable off to infinity.
const damping = 1e-5

// tau is the share of the way to the boundary that a step may go.
func (b *barrier) tau() float64 { return min(max(0.99, 1-b.mu), 1-1e-8) }

// holdForGood makes the method the monotone one of Fiacco and McCormick, from the given ρ.
func (b *barrier) holdForGood(mu float64) { b.mu, b.held, b.bar = mu, true, 0 }

// mayRelease is lenient at first. Later it asks for a fall each time, which rules out cycles.
func (b *barrier) mayRelease(norm float64) bool {
	return norm < b.bar*max(0.9, 3*math.Pow(0.95, float64(b.releases)))
}

// floor is the ρ at which the optimality test is met with room to spare.
func (a *auto) floor() float64 {
	q := a.quality
	each := min(q.dualScale, gapAllowance*max(1, math.Abs(q.Objective))/float64(max(1, len(a.cur.s))))
	return 0.05 * a.opts.Tol * each * math.Abs(a.form.objectiveScale)
}

// steerBarrier switches between running freely and holding ρ.
func (a *auto) steerBarrier() {
	b := &a.barrier
	switch {
	case !b.held && a.progress.lost(a.convex):
		a.hold()
	case b.held && b.mayRelease(a.cur.norm):
		b.held, b.bar, b.releases = false, a.cur.norm, b.releases+1
		a.progress.forget()
	}
	if b.held {
		a.adjustHeldBarrier()
	} else {
		a.filter.clear()
	}
}

func (a *auto) hold() {
	b := &a.barrier
	b.held, b.bar = true, min(b.bar, a.progress.reference())
	b.mu = max(min(0.8*a.cur.mu(), b.ceiling), a.floor())
	a.filter.clear()
}

// adjustHeldBarrier lowers ρ once its problem is solved, and raises it if it fell so early that the bounds block every step.
func (a *auto) adjustHeldBarrier() {
	const mostReliefs = 20
	b, g := &a.barrier, &a.progress
	if relief := min(0.1, 0.01*a.residualSize()); g.jammed >= 5 && b.mu < 0.01*relief && b.reliefs < mostReliefs {
		b.mu, b.reliefs, g.jammed = relief, b.reliefs+1, 0
		a.filter.clear()
	}
	for floor := a.floor(); b.mu > floor && (a.barrierError() <= 10*b.mu || g.tinySteps > 0); {
		b.mu, g.tinySteps = max(floor, min(0.2*b.mu, math.Pow(b.mu, 1.5))), 0
		a.filter.clear()
	}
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
