package interior

import (
	"context"
	"math"

	"github.com/saddle/saddle/newton"
)

// paper is Algorithm 3.1 as printed, with the rules for σ, δ and μ that reproduce its Table 3.
type paper struct {
	*solver
	tau1, tau2 float64
	lastAlpha  float64
	trialAlpha float64 // where the trial point stands along Δv, or 0
	defined    bool    // whether the model has a value there
}

func (m *paper) start(ctx context.Context) error {
	v := m.cur
	fill(v.y, 1)
	fill(v.w, 1)
	fill(v.s, 1)
	defined, err := m.evaluate(ctx, v)
	if err != nil {
		return err
	}
	if !defined {
		return m.undefinedAtStart()
	}
	// With s₀ = w₀ = e, Step 1 bounds τ₁ by 1. Holding τ₂ to 1 lets the options be checked beforehand.
	m.tau1, m.tau2, m.lastAlpha = m.opts.Tau1, 1, 1
	if v.gap > 0 {
		m.tau2 = min(1, m.opts.Tau2*v.gap/v.normG)
	}
	return m.checkStart(ctx)
}

func (m *paper) stop(ctx context.Context) error {
	if m.cur.norm > m.opts.Tol {
		return nil
	}
	// Step 2's test lets the duality gap be √p times tol.
	if m.quality.error > max(m.opts.AcceptableTol, 2*math.Sqrt(float64(len(m.cur.s)))*m.opts.Tol) {
		return conclude(newton.Stalled, "‖H‖ is within tol, yet the point fails the optimality test; lower tol or use mode=auto")
	}
	if bend, err := m.findDescent(ctx); err != nil || bend < 0 {
		return orVerdict(err, conclude(newton.Stalled, "‖H‖ is within tol at a saddle point or a maximum; use mode=auto"))
	}
	return optimal()
}

func (m *paper) direct(ctx context.Context, st *step) error {
	v, o := m.cur, m.opts
	st.Sigma = min(max(min(0.2, 100*v.gap), 0.5*(1-m.lastAlpha)*(1-m.lastAlpha), o.SigmaMin), o.SigmaMax)
	st.Delta = min(o.DeltaMax, (st.Sigma-o.DeltaTilde)/math.Sqrt2) // the most that Step 2 allows, as τ₂ ≤ 1
	if _, exactRows := o.inner(); !exactRows {
		st.Delta *= 1e-3 // with so small a τ₂, (46) does not stop a residual left in the rows from stalling the method
	}
	if p := float64(len(v.s)); p > 0 {
		st.Mu = v.mu() + o.MuShare*(st.ReferenceNorm/math.Sqrt(p)-v.mu()) // (43)
	}

	m.system.linearize(v)
	if _, err := m.system.factorize(ctx, shift{}); err != nil {
		return err
	}
	fill(m.products, st.Sigma*st.Mu) // (36)
	tol := st.Delta * st.ReferenceNorm
	curvature, err := m.system.solve(ctx, m.delta, goal{products: m.products, primal: v.primal, tol: tol})
	if err != nil {
		return err
	}
	// Only δ = 0, which rounding cannot meet, may miss (44).
	st.InnerResidualNorm = m.system.fullResidual()
	if !(st.InnerResidualNorm <= tol) && (tol > 0 || curvature == SingularCurvature) {
		return conclude(newton.Stalled, "the Newton system is singular: no step meets (44); use mode=auto")
	}
	return nil
}

func (m *paper) limit(ctx context.Context, st *step) error {
	const maxHalvings = 60
	m.trialAlpha = 0
	st.Alpha = centralStep(m.cur.unknowns, m.delta, m.tau1) // (45)
	for range maxHalvings {
		if _, err := m.moveTrial(ctx, st, st.Alpha); err != nil {
			return err
		}
		if m.defined && (len(m.trial.s) == 0 || m.trial.gap >= m.tau2*m.trial.normG) { // (46)
			return nil
		}
		st.Alpha /= 2
	}
	return m.rescue(ctx, st)
}

func (m *paper) moveTrial(ctx context.Context, st *step, alpha float64) (norm float64, err error) {
	if !(alpha > 0) {
		return 0, conclude(newton.Stalled, "the centrality condition (45) allows no step; use mode=auto")
	}
	if alpha != m.trialAlpha {
		m.trial.move(m.cur, m.delta, alpha, alpha, alpha)
		m.defined, err = m.evaluate(ctx, m.trial)
		m.trialAlpha, m.lastAlpha, st.DualAlpha = alpha, alpha, alpha
	}
	if !m.defined {
		return math.NaN(), err
	}
	return m.trial.norm, err
}

func (m *paper) rescue(context.Context, *step) error {
	if !m.defined {
		return m.undefinedAt("along the step", "use mode=auto, which stays inside the bounds")
	}
	return conclude(newton.Stalled, "no step along the Newton direction passes (46) and (47); use mode=auto")
}

// centralStep returns the largest α ≤ 1 up to which (45) holds. For each pair,
// sᵢ(α)wᵢ(α) − (τ₁/p)·s(α)ᵀw(α) is a quadratic that must stay non-negative.
func centralStep(v, d unknowns, tau1 float64) float64 {
	share := tau1 / float64(max(1, len(v.s)))
	sum0, sum1, sum2 := share*dot(v.s, v.w), share*(dot(v.s, d.w)+dot(d.s, v.w)), share*dot(d.s, d.w)
	alpha := 1.0
	for i, s := range v.s {
		c0 := larger(0, s*v.w[i]-sum0) // rounding can leave the last blocking pair just outside
		c1, c2 := s*d.w[i]+d.s[i]*v.w[i]-sum1, d.s[i]*d.w[i]-sum2
		if root := firstCrossing(c0, c1, c2); root < alpha {
			alpha = root
		}
	}
	return alpha
}

// firstCrossing returns where c0 + c1·α + c2·α², with c0 ≥ 0, first turns negative for α ≥ 0.
func firstCrossing(c0, c1, c2 float64) float64 {
	discriminant := c1*c1 - 4*c2*c0
	switch {
	case discriminant < 0 || c1 >= 0 && c2 >= 0:
		return math.Inf(1)
	case c1 < 0:
		return 2 * c0 / (math.Sqrt(discriminant) - c1)
	default:
		return (c1 + math.Sqrt(discriminant)) / (-2 * c2)
	}
}
