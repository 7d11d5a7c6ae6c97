// Package loop is Algorithm 3.1. A [Mode] fills in what that leaves open, and [NewPaper] is the one that the paper prints.
//
// Three lifetimes are kept apart: a [Structure] lasts as long as its model, a [Workspace] serves
// one solve after another, and a [Run] is one solve.
package loop

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/nonmonotone"
	"github.com/saddle/saddle/newton"
)

// Mode is what Algorithm 3.1 leaves open.
type Mode interface {
	// Start is Step 1: it sets and evaluates v₀.
	Start(ctx context.Context) error
	// Stop is the test of Step 2. It returns a *judge.Verdict to end the solve.
	Stop(ctx context.Context) error
	// Direct is Steps 2 and 3: it chooses σ, δ and μ, and finds Δv.
	Direct(ctx context.Context, st *Step) error
	// Limit is Step 4: it sets the longest step that keeps the iterate central.
	Limit(ctx context.Context, st *Step) error
	// MoveTrial evaluates v + αΔv and returns its ‖H‖, or NaN if (47) may not accept it.
	MoveTrial(ctx context.Context, st *Step, alpha float64) (float64, error)
	// Rescue finds an acceptable trial point when (47) has accepted none.
	Rescue(ctx context.Context, st *Step) error
}

// Step is the iteration under way.
type Step struct {
	newton.Iteration
	Delta, Sigma, Mu, DualAlpha float64

	SkipTest bool // Δv is no inexact Newton step, so (47) does not apply
}

// Solve is Algorithm 3.1. It always ends with an error, which is a *judge.Verdict unless something broke.
func (r *Run) Solve(ctx context.Context, mode Mode) error {
	if err := r.begin(ctx, mode); err != nil { // Step 1
		return err
	}
	for {
		if err := mode.Stop(ctx); err != nil { // Step 2: the stopping test
			return err
		}
		if err := r.Iterate(ctx, mode); err != nil {
			return err
		}
	}
}

// Iterate takes the step from v_k to v_{k+1}.
func (r *Run) Iterate(ctx context.Context, mode Mode) error {
	st, err := r.newStep()
	if err != nil {
		return err
	}
	if err := mode.Direct(ctx, st); err != nil { // Steps 2 and 3: (43), (35) and (44)
		return err
	}
	if err := mode.Limit(ctx, st); err != nil { // Step 4: (45) and (46)
		return err
	}
	accepted, err := r.backtrack(ctx, mode, st) // Step 5: (47)
	if err == nil && !accepted {
		err = mode.Rescue(ctx, st)
	}
	if err == nil {
		r.advance(st) // Step 6
	}
	return err
}

// begin sets up v₀ and announces the solve.
func (r *Run) begin(ctx context.Context, mode Mode) error {
	if r.OnStart != nil {
		defer r.OnStart() // callers hear of every solve, even one that cannot start
	}
	if err := judge.CrossedBounds(r.Form.User); err != nil {
		return err
	}
	if err := mode.Start(ctx); err != nil {
		return err
	}
	r.Adopt()
	if err := judge.ConstantRows(r.Cur, max(r.Settings.Tol, r.Settings.Tolerances.Acceptable)); err != nil {
		return err
	}
	return r.System.Prepare(ctx, r.Cur) // now, so that the caller can be told which inner solver it is
}

func (r *Run) newStep() (*Step, error) {
	if r.K >= r.Settings.MaxIter {
		return nil, r.outOfIterations()
	}
	reference := r.window.Reference()
	r.earlierStep = r.Step.StepNorm
	r.Step = Step{Iteration: newton.Iteration{
		K: r.K, ResidualNorm: r.Cur.Norm, InnerIterations: -r.Work.InnerIterations,
		ReferenceIndex: reference.Index, ReferenceNorm: reference.Norm,
	}}
	return &r.Step, nil
}

// outOfIterations advises more of them, unless the steps so far were cut so often that more would not help.
func (r *Run) outOfIterations() error {
	const futile = 20 // halvings, which leave a millionth of a step
	advice := "raise max_iter"
	if r.Backtracks > futile*r.K {
		advice = "most steps were cut to nothing, so check that the model is smooth and its derivatives are right (check_derivatives=true)"
	}
	return judge.Conclude(newton.IterationLimit, "the limit of %d iterations was reached; %s", r.Settings.MaxIter, advice)
}

func (r *Run) backtrack(ctx context.Context, mode Mode, st *Step) (accepted bool, err error) {
	st.Forcing = st.Delta + st.Sigma
	if st.SkipTest {
		return false, nil
	}
	found, err := r.Rule.Run(nonmonotone.Search{
		Alpha: st.Alpha, Forcing: st.Forcing, Norm: st.ResidualNorm, Reference: st.ReferenceNorm,
		NormAt: func(alpha float64) (float64, error) { return mode.MoveTrial(ctx, st, alpha) },
	})
	st.Backtracks += found.Backtracks
	if found.Accepted {
		st.Alpha, st.Rule = found.Alpha, newton.RuleNonmonotone
	}
	return found.Accepted, err
}

// advance makes the trial point the iterate, and reports the step.
func (r *Run) advance(st *Step) {
	if st.Rule == newton.RuleRestart { // the jump says nothing of the curvature at either end
		r.System.Unlearn()
	} else {
		r.System.Learn(r.Cur, r.Trial)
	}
	for j, x := range r.Trial.X {
		st.StepNorm = vector.Larger(st.StepNorm, math.Abs(x-r.Cur.X[j]))
	}
	r.K++
	r.Backtracks += st.Backtracks
	r.Accept()
	st.Eta = 1 - st.Alpha*(1-st.Forcing)
	st.NextResidualNorm = r.Cur.Norm
	st.InnerIterations += r.Work.InnerIterations
	if r.OnStep != nil {
		r.OnStep(st)
	}
}
