package interior

import "math"

// unbounded reports whether the objective has run off over points that are feasible
// to the precision that their size allows. A large x alone proves nothing.
func (j *judge) unbounded(previous, p *point) bool {
	// Beyond about 1e16, rounding in the rows can stop the iterates, so a clear ray is believed sooner.
	const runaway, alongRay, alongLinearRay = 1e20, 1e14, 1e9
	f := j.form
	fall := -p.objective / math.Abs(f.objectiveScale) / max(1, math.Abs(j.startObjective))
	suspect := fall > alongRay || f.user.Linear && fall > alongLinearRay
	if !suspect || f.boundSides == 2*f.n || !j.feasibleForItsSize(p) {
		return false
	}
	return fall > runaway || isRay(previous, p)
}

func (j *judge) feasibleForItsSize(p *point) bool {
	f := j.form
	for i, value := range p.bodies[f.n:] {
		size := 0.0
		rows, values := p.gradients.Column(i)
		for k, variable := range rows {
			size += math.Abs(values[k] * p.x[variable])
		}
		if max(f.lower[f.n+i]-value, value-f.upper[f.n+i]) > j.tol+1e-13*size {
			return false
		}
	}
	return true
}

// isRay reports whether the step between two points could go on for ever:
// the objective falls along it without curving up, and no bound comes nearer.
func isRay(from, to *point) bool {
	const noise = 1e-12
	slope, bend := 0.0, 0.0
	for j, x := range to.x {
		slope += to.gradient[j] * (x - from.x[j])
		bend += (to.gradient[j] - from.gradient[j]) * (x - from.x[j])
	}
	if !(slope < -1e-3*math.Abs(to.objective)) || bend > -noise*slope {
		return false
	}
	approach := -noise * slope / maxAbs(to.gradient)
	for _, at := range to.form.sides {
		if from.distance(at)-to.distance(at) > approach {
			return false
		}
	}
	return true
}
