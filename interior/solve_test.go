package interior_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

func TestALimitReturnsTheBestPointSoFar(t *testing.T) {
	rosenbrock := statement{variables: vars(free("u", -1.2), free("v", 1)), objective: "100*(v-u^2)^2 + (1-u)^2"}
	for limit := range 8 {
		r, steps := run(t, rosenbrock.problem(t), func(o *interior.Options) { o.MaxIter = limit })
		wantStatus(t, r, newton.IterationLimit)
		least := 24.2 // at the start
		for _, it := range steps {
			least = min(least, it.Objective)
		}
		u, v := r.X[0], r.X[1]
		wantNear(t, "objective", []float64{r.Objective, 100*(v-u*u)*(v-u*u) + (1-u)*(1-u)}, []float64{least, least}, 1e-12)
		if len(steps) != limit || r.Iterations != limit {
			t.Errorf("%d events and %d iterations under a limit of %d", len(steps), r.Iterations, limit)
		}
	}
}

func TestTimeLimitAndCancellationAreResults(t *testing.T) {
	r, _ := run(t, hs71.problem(t), func(o *interior.Options) { o.MaxCPUTime = time.Nanosecond })
	wantStatus(t, r, newton.TimeLimit)

	ctx, cancel := context.WithCancel(t.Context())
	r, err := interior.Solve(ctx, hs71.problem(t), interior.DefaultOptions(), interior.Observer{Iteration: func(interior.Iteration) { cancel() }})
	if err != nil || r.Iterations != 1 || len(r.X) != 4 {
		t.Fatalf("got %+v, %v; want a point after one iteration", r, err)
	}
	wantStatus(t, r, newton.Cancelled)
}

func TestAnErrorFromTheProblemOrFromReserveIsReturned(t *testing.T) {
	refused := errors.New("refused")
	for failAt := 1; failAt < 6; failAt++ {
		calls := 0
		failing := spied{hs71.problem(t), func(*interior.Evaluation) error {
			if calls++; calls == failAt {
				return refused
			}
			return nil
		}}
		if _, err := interior.Solve(t.Context(), failing, interior.DefaultOptions(), interior.Observer{}); !errors.Is(err, refused) {
			t.Errorf("an error from call %d came back as %v", failAt, err)
		}
	}
	opts := interior.DefaultOptions()
	opts.Reserve = func(int64) error { return refused }
	if _, err := interior.Solve(t.Context(), hs71.problem(t), opts, interior.Observer{}); !errors.Is(err, refused) {
		t.Errorf("an error from Reserve came back as %v", err)
	}
}

func TestABadDescriptionNamesItsField(t *testing.T) {
	for field, spoil := range map[string]func(*interior.Description){
		"Start[2]":  func(d *interior.Description) { d.Start[2] = math.NaN() },
		"Lower[0]":  func(d *interior.Description) { d.Lower[0] = inf },
		"Lower[1]":  func(d *interior.Description) { d.Lower[1], d.Upper[1] = 1e30, 1e30 },
		"Upper[1]":  func(d *interior.Description) { d.Lower[1], d.Upper[1] = -inf, -1e19 },
		"Upper":     func(d *interior.Description) { d.Upper = d.Upper[:3] },
		"RowUpper":  func(d *interior.Description) { d.RowUpper = nil },
		"Duals.Row": func(d *interior.Description) { d.Duals.Row = []float64{1} },
		"Jacobian":  func(d *interior.Description) { d.Jacobian.Add(2, 0) },
		"Hessian":   func(d *interior.Description) { d.Hessian.Add(0, -1) },

		"HessianBorder":       func(d *interior.Description) { d.HessianBorder = -1 },
		"Scales.Objective":    func(d *interior.Description) { d.Scales.Objective = math.NaN() },
		"Scales.Variables[1]": func(d *interior.Description) { d.Scales.Variables = []float64{1, -1, 0, 1} },
		"Scales.Rows":         func(d *interior.Description) { d.Scales.Rows = []float64{1} },
	} {
		p := hs71.problem(t)
		spoil(p.Describe())
		_, err := interior.Solve(t.Context(), p, interior.DefaultOptions(), interior.Observer{})
		if fault, ok := errors.AsType[*interior.FieldError](err); !ok || fault.Field != field {
			t.Errorf("got %v, want an error about %s", err, field)
		}
	}
}

func TestOptionsThatALiteralLeavesOutTakeTheirDefaults(t *testing.T) {
	opts := interior.DefaultOptions()
	opts.ConstrViolTol, opts.DualInfTol, opts.ComplInfTol, opts.Scaling = 0, 0, 0, ""
	if result, err := interior.Solve(t.Context(), hs71.problem(t), opts, interior.Observer{}); err != nil || result.Status != newton.Optimal {
		t.Errorf("got %q, %v", result.Message, err)
	}
}

// The first grid is solved to the end, and the second is large enough for every loop that threads can share.
func TestIteratesDoNotDependOnTheThreadCount(t *testing.T) {
	for grid, limit := range map[int]int{80: 100, 185: 3} {
		one, _ := run(t, example(t, "P1", grid), func(o *interior.Options) { o.Threads, o.MaxIter = 1, limit })
		many, _ := run(t, example(t, "P1", grid), func(o *interior.Options) { o.Threads, o.MaxIter = 4, limit })
		if one.Iterations != many.Iterations || !slices.Equal(one.X, many.X) {
			t.Errorf("one thread took %d iterations to %v, four took %d to %v", one.Iterations, one.Objective, many.Iterations, many.Objective)
		}
	}
}

// The runtime allocates too, now and then, so an iteration is at fault if it allocates in each of three solves.
func TestNoIterationAllocates(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for name, c := range map[string]struct {
		problem interior.Problem
		change  func(*interior.Options)
	}{
		"P5":       {example(t, "P5", 20), func(*interior.Options) {}},
		"P5 paper": {example(t, "P5", 20), paperMode},
		"P3":       {example(t, "P3", 20), func(o *interior.Options) { o.ReportIterates = true }},
		"lbfgs":    {hs71.problem(t), func(o *interior.Options) { o.Hessian = interior.HessianLBFGS }},
	} {
		opts := interior.DefaultOptions()
		c.change(&opts)
		least := allocationsByIteration(t, c.problem, opts)
		for range 2 {
			for k, count := range allocationsByIteration(t, c.problem, opts) {
				least[k] = min(least[k], count)
			}
		}
		if len(least) < 5 || slices.Max(least) > 0 {
			t.Errorf("%s: the iterations allocate %v times", name, least)
		}
	}
}

func allocationsByIteration(t *testing.T, p interior.Problem, opts interior.Options) []uint64 {
	var before, after runtime.MemStats
	counts := make([]uint64, 0, opts.MaxIter)
	_, err := interior.Solve(t.Context(), p, opts, interior.Observer{
		Started: func(interior.Started) { runtime.ReadMemStats(&before) },
		Iteration: func(interior.Iteration) {
			runtime.ReadMemStats(&after)
			counts, before = append(counts, after.Mallocs-before.Mallocs), after
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return counts
}
