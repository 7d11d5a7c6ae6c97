package judge

import (
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
)

// cancelled is what may be left of the terms of a sum that should vanish. Empirical.
const cancelled = 1e-6

// ProvesInfeasible reports whether a sum of the linear rows, with these multipliers, is one that no x within the bounds
// can satisfy (Farkas). Each variable that could grow without limit must cancel from it, however small its terms.
func ProvesInfeasible(p *iterate.Point, multipliers []float64) bool {
	f, y := p.Form, slices.Clone(multipliers)
	for i := range y {
		if !nears(f, f.N+i, -y[i]) {
			y[i] = 0
		}
	}
	slopes, terms := make([]float64, f.N), make([]float64, f.N)
	runsOff := func(j int32) bool { return math.Abs(slopes[j]) > cancelled*terms[j] && !nears(f, int(j), slopes[j]) }
	for dropped := true; dropped; {
		clear(terms)
		p.Gradients.MulVec(slopes, y)
		for i := range y {
			variables, values := p.Gradients.Column(i)
			for k, j := range variables {
				terms[j] += math.Abs(y[i] * values[k])
			}
		}
		// A row that lets such a variable help is no part of the proof.
		dropped = false
		for i := range y {
			variables, values := p.Gradients.Column(i)
			for k, j := range variables {
				if y[i]*values[k]*slopes[j] > 0 && runsOff(j) {
					y[i], dropped = 0, true
				}
			}
		}
	}
	shortfall := 0.0
	for i, weight := range y {
		if weight != 0 {
			shortfall += weight * (nearest(f, f.N+i, -weight) - p.Bodies[f.N+i])
		}
	}
	for j, slope := range slopes {
		if math.Abs(slope) > cancelled*terms[j] {
			shortfall -= slope * (nearest(f, j, slope) - p.X[j])
		}
	}
	return shortfall > 0
}

// nearest is the bound that a body reaches if it changes so.
func nearest(f *form.Form, body int, change float64) float64 {
	if change > 0 {
		return f.Upper[body]
	}
	return f.Lower[body]
}
