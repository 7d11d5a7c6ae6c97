package control

import (
	"math"
	"testing"
)

// watch feeds thirty iterates to a new Progress.
func watch(sample func(k float64) Sample) *Progress {
	p := NewProgress(4)
	for k := range 30 {
		p.Note(sample(float64(k)))
	}
	return &p
}

func TestProgressTellsConvergenceFromItsFailures(t *testing.T) {
	for name, c := range map[string]struct {
		sample                             func(k float64) Sample
		crawling, astray, blocked, settled bool
	}{
		"converging": {sample: func(k float64) Sample { return Sample{Norm: math.Exp(-k), Violation: math.Exp(-k)} }},
		"crawling":   {sample: func(k float64) Sample { return Sample{Norm: 1e3 - k, Objective: -k, Feasible: true} }, crawling: true},
		"rising": {
			sample:   func(k float64) Sample { return Sample{Norm: k, Objective: k, Violation: 1} },
			crawling: true, astray: true, blocked: true,
		},
		"at the limit of rounding": {
			sample: func(k float64) Sample {
				return Sample{Norm: math.Exp(-k), Error: 1e-7, Acceptable: true, Feasible: true}
			},
			settled: true,
		},
	} {
		p := watch(c.sample)
		if p.Crawling() != c.crawling || p.Astray() != c.astray || p.Blocked() > 0 != c.blocked || p.Settled() != c.settled {
			t.Errorf("%s: crawling %v, astray %v, blocked for %d, settled %v", name, p.Crawling(), p.Astray(), p.Blocked(), p.Settled())
		}
	}
}

func TestOnlyAFullStepToAFeasiblePointGains(t *testing.T) {
	for want, samples := range map[float64][]Sample{3: {{Full: true, Feasible: true}}, 0: {{Full: true}, {Feasible: true}}} {
		for _, s := range samples {
			if got := watch(func(k float64) Sample { s.Objective = -3 * k; return s }).Gain(); got != want {
				t.Errorf("%+v gains %g, want %g", s, got, want)
			}
		}
	}
}
