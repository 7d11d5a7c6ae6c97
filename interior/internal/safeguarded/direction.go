package safeguarded

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
)

// All empirical.
const (
	// The distance from a solution, which the dual shifts vanish with, is ρ or else ‖H‖, up to these.
	farthestRho, farthestNorm = 0.5, 0.1

	nearSolution   = 1e-4 // an optimality error at which the inertia speaks for the solution's
	lastSteps      = 1e3  // times tol: an error from which the next step may be the last
	singularLeeway = 100  // times the tolerance, that the residual of a singular system may be
)

// direction finds Δv.
type direction struct {
	run    *loop.Run
	guards *guards
	goal   system.Goal // what Δv solves

	spare    iterate.Unknowns // the predictor, and then each corrector on trial
	products []float64        // that Δv aims at
	adjusted []float64        // that a corrector aims at
}

func newDirection(r *loop.Run, g *guards) *direction {
	sides := len(r.Form.Sides)
	return &direction{
		run: r, guards: g, spare: iterate.NewUnknowns(r.Form), products: make([]float64, sides), adjusted: make([]float64, sides),
	}
}

// find shifts the matrix until it has the inertia of a minimum, and solves with it (Wächter and Biegler, Algorithm IC).
func (d *direction) find(ctx context.Context, st *loop.Step) (found bool, err error) {
	r, shifts := d.run, &d.guards.shifts
	distance := min(farthestRho, d.guards.barrier.Rho())
	if len(d.products) == 0 {
		distance = min(farthestNorm, r.Cur.Norm)
	}
	if r.Quality.Error < lastSteps*r.Settings.Tol { // the last step's inertia spares confirmMinimum a factorisation
		r.System.UseDouble()
	}
	for by, more := shifts.Begin(distance), true; more; {
		curvature, err := d.tryShift(ctx, st, by)
		if err != nil {
			return false, err
		}
		if curvature == kkt.Positive {
			shifts.Accept(by)
			st.Regularization = by.Primal
			return true, nil
		}
		by, more = shifts.Next(by, curvature == kkt.Singular && r.Form.M > 0)
	}
	return false, nil
}

func (d *direction) tryShift(ctx context.Context, st *loop.Step, by kkt.Shift) (kkt.Curvature, error) {
	r, tactics := d.run, d.guards.tactics
	known, err := r.System.Factorize(ctx, by)
	if err != nil || tactics.refuses(known) {
		return known, err
	}
	curvature, err := d.solve(ctx, st)
	d.guards.certain = curvature == kkt.Positive && r.Quality.Error < nearSolution
	switch step := r.Delta; {
	case err != nil:
		return curvature, err
	case vector.FirstNonFinite(step.X) >= 0 || vector.FirstNonFinite(step.W) >= 0 || vector.FirstNonFinite(step.Y) >= 0:
		return kkt.Singular, nil
	case curvature == kkt.Singular && tactics.acceptsSingular && r.System.ReducedResidual() <= singularLeeway*d.goal.Tol:
		return kkt.Positive, nil
	case curvature != kkt.Unknown:
		return curvature, nil
	case r.System.StepCurvature() < 0: // with no inertia to go by, test the step itself
		return kkt.Negative, nil
	default:
		return kkt.Positive, nil
	}
}

// solve finds Δv on the current factorisation.
func (d *direction) solve(ctx context.Context, st *loop.Step) (curvature kkt.Curvature, err error) {
	r, barrier := d.run, &d.guards.barrier
	st.Mu = r.Cur.Mu()
	d.goal = system.Goal{Products: d.products, Primal: r.Cur.Primal, Tol: d.accuracy().final * r.Cur.Norm}
	st.Delta = d.goal.Tol / max(st.ReferenceNorm, math.SmallestNonzeroFloat64)
	if barrier.Held() || len(d.products) == 0 {
		curvature, err = d.aimAt(ctx, barrier.Rho())
	} else {
		curvature, err = d.predictAndCorrect(ctx)
	}
	if st.Sigma = 0; st.Mu > 0 {
		st.Sigma = barrier.Rho() / st.Mu
	}
	st.InnerResidualNorm = r.System.Residual()
	return curvature, err
}

func (d *direction) accuracy() accuracy {
	wanted, most := d.guards.tactics.accuracy, d.run.Settings.DeltaMax
	switch {
	case d.guards.barrier.Held():
		wanted = heldAccuracy
	case len(d.products) == 0:
		wanted = fineAccuracy
	}
	return accuracy{min(wanted.final, most), min(wanted.trial, most)}
}

// aimAt solves (35) for the given ρ.
func (d *direction) aimAt(ctx context.Context, rho float64) (kkt.Curvature, error) {
	vector.Fill(d.products, rho)
	d.goal.Damping = iterate.Damping * rho
	return d.run.System.Solve(ctx, d.run.Delta, d.goal)
}
