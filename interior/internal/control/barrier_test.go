package control

import (
	"math"
	"testing"
)

func TestAFreeBarrierFollowsThePredictorAsFarAsItIsTrusted(t *testing.T) {
	for name, c := range map[string]struct {
		mu float64
		Prediction
		want float64
	}{
		"Mehrotra's cube":         {2, Prediction{Share: 0.1}, 2e-3},
		"never above μ":           {2, Prediction{Share: 5}, 2},
		"floor":                   {2, Prediction{Share: -1, Floor: 1e-9}, 1e-9},
		"ceiling":                 {1e9, Prediction{Share: 1}, 1e3},
		"with the residual":       {2, Prediction{Doubtful: true, Residual: 1}, 0.01},
		"but still falling":       {2, Prediction{Doubtful: true, Residual: 1e9}, 0.4},
		"with a shifted matrix":   {2, Prediction{Shifted: true}, 1},
		"late and unsolved":       {1e-6, Prediction{Share: 0.1, Doubtful: true, Residual: 1e-4, Shifted: true}, 5e-7},
		"late and solved":         {1e-6, Prediction{Share: 0.1, Doubtful: true, Shifted: true}, 1e-9},
		"outrun by the objective": {1e-9, Prediction{Shifted: true, Gain: 1e-5}, 1e-5},
		"but on a convex matrix":  {1e-9, Prediction{Share: 0.1, Gain: 1e-5}, 1e-12},
	} {
		b := NewBarrier(1)
		b.NoteMu(c.mu, false)
		if got := b.Next(c.Prediction); math.Abs(got/c.want-1) > 1e-12 || got != b.Rho() {
			t.Errorf("%s: ρ = %g, want %g", name, got, c.want)
		}
	}
}

func TestRhoFollowsASuspectMuUpByDoublingAndDownAtOnce(t *testing.T) {
	b := NewBarrier(1)
	for _, c := range [][2]float64{{500, 2}, {500, 4}, {5, 5}, {1e-3, 1e-3}} {
		if b.NoteMu(c[0], true); b.Next(Prediction{Share: 1}) != c[1] {
			t.Errorf("at μ = %g, ρ = %g, want %g", c[0], b.Rho(), c[1])
		}
	}
}

// The sequence is that of Wächter and Biegler's equation (7) from 0.1.
func TestAHeldBarrierFallsOnlyOnceItsProblemIsSolved(t *testing.T) {
	b := NewBarrier(1)
	b.HoldForGood(0.1)
	if b.Lower(1.1, 1e-9) || b.Release(0) {
		t.Fatal("ρ fell at an error above 10ρ, or was released")
	}
	for _, want := range []float64{0.02, 2.828e-3, 1.504e-4, 1.845e-6, 2.506e-9, 1e-9} {
		if !b.Lower(0, 1e-9) || math.Abs(b.Rho()/want-1) > 1e-3 {
			t.Fatalf("ρ = %g, want %g", b.Rho(), want)
		}
	}
	if b.Lower(0, 1e-9) {
		t.Error("ρ fell from its floor")
	}
}

func TestHoldingAndReleasingCannotCycle(t *testing.T) {
	b := NewBarrier(1)
	for cycles := 0; ; cycles++ {
		if b.Hold(0, 1); !b.Release(1) {
			if cycles == 0 || !b.Release(0.5) {
				t.Errorf("after %d cycles, a fall of ‖H‖ does not release", cycles)
			}
			return
		}
		if cycles > 100 {
			t.Fatal("the same ‖H‖ releases for ever")
		}
	}
}

func TestOnlyAJammedBarrierFarBelowTheResidualIsRaised(t *testing.T) {
	b := NewBarrier(1)
	b.HoldForGood(1e-9)
	if b.Relieve(1, 1) || b.Relieve(1e-8, 9) || !b.Relieve(1, 9) || b.Rho() != 0.01 || b.Relieve(1, 9) {
		t.Errorf("ρ = %g", b.Rho())
	}
}
