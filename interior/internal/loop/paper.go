package loop

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// The rule for σ that reproduces the paper's Table 3: min(0.2, 100·sᵀw), and more after a short step. Empirical.
const usualSigma, sigmaPerGap, sigmaPerShortfall = 0.2, 100, 0.5

// All empirical.
const (
	// inexactRowsShare tightens δ for a solver that leaves its residual in the rows: with so small a τ₂, (46) does not stop that from stalling the method.
	inexactRowsShare = 1e-3
	mostHalvings     = 60
	mostOvertime     = 10
)

// Parameters are those that only the algorithm as printed has. Package interior documents them.
type Parameters struct {
	Theta, Tau1, Tau2, DeltaTilde, SigmaMin, SigmaMax, MuShare float64
}

// paper is Algorithm 3.1 as printed, with the rules for σ, δ and μ that reproduce its Table 3.
type paper struct {
	run      *Run
	given    Parameters
	products []float64

	leastError float64 // of the optimality test, since ‖H‖ was within tol
	overtime   int     // iterations since that last halved

	tau2       float64
	lastAlpha  float64
	trialAlpha float64 // where the trial point stands along Δv, or 0
	defined    bool    // whether the model has a value there
}

// NewPaper returns the mode that is the algorithm and nothing else.
func NewPaper(r *Run, given Parameters) Mode {
	r.Rule.ThetaMin, r.Rule.ThetaMax, r.Rule.MaxBacktracks = given.Theta, given.Theta, r.Settings.MaxBacktracks
	return &paper{run: r, given: given, products: make([]float64, len(r.Form.Sides)), leastError: math.Inf(1), tau2: 1, lastAlpha: 1}
}

func (m *paper) Start(ctx context.Context) error {
	r, v := m.run, m.run.Cur
	v.SetY(func(int) float64 { return 1 })
	v.SetSides(func(int, form.Side) (s, w float64) { return 1, 1 })
	defined, err := r.Model.Complete(ctx, v)
	if err != nil {
		return err
	}
	if !defined {
		return judge.UndefinedAtStart(r.Form.User, r.Model.Undefined)
	}
	// With s₀ = w₀ = e, Step 1 bounds τ₁ by 1. Holding τ₂ to 1 lets the options be checked beforehand.
	if v.Gap > 0 {
		m.tau2 = min(1, m.given.Tau2*v.Gap/v.NormG)
	}
	return r.Evaluated(ctx)
}

func (m *paper) Stop(ctx context.Context) error {
	r := m.run
	if r.Cur.Norm > r.Settings.Tol {
		return nil
	}
	// Step 2's test lets the duality gap be √p times tol.
	if q := r.Quality; !(q.Error <= max(r.Settings.Tolerances.Acceptable, 2*math.Sqrt(float64(len(r.Cur.S)))*r.Settings.Tol)) {
		if m.overtime++; q.Error < m.leastError/2 {
			m.leastError, m.overtime = q.Error, 0
		}
		if m.overtime < mostOvertime {
			return nil // the model is in small units, so the same steps go on
		}
		return judge.Conclude(newton.Stalled, "‖H‖ is within tol, yet the point fails the optimality test; use mode=auto")
	}
	found, err := r.FindDescent(ctx, false)
	if err != nil || found.Alpha > 0 {
		return judge.Conclude(newton.Stalled, "‖H‖ is within tol at a saddle point or a maximum; use mode=auto").Or(err)
	}
	end := judge.Optimal()
	end.Unverified = found.Unverified
	return end
}

func (m *paper) Direct(ctx context.Context, st *Step) error {
	r, v, o := m.run, m.run.Cur, m.given
	shortfall := 1 - m.lastAlpha
	st.Sigma = min(max(min(usualSigma, sigmaPerGap*v.Gap), sigmaPerShortfall*shortfall*shortfall, o.SigmaMin), o.SigmaMax)
	st.Delta = min(r.Settings.DeltaMax, (st.Sigma-o.DeltaTilde)/math.Sqrt2) // the most that Step 2 allows, as τ₂ ≤ 1
	if !r.kind.ExactRows {
		st.Delta *= inexactRowsShare
	}
	if p := float64(len(v.S)); p > 0 {
		st.Mu = v.Mu() + o.MuShare*(st.ReferenceNorm/math.Sqrt(p)-v.Mu()) // (43)
	}

	r.System.Linearize(v)
	if _, err := r.System.Factorize(ctx, kkt.Shift{}); err != nil {
		return err
	}
	vector.Fill(m.products, st.Sigma*st.Mu) // (36)
	tol := st.Delta * st.ReferenceNorm
	curvature, err := r.System.Solve(ctx, r.Delta, system.Goal{Products: m.products, Primal: v.Primal, Tol: tol})
	if err != nil {
		return err
	}
	// Only δ = 0, which rounding cannot meet, may miss (44).
	st.InnerResidualNorm = r.System.Residual()
	if !(st.InnerResidualNorm <= tol) && (tol > 0 || curvature == kkt.Singular) {
		return judge.Conclude(newton.Stalled, "the Newton system is singular: no step meets (44); use mode=auto")
	}
	return nil
}

func (m *paper) Limit(ctx context.Context, st *Step) error {
	r := m.run
	m.trialAlpha = 0
	st.Alpha = centralStep(r.Cur.Unknowns, r.Delta, m.given.Tau1) // (45)
	for range mostHalvings {
		if _, err := m.MoveTrial(ctx, st, st.Alpha); err != nil {
			return err
		}
		if t := r.Trial; m.defined && (len(t.S) == 0 || t.Gap >= m.tau2*t.NormG) { // (46)
			return nil
		}
		st.Alpha /= 2
	}
	return m.Rescue(ctx, st)
}

func (m *paper) MoveTrial(ctx context.Context, st *Step, alpha float64) (norm float64, err error) {
	r := m.run
	if !(alpha > 0) {
		return 0, judge.Conclude(newton.Stalled, "the centrality condition (45) allows no step; use mode=auto")
	}
	if alpha != m.trialAlpha {
		r.Trial.Move(r.Cur, r.Delta, iterate.Uniform(alpha))
		m.defined, err = r.Model.Complete(ctx, r.Trial)
		m.trialAlpha, m.lastAlpha, st.DualAlpha = alpha, alpha, alpha
	}
	if !m.defined {
		return math.NaN(), err
	}
	return r.Trial.Norm, err
}

func (m *paper) Rescue(context.Context, *Step) error {
	if !m.defined {
		return judge.Undefined(m.run.Form.User, m.run.Model.Undefined, "along the step", "use mode=auto, which stays inside the bounds")
	}
	return judge.Conclude(newton.Stalled, "no step along the Newton direction passes (46) and (47); use mode=auto")
}
