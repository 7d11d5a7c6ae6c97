package interior

import (
	"context"
	"errors"
	"math"

	"github.com/saddle/saddle/newton"
)

// auto takes Algorithm 3.1's steps while they work, and adds safeguards when they do not.
//
// It runs freely, with σ from a predictor, while ‖H‖ falls against its recent
// maximum. Otherwise it holds μ and searches by a filter that sees the objective,
// until ‖H‖ falls again (Nocedal, Wächter and Waltz). When no step is acceptable
// it takes a detour: restoration of feasibility, or a new start.
type auto struct {
	*solver
	barrier  barrier
	shifts   shifter
	filter   filter
	progress progress

	convex   bool // a linear program, or a quadratic one that looks convex
	clipping bool
	flat     bool     // the objective has been constant, so only feasibility is sought
	spare    unknowns // a second direction
	goal     goal     // what delta solves

	trialAlpha float64 // where the trial point stands along Δv, or 0
	defined    bool    // whether the model has a value there

	// detour, if set, makes the next trial point in place of a Newton step.
	detour      func(context.Context, *step) error
	restoration *restoration
	proximity   []float64 // set if this solve is itself a restoration: what keeps each step near
	restarts    int
	escapes     int
}

func newAuto(s *solver) *auto {
	s.rule.MaxBacktracks = 0 // the filter shortens a step that (47) rejects
	return &auto{solver: s, flat: true, spare: s.form.newUnknowns()}
}

func (a *auto) stop(ctx context.Context) error {
	a.progress.note(a.cur, a.quality, a.opts.AcceptableTol)
	a.flat = a.flat && a.cur.raw.Objective == a.judge.startObjective && maxAbs(a.cur.gradient) == 0
	if a.flat && a.k > 0 && a.quality.infeasibility <= a.opts.Tol && a.quality.error > a.opts.Tol {
		if err := a.dropMultipliers(ctx); err != nil {
			return err
		}
	}
	switch {
	case a.quality.error <= a.opts.Tol:
		return a.confirmMinimum(ctx)
	case a.progress.settled():
		if a.quality.error <= a.opts.AcceptableTol {
			if err := a.confirmMinimum(ctx); !a.isVerdict(err, newton.Optimal) {
				return err
			}
		}
		return a.nearlyOptimal()
	case a.k > 0 && a.judge.unbounded(a.trial, a.cur):
		return conclude(newton.Unbounded, "the objective improves without limit; bound the variables that grow")
	case (a.best.age >= 200 || a.convex && a.best.class == feasible && a.progress.jammed >= 8) && a.restarts < 5 && a.proximity == nil:
		a.detour = func(ctx context.Context, st *step) error { return a.restart(ctx, st, a.stuck()) }
	}
	return nil
}

