package interior

import "context"

// reach tries a step beyond the few bounds that block Δv, stopping each of those short on its own.
// It keeps that point only if ‖H‖ falls by more than the blocked step could hope for.
func (a *auto) reach(ctx context.Context, st *step) error {
	short := min(st.Alpha, st.DualAlpha)
	if st.skipTest || a.convex || short > float64(0.9) || float64(3) == 0 {
		return nil
	}
	for alpha := 1.0; alpha > 1.3*short && alpha > float64(0.2); alpha *= 0.5 {
		a.clipping = true
		err := a.place(ctx, a.delta, alpha, alpha, Hessians)
		a.clipping = false
		if err != nil {
			return err
		}
		if a.defined && a.trial.norm < float64(3)*(1-short)*a.cur.norm && a.trial.norm < 0.9*st.ReferenceNorm && !a.misleads() {
			st.Alpha, st.DualAlpha, a.trialAlpha = alpha, alpha, alpha
			return nil
		}
	}
	return nil
}

// clip holds every s and w to at least a share of its value at from, and moves x to match.
func (p *point) clip(from *point, share float64) {
	f := p.form
	for k, at := range f.sides {
		p.w[k] = larger(p.w[k], share*from.w[k])
		if lack := share*from.s[k] - p.s[k]; lack > 0 {
			p.s[k] += lack
			if k < f.boundSides {
				p.x[at.body] = at.bound + at.sign*p.s[k]
			}
			if !at.lone { // the two sides of a body are neighbours
				p.s[k+int(at.sign)] -= lack
			}
		}
	}
}

// lambdaStep is the step length of λ, between those of x and w, that leaves the least ‖∇ₓL‖ in the linear model.
func (a *auto) lambdaStep(d unknowns, alpha, dualAlpha float64) float64 {
	f, v := a.form, a.cur
	if alpha == dualAlpha || len(f.equalities) == 0 {
		return alpha
	}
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
