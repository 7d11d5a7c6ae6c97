// Package judge says what "optimal", "infeasible" and "unbounded" mean, and keeps the best point.
package judge

import (
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// All empirical.
const (
	// gapAllowance is how much looser than tol the test is on the duality gap, which is a sum over all bounds.
	gapAllowance = 10
	// floorShare is the share of the allowed product of a multiplier and its slack that the barrier aims at.
	floorShare = 0.05
	// mostExcused is how much larger than ∇f multipliers can make the dual scale: they also grow where no solution is.
	mostExcused = 1e6
	// looseSeverity takes the leniency of acceptable_tol from a product, whose factors may each be off by its root.
	looseSeverity = 100
	// slackRounding is how far a slack may fall short of the true distance, relative to the bound, and still stand for it.
	slackRounding = 1e-9
	// tinySlope is the gradient below which a row is written in tiny units, and is held to them.
	tinySlope = 1e-3
)

// Judge decides how near to optimal a point is. It works in the user's units,
// so no scaling can make a point look better than it is.
type Judge struct {
	form           *form.Form
	tol            float64
	startSlope     []float64 // the largest entry of each row's gradient at the start
	startObjective float64
}

// Measures is package interior's.
type Measures struct{ Objective, PrimalNorm, DualNorm, ComplementarityNorm float64 }

// Quality is a point's standing in the optimality test.
type Quality struct {
	Measures
	Infeasibility float64 // the largest violation, relative to its bound
	Error         float64 // the point is optimal to any tolerance of at least this
	// Floor is the ρ at which the test is met with room to spare.
	Floor float64
}

// New returns a judge of the points of f.
func New(f *form.Form) *Judge { return &Judge{form: f, startSlope: make([]float64, f.M)} }

// Start begins a solve to the given tolerance at p.
func (j *Judge) Start(p *iterate.Point, tol float64) {
	j.tol, j.startObjective = tol, p.Raw.Objective
	for i := range j.startSlope {
		j.startSlope[i] = slope(p, i)
	}
}

// StartObjective is the user's objective at the start.
func (j *Judge) StartObjective() float64 { return j.startObjective }

// slope is the largest entry of a row's gradient, unscaled.
func slope(p *iterate.Point, row int) float64 {
	_, values := p.Gradients.Column(row)
	return vector.MaxAbs(values) / p.Form.Scale.Rows[row]
}

// Assess measures p.
func (j *Judge) Assess(p *iterate.Point) Quality {
	f := j.form
	unscale := 1 / math.Abs(f.Scale.Objective)
	q := Quality{Measures: Measures{Objective: p.Raw.Objective, DualNorm: unscale * vector.MaxAbs(p.Dual)}}
	j.measureViolations(p, &q)

	multipliers := 0.0
	for i, y := range p.Y {
		multipliers += math.Abs(y) * f.Scale.Rows[i]
	}
	steepest := max(1, unscale*vector.MaxAbs(p.Gradient))
	dualScale := min(max(steepest, unscale*multipliers/float64(iterate.LargeMultiplier*max(1, len(p.Raw.RowValues)))), mostExcused*steepest)

	// To first order, the objective can improve by at most the duality gap.
	gap, worst := 0.0, 0.0
	for k, at := range f.Sides {
		product := p.W[k] * vector.Larger(0, math.Abs(p.Distance(at))-form.Resolution*math.Abs(at.Bound))
		gap += product
		worst = vector.Larger(worst, product)
	}
	gap += math.Abs(vector.Dot(p.Y, p.Primal.Rows))
	if f.User.Linear {
		gap += math.Abs(vector.Dot(p.X, p.Dual))
	}
	looseness := j.looseness(p) * unscale / dualScale
	if looseness > j.tol {
		looseness *= looseSeverity
	}
	q.ComplementarityNorm = unscale * worst
	gap *= unscale / max(1, math.Abs(q.Objective))
	if gap <= gapAllowance*j.tol {
		gap /= gapAllowance
	}
	q.Error = max(q.Infeasibility, q.DualNorm/dualScale, looseness, gap)
	each := min(dualScale, gapAllowance*max(1, math.Abs(q.Objective))/float64(max(1, len(p.S))))
	q.Floor = floorShare * j.tol * each * math.Abs(f.Scale.Objective)
	return q
}

// looseness is the largest product of a multiplier and its slack. What
// separates that slack from the true distance counts as a violation would.
func (j *Judge) looseness(p *iterate.Point) float64 {
	worst := 0.0
	for k, s := range p.S {
		at := j.form.Sides[k]
		distance := p.Distance(at)
		if distance-s < slackRounding*vector.Larger(1, math.Abs(at.Bound)) && s < distance {
			distance = s
		}
		worst = vector.Larger(worst, p.W[k]*distance)
	}
	return worst
}

func (j *Judge) measureViolations(p *iterate.Point, q *Quality) {
	f := j.form
	note := func(excess, bound, unit float64) {
		q.PrimalNorm = vector.Larger(q.PrimalNorm, excess)
		q.Infeasibility = vector.Larger(q.Infeasibility, excess/(unit*vector.Larger(1, math.Abs(bound))))
	}
	for _, at := range f.Sides[:f.BoundSides] {
		if distance := p.Distance(at); distance < 0 {
			note(-distance, at.Bound, 1)
		}
	}
	kept := 0
	for i, value := range p.Raw.RowValues {
		unit := 1.0
		if kept < f.M && int(f.Rows[kept]) == i {
			if first := j.startSlope[kept]; first < tinySlope && first > 0 {
				unit = min(1, (1/tinySlope)*max(first, slope(p, kept)))
			}
			kept++
		}
		if excess, bound := f.User.RowExcess(i, value); excess > 0 {
			note(excess, bound, unit)
		}
	}
}
