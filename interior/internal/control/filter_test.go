package control

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/saddle/saddle/internal/base/testkit"
)

func TestAFilterAdmitsWhatIsBetterInOneMeasureThanEveryEntry(t *testing.T) {
	f := NewFilter()
	f.Start(1)
	f.Add(Pair{1, 10})
	f.Add(Pair{3, 5})
	for p, want := range map[Pair]bool{
		{0.5, 100}: true, {2, 7}: true, {9, 4}: true,
		{1, 10}: false, {2, 11}: false, {4, 6}: false,
		{1 - 1e-6, 11}:  false, // within the margin
		{2e4, -1e9}:     false, // above the ceiling
		{math.NaN(), 0}: false,
	} {
		if f.Admits(p) != want {
			t.Errorf("Admits(%v) = %v", p, !want)
		}
	}
}

func TestDroppingDominatedEntriesAdmitsNothingNew(t *testing.T) {
	pair := rapid.Custom(func(t *rapid.T) Pair {
		return Pair{float64(rapid.IntRange(1, 9).Draw(t, "θ")), float64(rapid.IntRange(-9, 9).Draw(t, "φ"))}
	})
	testkit.Check(t, func(t *rapid.T) {
		f, added, p := NewFilter(), rapid.SliceOf(pair).Draw(t, "added"), pair.Draw(t, "p")
		for _, entry := range added {
			f.Add(entry)
		}
		dominated := slices.ContainsFunc(added, func(e Pair) bool { return e.Violation <= p.Violation && e.Merit <= p.Merit })
		if f.Admits(p) == dominated {
			t.Fatalf("Admits = %v", dominated)
		}
	})
}

func TestASearchAsksForArmijosDecreaseOnlyWhenNearlyFeasible(t *testing.T) {
	f := NewFilter()
	f.Start(1)
	feasible, infeasible := Search{From: Pair{1e-6, 0}, Slope: -1}, Search{From: Pair{0.5, 0}, Slope: 1}
	lenient := infeasible
	lenient.Lenient = true
	for name, c := range map[string]struct {
		search Search
		to     Pair
		want   Decision
	}{
		"φ falls":                      {feasible, Pair{1e-3, -0.5}, Descends},
		"only θ falls, from near zero": {feasible, Pair{0, 0.1}, Rejected},
		"only θ falls":                 {infeasible, Pair{0.4, 3}, Improves},
		"φ soars":                      {infeasible, Pair{0, 1e6}, Rejected},
		"both rise":                    {infeasible, Pair{0.6, 3}, Rejected},
		"both rise, leniently":         {lenient, Pair{0.6, 3}, Improves},
		"θ triples, leniently":         {lenient, Pair{1.5, 3}, Rejected},
	} {
		if got := f.Test(c.search, c.to, 1); got != c.want {
			t.Errorf("%s: decision %d, want %d", name, got, c.want)
		}
	}
	// By (23), γ_α·min(γ_θ, γ_φ·θ/−slope).
	if got := f.Shortest(Search{From: Pair{0.5, 0}, Slope: -2}); math.Abs(got/1.25e-10-1) > 1e-12 {
		t.Errorf("the shortest step is %g", got)
	}
}
