package judge

import (
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// How far the objective must fall, against its size at the start. The first is the size that modelling
// tools take for infinite. Beyond about 1e16, rounding in the rows can stop the iterates, so a clear ray is believed sooner.
const runaway, alongRay, alongLinearRay = 1e20, 1e14, 1e9

// All empirical.
const (
	rowRounding = 1e-13 // of the sum of a row's terms
	rayNoise    = 1e-12 // of the fall along a step
	rayFall     = 1e-3  // of the objective, in one step
)

// Unbounded reports whether the objective has run off over points that are feasible
// to the precision that their size allows. A large x alone proves nothing.
func (j *Judge) Unbounded(previous, p *iterate.Point) bool {
	f := j.form
	fall := -p.Objective / math.Abs(f.Scale.Objective) / max(1, math.Abs(j.startObjective))
	suspect := fall > alongRay || f.User.Linear && fall > alongLinearRay
	if !suspect || f.BoundSides == 2*f.N || !j.feasibleForItsSize(p) {
		return false
	}
	return fall > runaway || isRay(previous, p)
}

func (j *Judge) feasibleForItsSize(p *iterate.Point) bool {
	f := j.form
	for i, value := range p.Bodies[f.N:] {
		size := 0.0
		rows, values := p.Gradients.Column(i)
		for k, variable := range rows {
			size += math.Abs(values[k] * p.X[variable])
		}
		if max(f.Lower[f.N+i]-value, value-f.Upper[f.N+i]) > j.tol+rowRounding*size {
			return false
		}
	}
	return true
}

// isRay reports whether the step between two points could go on for ever:
// the objective falls along it without curving up, and no bound comes nearer.
func isRay(from, to *iterate.Point) bool {
	slope, bend := 0.0, 0.0
	for j, x := range to.X {
		slope += to.Gradient[j] * (x - from.X[j])
		bend += (to.Gradient[j] - from.Gradient[j]) * (x - from.X[j])
	}
	if !(slope < -rayFall*math.Abs(to.Objective)) || bend > -rayNoise*slope {
		return false
	}
	approach := -rayNoise * slope / vector.MaxAbs(to.Gradient)
	for _, at := range to.Form.Sides {
		if from.Distance(at)-to.Distance(at) > approach {
			return false
		}
	}
	return true
}