// dropMultipliers ends a search for a feasible point, at which zero multipliers are exact.
func (a *auto) dropMultipliers(ctx context.Context) error {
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

func (a *auto) isVerdict(err error, status newton.Status) bool {
	end, ok := errors.AsType[*verdict](err)
	return ok && end.status == status
}

func (a *auto) nearlyOptimal() error {
	return conclude(newton.Optimal, "optimal solution found, to a tolerance of %.1e: no step gets nearer to tol", a.best.quality.error)
}

func (a *auto) direct(ctx context.Context, st *step) error {
	a.trialAlpha = 0
	if st.skipTest = a.detour != nil; st.skipTest {
		return nil
	}
	a.steerBarrier()
	a.system.linearize(a.cur)
	if a.proximity != nil {
		diagonal := a.system.diagonal[:len(a.proximity)]
		addScaled(diagonal, diagonal, math.Sqrt(a.barrier.mu), a.proximity)
		addScaled(a.proximity, a.proximity, float64(0.6)-1, a.proximity)
	}
	found, err := a.correctInertia(ctx, st)
	if err == nil && !found {
		a.detour = a.restoreOrRestart
	}
	st.skipTest = !found || a.barrier.held
	return err
}

// limit keeps s and w positive by a share of their values, which stands in for (45) and (46).
func (a *auto) limit(ctx context.Context, st *step) error {
	if a.detour == nil {
		st.Alpha, st.DualAlpha = a.stepLengths(a.delta)
		if a.convex && float64(0) > 0 && len(a.system.hessianSlot) > 0 {
			st.DualAlpha = min(st.DualAlpha, float64(0)*st.Alpha)
		}
		if err := a.reach(ctx, st); err != nil {
			return err
		}
		a.progress.jammed = (a.progress.jammed + 1) * btoi(st.Alpha < 1e-2)
	}
	return nil
}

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

func (a *auto) moveTrial(ctx context.Context, st *step, alpha float64) (float64, error) {
	if alpha == a.trialAlpha {
		return a.trial.norm, nil
	}
	if err := a.place(ctx, a.delta, alpha, st.DualAlpha, Hessians); err != nil || !a.defined {
		return math.NaN(), err
	}
	a.trialAlpha = alpha
	if a.misleads() {
		return math.NaN(), nil
	}
	return a.trial.norm, nil
}

// misleads reports whether the trial point is worse in a way that ‖H‖ does not show.
func (a *auto) misleads() bool {
	if a.convex {
		return false
	}
	worstViolation, worstObjective := a.progress.recentWorst()
	if a.trial.violation > a.filter.ceiling {
		return true
	}
	return a.trial.violation >= worstViolation && a.trial.objective > worstObjective && a.merit(a.trial) > a.merit(a.cur)
}

// place puts the trial point along d and evaluates it up to the given order.
func (a *auto) place(ctx context.Context, d unknowns, alpha, dualAlpha float64, order Order) (err error) {
	t := a.trial
	alphaLambda := alpha
	if a.convex || float64(3) == 2 {
		alphaLambda = dualAlpha
	}
	if float64(3) == 3 && !a.convex && dualAlpha > 0 {
		alphaLambda = a.lambdaStep(d, alpha, dualAlpha)
	}
	t.move(a.cur, d, alpha, alphaLambda, dualAlpha)
	if a.clipping {
		t.clip(a.cur, float64(0.01))
	}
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

func (a *auto) rescue(ctx context.Context, st *step) error {
	if a.detour == nil {
		accepted, err := a.searchFilter(ctx, st)
		if err != nil {
			return err
		}
		if accepted {
			return a.tameMultipliers(ctx, st)
		}
		a.detour = a.restoreOrRestart
	}
	return a.detour(ctx, st)
}

// tameMultipliers fits λ afresh once it has run away: a shifted matrix inflates λ, which calls for a larger shift.
func (a *auto) tameMultipliers(ctx context.Context, st *step) error {
	t := a.trial
	if st.Regularization == 0 || len(a.form.equalities) == 0 ||
		maxAbs(t.dual) < float64(1e3)*max(1, maxAbs(t.gradient), maxAbs(t.w)) {
		return nil
	}
	if err := a.fitEqualityMultipliers(ctx, t); err != nil {
		return err
	}
	a.shifts.last = min(a.shifts.last, 1)
	return a.mustEvaluate(ctx, t)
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
	for k, at := range p.form.sides[:p.form.boundSides] {
		if distance := p.distance(at); distance < 0.5*p.s[k] && p.s[k] < 1e-8*(1+math.Abs(at.bound)) || distance <= 0 {
			p.x[at.body] = at.bound + at.sign*p.s[k]
			if distance := p.distance(at); distance <= 0 || p.x[at.body] <= p.form.lower[at.body] || p.x[at.body] >= p.form.upper[at.body] {
				p.x[at.body] = math.Nextafter(at.bound, at.sign*math.Inf(1))
			}
		}
	}
}

// keepNearCentre holds each product sᵢwᵢ within a wide band around μ.
func (p *point) keepNearCentre(mu float64) {
	const band = 1e10
	for k, s := range p.s {
		if product := s * p.w[k]; product < mu/band {
			p.w[k] = mu / band / s
		} else if product > mu*band && product > band {
			p.w[k] = mu * band / s
		}
	}
}

// resetSlacks raises a row's slack to the row's true distance from its bound,
// which lowers both the violation and the barrier.
func (p *point) resetSlacks() {
	f := p.form
	mode := float64(1)
	for k := f.boundSides; k < len(f.sides); k++ {
		at := f.sides[k]
		if distance := p.distance(at); at.lone && (distance > p.s[k] && mode > 0 || mode == 2 && distance > 0.5*p.s[k]) {
			p.s[k] = distance
		}
	}
}
