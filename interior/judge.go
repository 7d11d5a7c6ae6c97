package interior

import "math"

// judge is the one place that decides how near to optimal a point is. It works
// in the user's units, so no scaling can make a point look better than it is.
type judge struct {
	form           *form
	tol            float64
	startSlope     []float64 // the largest entry of each row's gradient at the start
	startObjective float64
}

// quality is a point's standing in the optimality test.
type quality struct {
	Measures
	infeasibility float64 // the largest violation, relative to its bound
	error         float64 // the point is optimal to any tolerance of at least this
	dualScale     float64
}

// gapAllowance is how much looser than tol the test is on the duality gap, which is a sum over all bounds.
const gapAllowance = 10

func (j *judge) start(p *point) {
	j.startObjective = p.raw.Objective
	j.startSlope = make([]float64, j.form.m)
	for i := range j.startSlope {
		j.startSlope[i] = p.slope(i)
	}
}

// slope is the largest entry of a row's gradient, unscaled.
func (p *point) slope(row int) float64 {
	_, values := p.gradients.Column(row)
	return maxAbs(values) / p.form.rowScale[row]
}

func (j *judge) assess(p *point) quality {
	f := j.form
	unscale := 1 / math.Abs(f.objectiveScale)
	q := quality{Measures: Measures{Objective: p.raw.Objective, DualNorm: unscale * maxAbs(p.dual)}}
	j.measureViolations(p, &q)

	multipliers := 0.0
	for i, y := range p.y {
		multipliers += math.Abs(y) * f.rowScale[i]
	}
	// Large multipliers excuse a larger residual, up to a point: they also grow where no solution is.
	steepest := max(1, unscale*maxAbs(p.gradient))
	q.dualScale = min(max(steepest, unscale*multipliers/float64(100*max(1, len(p.raw.RowValues)))), 1e6*steepest)

	// To first order, the objective can improve by at most the duality gap.
	gap, worst := 0.0, 0.0
	for k, at := range f.sides {
		product := p.w[k] * larger(0, math.Abs(p.distance(at))-4*epsilon*math.Abs(at.bound))
		gap += product
		worst = larger(worst, product)
	}
	gap += math.Abs(dot(p.y, p.primal.rows))
	if f.user.Linear {
		gap += math.Abs(dot(p.x, p.dual))
	}
	looseness := j.looseness(p) * unscale / q.dualScale
	if looseness > j.tol {
		looseness *= 100 // a slack and its multiplier may each be off by the root of this, so it gets no leniency
	}
	q.ComplementarityNorm = unscale * worst
	gap *= unscale / max(1, math.Abs(q.Objective))
	if gap <= gapAllowance*j.tol {
		gap /= gapAllowance
	}
	q.error = max(q.infeasibility, q.DualNorm/q.dualScale, looseness, gap)
	return q
}

// looseness is the largest product of a multiplier and its slack. What
// separates that slack from the true distance counts as a violation would.
func (j *judge) looseness(p *point) float64 {
	worst := 0.0
	for k, s := range p.s {
		at := j.form.sides[k]
		distance := p.distance(at)
		if distance-s < 1e-9*larger(1, math.Abs(at.bound)) && s < distance {
			distance = s
		}
		worst = larger(worst, p.w[k]*distance)
	}
	return worst
}

func (j *judge) measureViolations(p *point, q *quality) {
	f := j.form
	note := func(excess, bound, unit float64) {
		q.PrimalNorm = larger(q.PrimalNorm, excess)
		q.infeasibility = larger(q.infeasibility, excess/(unit*larger(1, math.Abs(bound))))
	}
	for _, at := range f.sides[:f.boundSides] {
		if distance := p.distance(at); distance < 0 {
			note(-distance, at.bound, 1)
		}
	}
	kept := 0
	for i, value := range p.raw.RowValues {
		unit := 1.0
		if kept < f.m && int(f.rows[kept]) == i {
			// A row written in tiny units is held to them, or any point would satisfy it.
			if slope := j.startSlope[kept]; slope < 1e-3 && slope > 0 {
				unit = min(1, 1e3*max(slope, p.slope(kept)))
			}
			kept++
		}
		if excess, bound := f.user.rowExcess(i, value); excess > 0 {
			note(excess, bound, unit)
		}
	}
}

// rowExcess is how far a row's value lies beyond a bound, and which.
func (d *Description) rowExcess(i int, value float64) (excess, bound float64) {
	lower, upper := d.rowBounds(i)
	if value < lower {
		return lower - value, lower
	}
	return value - upper, upper
}

func (j *judge) violatesConstantRow(p *point, tol float64) bool {
	kept := j.form.rows
	for i, value := range p.raw.RowValues {
		if len(kept) > 0 && int(kept[0]) == i {
			kept = kept[1:]
		} else if excess, bound := j.form.user.rowExcess(i, value); excess > tol*max(1, math.Abs(bound)) {
			return true
		}
	}
	return false
}
