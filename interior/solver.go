package interior

import (
	"context"
	"math"
	"time"

	"github.com/saddle/saddle/internal/method/nonmonotone"
	"github.com/saddle/saddle/newton"
)

// mode is what Algorithm 3.1 leaves open: paper fills it in as printed, auto with safeguards.
type mode interface {
	// start is Step 1: it sets and evaluates v₀.
	start(ctx context.Context) error
	// stop is the test of Step 2. It returns a *verdict to end the solve.
	stop(ctx context.Context) error
	// direct is Steps 2 and 3: it chooses σ, δ and μ, and finds Δv.
	direct(ctx context.Context, st *step) error
	// limit is Step 4: it sets the longest step that keeps the iterate central.
	limit(ctx context.Context, st *step) error
	// moveTrial evaluates v + αΔv and returns its ‖H‖, or NaN if (47) may not accept it.
	moveTrial(ctx context.Context, st *step, alpha float64) (float64, error)
	// rescue finds an acceptable trial point when (47) has accepted none.
	rescue(ctx context.Context, st *step) error
}

// step is the iteration under way.
type step struct {
	Iteration
	skipTest bool // Δv is no inexact Newton step, so (47) does not apply
}

// solver holds the state of one solve.
type solver struct {
	opts    Options
	observe Observer
	form    *form
	model   evaluator
	system  *system
	mode    mode
	work    *work

	k          int
	cur, trial *point
	step       step
	delta      unknowns // Δv
	products   []float64
	window     *nonmonotone.Window
	rule       nonmonotone.Backtracking

	judge    *judge
	quality  quality // of cur
	best     best
	started  bool
	warnings []string
}

func newSolver(problem Problem, opts Options, w *work) (*solver, error) {
	d := problem.Describe()
	f, err := newForm(d)
	if err != nil {
		return nil, err
	}
	s := &solver{
		opts: opts, form: f, work: w, model: evaluator{problem: problem, highest: Hessians, work: w},
		cur: f.newPoint(), trial: f.newPoint(), delta: f.newUnknowns(), products: make([]float64, len(f.sides)),
		window: nonmonotone.NewWindow(opts.Memory), judge: &judge{form: f, tol: opts.Tol},
		rule: nonmonotone.Backtracking{Beta: opts.Beta, ThetaMin: opts.Theta, ThetaMax: opts.Theta, MaxBacktracks: opts.MaxBacktracks},
	}
	var secant *lbfgs
	if d.Supplies == Values || d.Supplies == Gradients || opts.Hessian == HessianLBFGS {
		secant, s.model.highest = newLBFGS(f.n), Gradients
	}
	if s.mode = (&paper{solver: s}); opts.Mode == newton.Auto {
		s.mode = newAuto(s)
	}
	s.system, err = newSystem(f, secant, opts, w)
	return s, err
}

// run is Algorithm 3.1. It always ends with an error, which is a *verdict unless something broke.
func (s *solver) run(ctx context.Context) error {
	if err := s.begin(ctx); err != nil { // Step 1
		return err
	}
	for {
		if err := s.mode.stop(ctx); err != nil { // Step 2: the stopping test
			return err
		}
		if err := s.iterate(ctx); err != nil {
			return err
		}
	}
}

// iterate takes the step from v_k to v_{k+1}.
func (s *solver) iterate(ctx context.Context) error {
	st, err := s.newStep()
	if err != nil {
		return err
	}
	if err := s.mode.direct(ctx, st); err != nil { // Steps 2 and 3: (43), (35) and (44)
		return err
	}
	if err := s.mode.limit(ctx, st); err != nil { // Step 4: (45) and (46)
		return err
	}
	accepted, err := s.backtrack(ctx, st) // Step 5: (47)
	if err == nil && !accepted {
		err = s.mode.rescue(ctx, st)
	}
	if err == nil {
		s.advance(st) // Step 6
	}
	return err
}

func (s *solver) newStep() (*step, error) {
	s.step = step{}
	st := &s.step
	if s.k >= s.opts.MaxIter {
		return st, conclude(newton.IterationLimit, "the limit of %d iterations was reached; raise max_iter", s.opts.MaxIter)
	}
	reference := s.window.Reference()
	st.K, st.ResidualNorm, st.InnerIterations = s.k, s.cur.norm, -s.work.innerIterations
	st.ReferenceIndex, st.ReferenceNorm = reference.Index, reference.Norm
	return st, nil
}

func (s *solver) backtrack(ctx context.Context, st *step) (accepted bool, err error) {
	st.Forcing = st.Delta + st.Sigma
	if st.skipTest {
		return false, nil
	}
	found, err := s.rule.Run(nonmonotone.Search{
		Alpha: st.Alpha, Forcing: st.Forcing, Norm: st.ResidualNorm, Reference: st.ReferenceNorm,
		NormAt: func(alpha float64) (float64, error) { return s.mode.moveTrial(ctx, st, alpha) },
	})
	st.Backtracks += found.Backtracks
	if found.Accepted {
		st.Alpha, st.Rule = found.Alpha, newton.RuleNonmonotone
	}
	return found.Accepted, err
}

// advance makes the trial point the iterate, and reports the step.
func (s *solver) advance(st *step) {
	if s.system.secant != nil {
		s.system.secant.learn(s.cur, s.trial)
	}
	for j, x := range s.trial.x {
		st.StepNorm = larger(st.StepNorm, math.Abs(x-s.cur.x[j]))
	}
	s.cur, s.trial = s.trial, s.cur
	s.k++
	s.work.backtracks += st.Backtracks
	s.record()
	if s.observe.Iteration == nil {
		return
	}
	st.Eta = 1 - st.Alpha*(1-st.Forcing)
	st.NextResidualNorm, st.Measures = s.cur.norm, s.quality.Measures
	st.InnerIterations += s.work.innerIterations
	st.Elapsed = time.Since(s.work.began)
	if s.opts.ReportIterates {
		st.X = s.cur.raw.X
	}
	s.observe.Iteration(st.Iteration)
}

// record takes note of a new iterate.
func (s *solver) record() {
	s.window.Push(s.k, s.cur.norm)
	s.quality = s.judge.assess(s.cur)
	s.best.consider(s.cur, s.quality, s.opts.AcceptableTol)
}

// evaluate computes H at p, and reports whether the model is defined there.
func (s *solver) evaluate(ctx context.Context, p *point) (defined bool, err error) {
	if defined, err = s.model.at(ctx, p, Hessians); defined {
		p.measurePrimal()
		p.measureDual()
	}
	return defined, err
}
