package newton

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestASessionFollowsARoot(t *testing.T) {
	for _, settings := range []string{"", "inner=direct", "inner=gmres", "mode=paper"} {
		square := 4.0
		system := scalar(1, func(x float64) float64 { return x*x - square }, func(x float64) float64 { return 2 * x })
		s, err := NewSession(system, options(t, settings))
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range []struct {
			square float64
			start  []float64
			root   float64 // NaN for none
		}{{4, nil, 2}, {9, []float64{-1}, -3}, {-1, nil, math.NaN()}, {16, nil, -4}} {
			square = c.square
			r, err := s.Solve(t.Context(), c.start, Observer{})
			if err != nil || (r.Status == Optimal) == math.IsNaN(c.root) || math.Abs(r.X[0]-c.root) > 1e-7 {
				t.Errorf("%q: the root of %v is %v (%s, %v); want %v", settings, square, r.X, r.Status, err, c.root)
			}
		}
		for _, start := range [][]float64{{1, 2}, {math.NaN()}} {
			if _, err := s.Solve(t.Context(), start, Observer{}); err == nil || !strings.Contains(err.Error(), "start") {
				t.Errorf("a start of %v gave %v", start, err)
			}
		}
	}
}

func TestASessionAnalysesAndReservesOnce(t *testing.T) {
	system, load, reserved := grid(30, 4, 0.3), 0.0, int64(0)
	unloaded := system.F
	system.F = func(dst, u []float64) {
		unloaded(dst, u)
		dst[0] += load
	}
	opts := DefaultOptions()
	opts.Reserve = func(bytes int64) error { reserved += bytes; return nil }
	s, err := NewSession(system, opts)
	if err != nil {
		t.Fatal(err)
	}
	var grants []int64
	for k := range 12 {
		load = float64(k % 3)
		got, err := s.Solve(t.Context(), nil, Observer{})
		want, _ := solve(t, system, "")
		if err != nil || got.Status != Optimal || k > 0 && got.Timings.Analysis != 0 {
			t.Fatalf("solve %d: %s, %v, after %v of analysis", k, got.Status, err, got.Timings.Analysis)
		}
		if !slices.EqualFunc(got.X, want.X, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
			t.Errorf("solve %d differs from a fresh one", k)
		}
		grants = append(grants, reserved)
	}
	if grants[0] == 0 || grants[11] != grants[5] {
		t.Errorf("the memory reserved was %v", grants)
	}
}
