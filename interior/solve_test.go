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

// The grid is large enough for every loop that threads can share.
func TestIteratesDoNotDependOnTheThreadCount(t *testing.T) {
	one, _ := run(t, example(t, "P1", 185), func(o *interior.Options) { o.Threads, o.MaxIter = 1, 3 })
	many, _ := run(t, example(t, "P1", 185), func(o *interior.Options) { o.Threads, o.MaxIter = 4, 3 })
	if one.Iterations != many.Iterations || !slices.Equal(one.X, many.X) {
		t.Errorf("one thread took %d iterations to %v, four took %d to %v", one.Iterations, one.Objective, many.Iterations, many.Objective)
	}
}

// Only the span between iterations counts: the verdict's text allocates, by an amount that varies.
func TestTheLoopDoesNotAllocate(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	opts := interior.DefaultOptions()
	opts.Threads = 1
	var memory runtime.MemStats
	counts := make([]uint64, 0, opts.MaxIter)
	_, err := interior.Solve(t.Context(), example(t, "P5", 20), opts, interior.Observer{Iteration: func(interior.Iteration) {
		runtime.ReadMemStats(&memory)
		counts = append(counts, memory.Mallocs)
	}})
	if err != nil || len(counts) < 6 {
		t.Fatalf("%d iterations ended in %v", len(counts), err)
	}
	// A few make scratch on first use, and the count includes the runtime's own.
	if quiet := len(counts) - len(slices.Compact(slices.Clone(counts))); 2*quiet < len(counts)-1 {
		t.Errorf("the allocations so far, after each iteration, were %v", counts)
	}
}
