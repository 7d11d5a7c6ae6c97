package judge

import (
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// How far the objective must fall, against its size at the start. The first is the size that modelling
// tools take for infinite. Beyond about 1e16, rounding in the rows can stop the iterates, so a clear ray is believed sooner.
const runaway, alongRay, alongLinearRay = 1e20, 1e14, 1e9

// All empirical.
const (
	rayNoise = 1e-9 // of the terms of a sum along a step
	rayFall  = 1e-3 // of the objective, in one step
)

// Unbounded reports whether the objective has run off over points that are feasible to the precision
// that their size allows. A large x alone proves nothing. The point p must be the last one assessed.
func (j *Judge) Unbounded(previous, p *iterate.Point) bool {
	f := j.form
	gain := f.Scale.Objective*j.startObjective - p.Objective
	fall := gain / j.startEnergy
	if !f.User.Linear { // its energy at the start may be next to nothing
		fall = min(fall, gain/math.Abs(f.Scale.Objective)/max(1, math.Abs(j.startObjective)))
	}
	suspect := fall > alongRay || f.User.Linear && fall > alongLinearRay
	if !suspect || f.BoundSides == 2*f.N || !j.feasibleForItsSize(p) {
		return false
	}
	return fall > runaway && !f.User.Linear || isRay(previous, p, gain)
}

func (j *Judge) feasibleForItsSize(p *iterate.Point) bool {
	const longSum = 16 // times the rounding of a short one
	f := j.form
	for i, value := range p.Bodies[f.N:] {
		if max(f.Lower[f.N+i]-value, value-f.Upper[f.N+i]) > j.tol.Tol*min(1, j.rowTerms[i])+longSum*rounding*j.rowTerms[i] {
			return false
		}
	}
	return true
}

// isRay reports whether the step between two points holds one that could go on for ever:
// the objective falls along it without curving up, and no bound comes nearer.
func isRay(from, to *iterate.Point, gain float64) bool {
	f, ray := to.Form, make([]float64, to.Form.N)
	for j, x := range to.X {
		if change := x - from.X[j]; !nears(f, j, change) {
			ray[j] = change
		}
	}
	// A variable that a row holds back is no part of the ray, which may in turn hold back others.
	for dropped := true; dropped; {
		dropped = false
		for i := range f.M {
			variables, slopes := to.Gradients.Column(i)
			change, terms := sumAndTerms(variables, slopes, ray)
			if math.Abs(change) > rayNoise*terms && nears(f, f.N+i, change) {
				dropped = dropTerms(variables, slopes, ray, change) || dropped
			}
		}
	}
	slope, bend := 0.0, 0.0
	for j, change := range ray {
		slope += to.Gradient[j] * change
		bend += (to.Gradient[j] - from.Gradient[j]) * change
	}
	return slope < -rayFall*gain && bend <= rayNoise*rayFall*-slope
}

// nears reports whether a body that changes so would reach a bound in the end.
func nears(f *form.Form, body int, change float64) bool {
	return change > 0 && vector.IsFinite(f.Upper[body]) || change < 0 && vector.IsFinite(f.Lower[body])
}

func sumAndTerms(indices []int32, factors, values []float64) (sum, terms float64) {
	for k, index := range indices {
		sum, terms = sum+factors[k]*values[index], terms+math.Abs(factors[k]*values[index])
	}
	return sum, terms
}

// dropTerms zeroes the values whose terms have the sign of sum, and reports whether there were any.
func dropTerms(indices []int32, factors, values []float64, sum float64) (dropped bool) {
	for k, index := range indices {
		if term := factors[k] * values[index]; term != 0 && term > 0 == (sum > 0) {
			values[index], dropped = 0, true
		}
	}
	return dropped
}
