package interior_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

func formulas(variables []model.Variable, parameters []model.Parameter, objective string, rows ...string) *model.Formulas {
	f := &model.Formulas{Variables: variables, Parameters: parameters, Objective: objective}
	for i, row := range rows {
		f.Constraints = append(f.Constraints, model.Constraint{Name: rowName(i), Formula: row})
	}
	return f
}

// projection finds the point of x + y ≤ q[0] that is nearest to (p, q[1]).
func projection() *model.Formulas {
	return formulas(vars(free("x", 0), free("y", 0)), []model.Parameter{{Name: "p", Value: 3}, {Name: "q", Values: []float64{4, 2}}},
		"(x - p)^2 + (y - q[1])^2", "x + y <= q[0]")
}

// pendulum swings up in n steps, from the state x0.
func pendulum(n float64) *model.Formulas {
	return formulas(
		vars(model.Variable{Name: "a", Size: int(n) + 1}, model.Variable{Name: "w", Size: int(n) + 1}, model.Variable{Name: "u", Size: int(n)}),
		[]model.Parameter{{Name: "x0", Values: []float64{0.5, 0}}, {Name: "most", Value: 1}, {Name: "n", Value: n}},
		"sum(a[k+1]^2 + 0.1*w[k+1]^2 + 0.01*u[k]^2 for k in 0..n-1)",
		"a[0] = x0[0]", "w[0] = x0[1]", "a[k+1] = a[k] + 0.05*w[k+1] for k in 0..n-1",
		"w[k+1] = w[k] + 0.05*(sin(a[k]) + u[k]) for k in 0..n-1", "-most <= u[k] <= most for k in 0..n-1")
}

