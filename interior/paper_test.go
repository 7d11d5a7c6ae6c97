package interior_test

import (
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// The objectives of the paper's Table 3 at grid 50.
var grid50 = map[string]float64{
	"P1": 0.5479649, "P2": 0.0140651, "P3": 0.2575581, "P4": 0.1539771,
	"P5": 0.0773888, "P6": 0.0521892, "P7": -6.4857811, "P8": -18.48254,
}

func TestPaperModeReachesTable3UnderConditions44And47(t *testing.T) {
	for name, want := range grid50 {
		t.Run(name, func(t *testing.T) {
			r, steps := run(t, example(t, name, 50), func(o *interior.Options) { o.Mode, o.Inner = newton.Paper, interior.InnerHestenes })
			wantStatus(t, r, newton.Optimal)
			wantNear(t, "objective error", []float64{r.Objective - want}, []float64{0}, 1e-6)
			for _, it := range steps {
				if it.InnerResidualNorm > it.Delta*it.ReferenceNorm {
					t.Errorf("step %d breaks (44)", it.K)
				}
				if it.Rule != newton.RuleNonmonotone || it.NextResidualNorm > (1-1e-4*it.Alpha*(1-it.Delta-it.Sigma))*it.ReferenceNorm {
					t.Errorf("step %d breaks (47)", it.K)
				}
			}
		})
	}
}

func TestMemoryZeroIsMonotone(t *testing.T) {
	_, steps := run(t, example(t, "P1", 12), func(o *interior.Options) { o.Mode, o.Memory = newton.Paper, 0 })
	for _, it := range steps {
		if it.ReferenceIndex != it.K || it.NextResidualNorm >= it.ResidualNorm {
			t.Errorf("step %d has ℓ = %d and takes ‖H‖ from %g to %g", it.K, it.ReferenceIndex, it.ResidualNorm, it.NextResidualNorm)
		}
	}
}

func TestPaperModeDoesNotCallAMaximumOptimal(t *testing.T) {
	r, _ := run(t, statement{variables: vars(free("x", 0.1)), objective: "x^4 - 2*x^2"}.problem(t), paperMode)
	wantStatus(t, r, newton.Stalled)
	if !strings.Contains(r.Message, "maximum") {
		t.Errorf("message %q does not say why", r.Message)
	}
}

func TestStep1ConstraintsAreChecked(t *testing.T) {
	for mention, change := range map[string]func(*interior.Options){
		"delta_max + sigma_max < 1":     func(o *interior.Options) { o.SigmaMax = 0.8 },
		"sigma_max ≥ √2·delta_max":      func(o *interior.Options) { o.SigmaMax = 0.4 },
		"delta_tilde ≤ sigma_min":       func(o *interior.Options) { o.DeltaTilde = 0.01 },
		"sigma_min < sigma_max":         func(o *interior.Options) { o.SigmaMin = 0.5 },
		`tau1: "1" is not valid`:        func(o *interior.Options) { o.Tau1 = 1 },
		"add mode=paper":                func(o *interior.Options) { o.Mode, o.Tau1 = newton.Auto, 0.1 },
		"one of auto, direct, hestenes": func(o *interior.Options) { o.Inner = "lu" },
	} {
		opts := interior.DefaultOptions()
		paperMode(&opts)
		change(&opts)
		if _, err := interior.Solve(t.Context(), hs71.problem(t), opts, interior.Observer{}); err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("error %v does not mention %q", err, mention)
		}
	}
}
