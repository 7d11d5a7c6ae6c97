package interior_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// firstX is where the model is first evaluated.
func firstX(t *testing.T, p interior.Problem, change func(*interior.Options)) (x []float64) {
	t.Helper()
	run(t, spied{p, func(e *interior.Evaluation) error {
		if x == nil {
			x = slices.Clone(e.X)
		}
		return nil
	}}, change)
	return x
}

func TestAStartInsideItsBoundsStaysUnlessBoundPushIsGiven(t *testing.T) {
	s := statement{variables: vars(within("a", 2e-5, 0, 1), within("b", 300, 300, inf)), objective: "(a-1)^2 + b"}
	wantNear(t, "x", firstX(t, s.problem(t), nil), []float64{2e-5, 303}, 1e-12)
	wantNear(t, "pushed x", firstX(t, s.problem(t), func(o *interior.Options) { o.BoundPush = 1e-3 }), []float64{1e-3, 300.3}, 1e-12)
}

func TestAFitThatStartsAtItsSolutionEndsThere(t *testing.T) {
	for _, rate := range []float64{2e-5, 2e-10} {
		var squares []string
		for i := range 10 {
			time := 0.2 * float64(i) / rate
			squares = append(squares, fmt.Sprintf("(a*exp(-k*%v) - %v)^2", time, 3*math.Exp(-rate*time)))
		}
		s := statement{variables: vars(within("a", 3, 0, 10), within("k", rate, 0, 1)), objective: strings.Join(squares, " + ")}
		for _, hessian := range []interior.Hessian{interior.HessianAuto, interior.HessianLBFGS} {
			r, _ := run(t, s.problem(t), func(o *interior.Options) { o.Hessian = hessian })
			wantStatus(t, r, newton.Optimal)
			wantNear(t, string(hessian), []float64{r.X[0], r.X[1] / rate}, []float64{3, 1}, 1e-5)
		}
	}
}

// The push of the barrier carries x out of the narrow well that it starts in, towards the minimum at 5.
func TestTheAnswerIsNoWorseThanAFeasibleStart(t *testing.T) {
	s := statement{variables: vars(within("x", 0.05, 0, 10)), objective: "1e-3*(x-5)^2 - 0.03*exp(-((x-0.05)/0.02)^2)"}
	r, steps := run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "x", r.X, []float64{0.05}, 1e-4)
	// With no iterations left to go back, it says so.
	back := slices.IndexFunc(steps, func(it interior.Iteration) bool { return it.Rule == newton.RuleRestart })
	r, _ = run(t, s.problem(t), func(o *interior.Options) { o.MaxIter = back })
	if wantStatus(t, r, newton.Optimal); math.Abs(r.X[0]-5) > 1e-4 || !strings.Contains(r.Message, "the start was feasible") {
		t.Errorf("at %v: %s", r.X, r.Message)
	}
}

func TestScaleFactorsChangeTheWayAndNotTheAnswer(t *testing.T) {
	p := hs71.problem(t)
	p.Describe().Scales = interior.Scales{Objective: 50, Variables: []float64{8, 0, 0.1, 3}, Rows: []float64{0.01, 7}}
	plain, plainSteps := run(t, p, nil)
	scaled, scaledSteps := run(t, p, func(o *interior.Options) { o.Scaling = interior.ScalingUser })
	wantStatus(t, scaled, newton.Optimal)
	wantNear(t, "x", scaled.X, hs71Solution, 1e-6)
	wantNear(t, "duals", slices.Concat(scaled.Duals.Row, scaled.Duals.Lower), slices.Concat(plain.Duals.Row, plain.Duals.Lower), 1e-6)
	if plainSteps[0].ResidualNorm == scaledSteps[0].ResidualNorm {
		t.Error("the factors were not used")
	}
}

func TestAbsoluteTolerancesHoldWhateverTolIs(t *testing.T) {
	for name, c := range map[string]struct {
		tolerance func(*interior.Options) *float64
		measure   func(interior.Result) float64
	}{
		"constr_viol_tol": {func(o *interior.Options) *float64 { return &o.ConstrViolTol }, func(r interior.Result) float64 { return r.PrimalNorm }},
		"dual_inf_tol":    {func(o *interior.Options) *float64 { return &o.DualInfTol }, func(r interior.Result) float64 { return r.DualNorm }},
		"compl_inf_tol":   {func(o *interior.Options) *float64 { return &o.ComplInfTol }, func(r interior.Result) float64 { return r.ComplementarityNorm }},
	} {
		loose, _ := run(t, hs71.problem(t), func(o *interior.Options) { o.Tol = 1e-2 })
		r, _ := run(t, hs71.problem(t), func(o *interior.Options) { o.Tol, *c.tolerance(o) = 1e-2, 1e-11 })
		if r.Status != newton.Optimal || r.Acceptable || c.measure(r) > 1e-11 || c.measure(loose) <= 1e-11 {
			t.Errorf("%s: %g with it, and %g without: %s", name, c.measure(r), c.measure(loose), r.Message)
		}
	}
}

// The point of x + y ≤ p and x ≥ 0 that is nearest to (2p, p) is (p, 0).
func TestAStartOfZeroOnABoundHidesNoSmallAnswer(t *testing.T) {
	for _, p := range []float64{1, 1e-4, 1e-6, 1e-8} {
		s := statement{variables: vars(within("x", 0, 0, inf), free("y", 0)), objective: fmt.Sprintf("(x - 2*%v)^2 + (y - %[1]v)^2", p), rows: []string{fmt.Sprint("x + y <= ", p)}}
		r, _ := run(t, s.problem(t), nil)
		wantStatus(t, r, newton.Optimal)
		wantNear(t, fmt.Sprint("x over ", p), []float64{r.X[0] / p, r.X[1] / p}, []float64{1, 0}, 1e-2)
	}
}