func sessionOf(t testing.TB, p interior.Problem, change func(*interior.Options)) *interior.Session {
	t.Helper()
	opts := interior.DefaultOptions()
	if change != nil {
		change(&opts)
	}
	s, err := interior.NewSession(p, opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func open(t testing.TB, f *model.Formulas, change func(*interior.Options)) *interior.Session {
	t.Helper()
	p, err := f.Parametric(t.Context(), model.Limits{Hessian: model.HessianBordered})
	if err != nil {
		t.Fatal(err)
	}
	return sessionOf(t, p, change)
}

func set(name string, values ...float64) interior.Change {
	return interior.Change{Parameters: []interior.Parameter{{Name: name, Values: values}}}
}

func resolve(t testing.TB, s *interior.Session, c interior.Change) interior.Result {
	t.Helper()
	if err := s.Update(t.Context(), c); err != nil {
		t.Fatal(err)
	}
	r, err := s.Solve(t.Context(), interior.Observer{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func fresh(t testing.TB, f *model.Formulas) interior.Result {
	t.Helper()
	p, err := f.Problem(t.Context(), model.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	r, _ := run(t, p, nil)
	return r
}

func TestASessionFollowsItsParameters(t *testing.T) {
	s := open(t, projection(), nil)
	for _, p := range []float64{3, 3.5, 1, -20, 1e4} {
		r := resolve(t, s, set("p", p))
		excess := max(p+2-4, 0) / 2
		wantStatus(t, r, newton.Optimal)
		wantNear(t, "x, y and the row", slices.Concat(r.X, r.RowValues, r.Duals.Row), []float64{p - excess, 2 - excess, p + 2 - 2*excess, -2 * excess}, 1e-6)
	}
	r := resolve(t, s, interior.Change{Parameters: []interior.Parameter{{"q", []float64{0, 7}}, {"q[1]", []float64{1}}, {"p", []float64{1}}}})
	wantNear(t, "x", r.X, []float64{0, 0}, 1e-6)
}

func TestASessionAgreesWithFreshSolvesInFewerIterations(t *testing.T) {
	f, random := pendulum(20), rand.New(rand.NewPCG(1, 2))
	s, warm, cold := open(t, f, nil), 0, 0
	for range 20 {
		x0 := f.Parameters[0].Values
		x0[0], x0[1], f.Parameters[1].Value = x0[0]+0.02*random.NormFloat64(), x0[1]+0.02*random.NormFloat64(), 1+0.05*random.Float64()
		got := resolve(t, s, interior.Change{Parameters: []interior.Parameter{{"x0", x0}, {"most", []float64{f.Parameters[1].Value}}}})
		want := fresh(t, f)
		wantStatus(t, got, newton.Optimal)
		wantNear(t, "x", got.X, want.X, 1e-4)
		wantNear(t, "rows", got.RowValues, want.RowValues, 1e-4)
		wantNear(t, "duals", got.Duals.Row, want.Duals.Row, 1e-4)
		warm, cold = warm+got.Iterations, cold+want.Iterations
	}
	if 3*warm > 2*cold {
		t.Errorf("%d iterations in the session, and %d afresh", warm, cold)
	}
}

func TestAnAnswerThatStillHoldsTakesNoStep(t *testing.T) {
	s := open(t, formulas(vars(within("x", 300, 200, 400), free("y", 0)), nil, "1000*x + y^2", "x + y >= 250", "y <= 40"), nil)
	first := resolve(t, s, interior.Change{})
	wantNear(t, "x", first.X, []float64{210, 40}, 1e-6)
	if again := resolve(t, s, interior.Change{}); again.Status != newton.Optimal || again.Iterations > 0 {
		t.Errorf("%s, after %d iterations", again.Message, again.Iterations)
	}
}

func TestAColdSolveRepeatsTheFirst(t *testing.T) {
	for _, inner := range interior.InnerName("").Choices() {
		s := sessionOf(t, hs71.problem(t), func(o *interior.Options) { o.Inner = interior.InnerName(inner) })
		first := resolve(t, s, interior.Change{})
		resolve(t, s, interior.Change{RowLower: []float64{20, 41}, RowUpper: []float64{math.Inf(1), 41}})
		again := resolve(t, s, interior.Change{RowLower: []float64{25, 40}, RowUpper: []float64{math.Inf(1), 40}, Cold: true})
		if !slices.Equal(first.X, again.X) || first.Evaluations != again.Evaluations {
			t.Errorf("%s: x = %v after %d evaluations, and then %v after %d", inner, first.X, first.Evaluations, again.X, again.Evaluations)
		}
	}
}

func TestBoundsMayChangeTheStructure(t *testing.T) {
	inf := math.Inf(1)
	for name, options := range map[string]func(*interior.Options){"auto": nil, "paper": paperMode, "lbfgs": func(o *interior.Options) { o.Hessian = interior.HessianLBFGS }} {
		s := open(t, projection(), options)
		for _, c := range []struct {
			change interior.Change
			want   []float64
		}{
			{interior.Change{}, []float64{2.5, 1.5}},
			{interior.Change{Upper: []float64{1, inf}}, []float64{1, 2}},
			{interior.Change{Lower: []float64{3, -inf}, Upper: []float64{3, inf}}, []float64{3, 1}},
			{set("x", 5), []float64{5, -1}},
			{interior.Change{Lower: []float64{-inf, -inf}, Upper: []float64{inf, inf}, RowUpper: []float64{inf}}, []float64{3, 2}},
			{interior.Change{RowLower: []float64{7}, RowUpper: []float64{7}}, []float64{4, 3}},
		} {
			r := resolve(t, s, c.change)
			wantStatus(t, r, newton.Optimal)
			wantNear(t, name, r.X, c.want, 1e-5)
		}
	}
}

func TestABadChangeNamesItsFieldAndChangesNothing(t *testing.T) {
	f := projection()
	f.Constraints[0].Formula = "x + y <= 2*sqrt(q[0])"
	s, other := open(t, f, nil), []float64{9, 9}
	for want, c := range map[string]interior.Change{
		"Upper: has 3 values; give 2":        {Lower: other, Upper: []float64{1, 2, 3}},
		"RowLower[0]: is NaN":                {RowLower: []float64{math.NaN()}},
		"Start[1]: is +Inf":                  {Start: []float64{0, math.Inf(1)}},
		"Duals.Row: has 2":                   {Duals: interior.Duals{Row: other}},
		`Parameters[1].Name: "z" is no`:      {Lower: other, Parameters: []interior.Parameter{{"q", other}, {"z", other}}},
		"Parameters[0].Name: variable x is":  set("x", 1),
		`Parameters[0].Values: "q" is given`: set("q", 1),
		"Parameters[0].Values[1]":            set("q", 1, 1e30),
		"Parameters: they make a bound":      set("q", -1, 0),
		"Problem: has 4 variables":           {Problem: hs71.problem(t)},
	} {
		err := s.Update(t.Context(), c)
		if !errors.As(err, new(*interior.FieldError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		wantNear(t, "x", resolve(t, s, interior.Change{}).X, []float64{2.5, 1.5}, 1e-6)
	}
}

func TestAFailedSolveDoesNotSpoilTheNext(t *testing.T) {
	p, err := formulas(vars(within("x", 1, 0, 2)), []model.Parameter{{Name: "p", Value: 1}}, "(x - 0.5)^2", "x^2 >= p").Parametric(t.Context(), model.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	var fault error
	s := sessionOf(t, faulty{p, &fault}, nil)
	first := resolve(t, s, interior.Change{})
	wantStatus(t, resolve(t, s, set("p", 9)), newton.Infeasible)

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := s.Solve(ended, interior.Observer{}); err != nil || r.Status != newton.Cancelled {
		t.Errorf("a cancelled solve gave %s, %v", r.Status, err)
	}
	fault = errors.New("broken")
	if _, err := s.Solve(t.Context(), interior.Observer{}); !errors.Is(err, fault) {
		t.Errorf("a broken model gave %v", err)
	}
	fault = nil
	r := resolve(t, s, set("p", 1))
	wantNear(t, "x", r.X, []float64{1}, 1e-7)
	if r.Status != newton.Optimal || r.Iterations > 1 {
		t.Errorf("%s after %d iterations, from an answer that took %d", r.Status, r.Iterations, first.Iterations)
	}
}

type faulty struct {
	interior.Problem
	fault *error
}

func (p faulty) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	if *p.fault != nil {
		return *p.fault
	}
	return p.Problem.Evaluate(ctx, e)
}

func TestAStartChoosesTheMinimum(t *testing.T) {
	s := open(t, formulas(vars(free("x", 2)), nil, "(x^2 - 1)^2"), nil)
	for _, c := range []struct {
		change interior.Change
		want   float64
	}{{interior.Change{}, 1}, {interior.Change{Start: []float64{-2}}, -1}, {interior.Change{}, -1}, {interior.Change{Cold: true}, 1}} {
		wantNear(t, "x", resolve(t, s, c.change).X, []float64{c.want}, 1e-6)
	}
}

func TestAnotherProblemMayReplaceTheFunctions(t *testing.T) {
	quadratic := func(diagonal, coupling float64) interior.Problem {
		q := model.Blocks{Gradient: []float64{-6, -6}}
		q.Hessian.Add(0, 0, diagonal)
		if q.Hessian.Add(1, 1, diagonal); coupling != 0 {
			q.Hessian.Add(0, 1, coupling)
		}
		p, err := q.Problem(t.Context(), model.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	s := sessionOf(t, quadratic(1, 0), nil)
	for _, c := range [][2]float64{{1, 0}, {2, 0}, {2, 1}, {5, 1}} {
		x := 6 / (c[0] + c[1])
		wantNear(t, "x", resolve(t, s, interior.Change{Problem: quadratic(c[0], c[1])}).X, []float64{x, x}, 1e-6)
	}
}

// A corner can be removed only while its weight has one sign, so the smooth form must follow the parameter.
func TestCornersFollowTheSignOfAParameter(t *testing.T) {
	s := open(t, formulas(vars(free("x", 3)), []model.Parameter{{Name: "weight", Value: 1}}, "(x - 1)^2 + weight*abs(x)"), nil)
	for _, weight := range []float64{1, 4, -2, 3} {
		r := resolve(t, s, set("weight", weight))
		wantStatus(t, r, newton.Optimal)
		if wantNear(t, "x", r.X, []float64{max(1-weight/2, 0)}, 1e-6); len(r.X) != 1 {
			t.Errorf("x = %v", r.X)
		}
	}
}

func TestAParameterNeedsNoDerivative(t *testing.T) {
	s := open(t, formulas(vars(free("x", -1)), []model.Parameter{{Name: "power", Value: 2}, {Name: "p"}}, "x^power + 4*x + x*sqrt(p)"), nil)
	wantNear(t, "x", resolve(t, s, interior.Change{}).X, []float64{-2}, 1e-6)
	wantNear(t, "x", resolve(t, s, set("power", 4)).X, []float64{-1}, 1e-6)
}

func TestAWarmSolveAllocatesOnlyItsResult(t *testing.T) {
	const vectors = 5 // X, RowValues and the three of Duals
	s, change := open(t, pendulum(20), nil), set("x0", 0.5, 0)
	tick := func() {
		change.Parameters[0].Values[0] -= 0.004
		if r := resolve(t, s, change); r.Status != newton.Optimal || r.Iterations == 0 {
			t.Fatalf("%s, after %d iterations", r.Message, r.Iterations)
		}
	}
	tick()
	if count := testing.AllocsPerRun(100, tick); count > vectors {
		t.Errorf("an update and a solve allocate %v times; want %d", count, vectors)
	}
}

func TestManySolvesLeakNoMemory(t *testing.T) {
	solves := 100_000
	if testing.Short() {
		solves = 2000
	}
	reserved := int64(0)
	f := formulas(vars(within("x", 1, 0, 2)), []model.Parameter{{Name: "p", Value: 1}}, "(x - 0.5)^2", "x^2 >= p")
	s := open(t, f, func(o *interior.Options) {
		o.Reserve = func(bytes int64) error { reserved += bytes; return nil }
	})
	measure := func(count int) (heap, granted int64) {
		for k := range count {
			if resolve(t, s, set("p", 1+float64(k%7)/10)); k%500 == 0 {
				resolve(t, s, set("p", 9)) // which needs a restoration, with its own memory
			}
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc), reserved
	}
	heap, granted := measure(1000)
	if heapAfter, grantedAfter := measure(solves); heapAfter > heap+1<<18 || grantedAfter != granted || granted == 0 {
		t.Errorf("the heap went from %d to %d bytes, and the memory reserved from %d to %d", heap, heapAfter, granted, grantedAfter)
	}
	runtime.KeepAlive(s)
}

func TestASessionIsAsAccurateAsFreshSolvesThroughManyDecades(t *testing.T) {
	for _, x := range []model.Variable{free("x", 0), within("x", 0, 0, 1e30)} {
		for _, factor := range []float64{10, 0.1, 1e-8} {
			f := formulas(vars(x, free("y", 0)), one("p", 1), "(x - 2*p)^2 + (y - p)^2", "x + y <= p")
			s := open(t, f, nil)
			for p := 1.0; 1e-9 < p && p < 1e9; p *= factor {
				f.Parameters[0].Value = p
				miss := func(r interior.Result) float64 { return math.Hypot(r.X[0]/p-1, r.X[1]/p) }
				if got, want := resolve(t, s, set("p", p)), fresh(t, f); got.Status != newton.Optimal || miss(got) > max(1e-3, 10*miss(want)) {
					t.Errorf("at %g the session is %s and off by %.1e, and a fresh solve by %.1e", p, got.Status, miss(got), miss(want))
				}
			}
		}
	}
}
