package interior_test

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

func join(n int, format string) string {
	terms := make([]string, n)
	for i := range terms {
		terms[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(terms, " + ")
}

func indexed(n int, start, lower, upper float64) (s statement) {
	for i := range n {
		s.variables = append(s.variables, within(fmt.Sprint("x", i), start, lower, upper))
	}
	return s
}

// On a coarse grid no population of P7 stays under its bound, so the only feasible state is y = 0, far from the start.
func TestARestartLeavesALocalMinimumOfTheViolation(t *testing.T) {
	r, steps := run(t, example(t, "P7", 10), nil)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "objective", []float64{r.Objective}, []float64{0.9 * 0.9 * 1.7 * 1.7}, 1e-6)
	if !slices.ContainsFunc(steps, func(it interior.Iteration) bool { return it.Rule == newton.RuleRestart }) {
		t.Error("no restart was reported")
	}
}

func TestADenseRowDoesNotFillTheFactor(t *testing.T) {
	const n = 3000
	for _, relation := range []string{"=", ">="} {
		s := indexed(n, 0, -5, 5)
		s.objective, s.rows = join(n, "x%d^2"), []string{fmt.Sprint(join(n, "x%d"), relation, n)}
		for _, inner := range interior.InnerAuto.Choices() {
			var bytes int64
			r, _ := run(t, s.problem(t), func(o *interior.Options) {
				o.Inner, o.Reserve = interior.InnerName(inner), func(more int64) error { bytes += more; return nil }
			})
			wantStatus(t, r, newton.Optimal)
			wantNear(t, inner, []float64{r.X[0], r.X[n-1], r.Duals.Row[0]}, []float64{1, 1, 2}, 1e-6)
			if bytes > n*n/2 {
				t.Errorf("%s reserved %d bytes for an arrow of order %d", inner, bytes, n)
			}
		}
	}
}

// The convex sequence nearest to concave data is its least-squares line. Here that is the mean of
// the data, and the multipliers are many orders of magnitude above the start's.
func TestNearlyDependentInequalitiesWithLargeMultipliers(t *testing.T) {
	const n = 401
	s, mean := indexed(n, 0, -inf, inf), 0.0
	var squares []string
	for i := range n {
		at := float64(i)/(n-1) - 0.5
		squares, mean = append(squares, fmt.Sprintf("(x%d + %v)^2", i, at*at)), mean-at*at/n
		if i >= 2 {
			s.rows = append(s.rows, fmt.Sprintf("x%d - 2*x%d + x%d >= 0", i-2, i-1, i))
		}
	}
	s.objective = strings.Join(squares, " + ")
	r, _ := run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "x", []float64{r.X[0], r.X[n/2], r.X[n-1]}, []float64{mean, mean, mean}, 1e-5)
}

// At the start the two rows have the same gradient and different residuals, so the first multipliers are huge.
func TestMultipliersFromASingularStartAreDiscarded(t *testing.T) {
	s := statement{
		variables: vars(free("u", 0), free("v", 0), free("w", 0)), objective: "(u-1)^2 + (v-1)^2 + (w-2)^2",
		rows: []string{"u + v + w = 4", "u + v + w + u*v = 5"},
	}
	r, _ := run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "x", r.X, []float64{1, 1, 2}, 1e-6)
}

func TestAutoChoosesCholeskyWhenThereAreNoRows(t *testing.T) {
	box := statement{variables: vars(within("x", 0, -1, 1)), objective: "(x-2)^2"}
	for want, s := range map[interior.InnerName]statement{interior.InnerHestenes: box, interior.InnerDirect: hs71} {
		var got interior.InnerName
		observe := interior.Observer{Started: func(started interior.Started) { got = started.Inner }}
		if _, err := interior.Solve(t.Context(), s.problem(t), interior.DefaultOptions(), observe); err != nil || got != want {
			t.Errorf("chose %q, %v; want %q", got, err, want)
		}
	}
}

// P8 has a second, trivial solution at y = 0, towards which the barrier of its many upper bounds pushes.
func TestTheBarrierDoesNotSwampASmallObjective(t *testing.T) {
	r, _ := run(t, example(t, "P8", 100), nil)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "objective error", []float64{r.Objective + 18.7361482}, []float64{0}, 1e-6) // Table 3
}

func TestRestorationReservesWhatItAllocates(t *testing.T) {
	const n = 2000
	s := indexed(n, 1, -inf, inf)
	s.objective = "0"
	for j := range n {
		s.rows = append(s.rows, fmt.Sprintf("x%d^2 + x%d^2 = -1", j, (j+1)%n))
	}
	p, opts := s.problem(t), interior.DefaultOptions()
	var reserved, reservedBefore int64
	var before, after runtime.MemStats
	opts.Reserve = func(bytes int64) error { reserved += bytes; return nil }
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	_, err := interior.Solve(ctx, p, opts, interior.Observer{Iteration: func(it interior.Iteration) {
		if it.Rule != newton.RuleRestoration {
			runtime.GC()
			runtime.ReadMemStats(&before)
			reservedBefore = reserved
			return
		}
		runtime.GC()
		runtime.ReadMemStats(&after)
		stop()
	}})
	if held := int64(after.HeapAlloc - before.HeapAlloc); err != nil || after.HeapAlloc == 0 || held > 3*(reserved-reservedBefore)/2 {
		t.Errorf("restoration holds %d bytes and reserved %d; the solve ended in %v", held, reserved-reservedBefore, err)
	}
}
