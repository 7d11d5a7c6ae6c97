package interior

import "context"

// reach tries a step beyond the bounds that block Δv, stopping short of each on its own.
// A warm start lies so near its bounds that each change of the active set would
// otherwise cost an iteration. A cold start does without: it would leap to far minima.
func (a *auto) reach(ctx context.Context, st *step) error {
	blocked := min(st.Alpha, st.DualAlpha)
	for alpha := 1.0; alpha > max(1.3*blocked, 0.2); alpha /= 2 {
		a.trial.move(a.cur, a.delta, alpha, alpha, alpha)
		a.trial.clip(a.cur, 0.01)
		if err := a.evaluateTrial(ctx, Hessians); err != nil {
			return err
		}
		if a.defined && a.trial.norm < min(10*(1-blocked)*a.cur.norm, 0.9*st.ReferenceNorm) && !a.misleads() {
			st.Alpha, st.DualAlpha, a.trialAlpha = alpha, alpha, alpha
			break
		}
	}
	return nil
}

// clip holds every s and w to at least a share of its value at from, and moves x to match.
func (p *point) clip(from *point, share float64) {
	for k := range p.s {
		p.w[k] = larger(p.w[k], share*from.w[k])
		if least := share * from.s[k]; p.s[k] < least {
			p.raiseSlack(k, least)
		}
	}
}

// raiseSlack sets one slack, and keeps its variable and its opposite slack in step.
func (p *point) raiseSlack(k int, value float64) {
	at := p.form.sides[k]
	if k < p.form.boundSides {
		p.x[at.body] = at.bound + at.sign*value
	}
	if !at.lone { // the two sides of a body are neighbours
		p.s[k+int(at.sign)] -= value - p.s[k]
	}
	p.s[k] = value
}
