package interior

import "context"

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

// tameMultipliers fits λ afresh once it has run away: a shifted matrix inflates λ, which calls for a larger shift.
func (a *auto) tameMultipliers(ctx context.Context, st *step) error {
	t := a.trial
	if st.Regularization == 0 || len(a.form.equalities) == 0 || maxAbs(t.dual) < 1e3*max(1, maxAbs(t.gradient), maxAbs(t.w)) {
		return nil
	}
	if err := a.fitEqualityMultipliers(ctx, t); err != nil {
		return err
	}
	a.shifts.last = min(a.shifts.last, 1)
	return a.mustEvaluate(ctx, t)
}

// lambdaStep is the step length of λ, between those of x and w, that leaves the least ‖∇ₓL‖ in the linear model.
func (a *auto) lambdaStep(d unknowns, alpha, dualAlpha float64) float64 {
	f, v := a.form, a.cur
	if alpha == dualAlpha || len(f.equalities) == 0 {
		return alpha
	}
	// By (35), ∇ₓL becomes rest + (α − t)·along for a step length t.
	rest, along := a.trial.dual, a.trial.gradient // both are about to be overwritten
	clear(along)
	for j, r := range v.dual {
		rest[j] = (1 - alpha) * r
	}
	for k, at := range f.sides[:f.boundSides] {
		rest[at.body] += (alpha - dualAlpha) * at.sign * d.w[k]
	}
	for i, change := range d.y {
		into := along
		if !f.isEquality(i) {
			into, change = rest, (alpha-dualAlpha)*change
		}
		rows, values := v.gradients.Column(i)
		for e, j := range rows {
			into[j] += change * values[e]
		}
	}
	best := alpha + dot(rest, along)/dot(along, along)
	if !isFinite(best) {
		return alpha
	}
	return min(max(best, min(alpha, dualAlpha)), max(alpha, dualAlpha))
}

// finishIfOnlyFeasibilityMatters ends the solve at a feasible point of a constant
// objective. Zero multipliers are exact there, even where the rows are degenerate.
func (a *auto) finishIfOnlyFeasibilityMatters(ctx context.Context) error {
	a.flat = a.flat && a.cur.raw.Objective == a.judge.startObjective && maxAbs(a.cur.gradient) == 0
	if !a.flat || a.k == 0 || a.quality.infeasibility > a.opts.Tol || a.quality.error <= a.opts.Tol {
		return nil
	}
	t := a.trial
	copy(t.x, a.cur.x)
	copy(t.s, a.cur.s)
	clear(t.y)
	clear(t.w)
	defined, err := a.evaluate(ctx, t)
	if a.flat = defined && maxAbs(t.raw.Hessian) == 0; !a.flat {
		return err
	}
	a.cur, a.trial = t, a.cur
	a.record()
	return optimal()
}
