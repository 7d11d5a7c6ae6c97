package judge

import (
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
)

// All empirical.
const (
	// gapAllowance is how much looser than tol the test is on the duality gap, which is a sum over all bounds.
	gapAllowance = 10
	// floorShare is the share of the allowed product of a multiplier and its slack that the barrier aims at.
	// Where both factors vanish x is off by the product's root, so this is low: at the default tol it is Ipopt's mu_min.
	floorShare = 1e-3
	// mostExcused is how much larger than ∇f multipliers can make the dual scale: they also grow where no solution is.
	mostExcused = 1e6
	// mostBorrowed is how much of that scale, against its own terms, a component may have.
	mostBorrowed = 30
	// looseSeverity takes the leniency of acceptable_tol from a product, whose factors may each be off by its root.
	looseSeverity = 100
	// ownLeniency is how much larger against its own terms a component may be, once no step makes progress.
	ownLeniency = 100
	// rootShare is how small the lesser factor of a product must be, against the root of tol, for the other not to count.
	rootShare = 0.1
)

// dualScale is the largest of 1, ‖∇f‖∞ and a share of the mean multiplier, in the user's units (Wächter and Biegler, equation 6).
func (j *Judge) dualScale(p *iterate.Point) float64 {
	f := j.form
	multipliers, steepest := 0.0, 1.0
	for i, y := range p.Y {
		multipliers += math.Abs(y) * f.Scale.Rows[i]
	}
	for _, variable := range f.Variables {
		steepest = vector.Larger(steepest, math.Abs(p.Raw.Gradient[variable]))
	}
	mean := multipliers / math.Abs(f.Scale.Objective) / float64(max(1, len(p.Raw.RowValues)))
	return min(max(steepest, mean/iterate.LargeMultiplier), mostExcused*steepest)
}

// duals holds the arguments and the results of the two tests of the multipliers, which threads may share.
type duals struct {
	assessment
	energy  energy
	scale   float64
	quality Quality

	strict, lenient float64 // of stationarity
	slack           slackness
}

// testDuals fills in what stationarity and complementarity set in q.
func (j *Judge) testDuals(p *iterate.Point, e energy, dualScale float64, q *Quality) (strict, lenient float64, slack slackness) {
	d := &j.duals
	*d = duals{assessment: assessment{j, p}, energy: e, scale: dualScale, quality: *q}
	team.Pair(j.form.Threads, len(p.S), d,
		func(d *duals) { d.strict, d.lenient = d.stationarity(d.point, d.energy, d.scale, &d.quality) },
		func(d *duals) { d.slack = d.complementarity(d.point, d.energy, d.scale, &d.quality) })
	*q = d.quality
	return d.strict, d.lenient, d.slack
}

// stationarity is the largest relative component of ∇ₓL. It sets the absolute one in q.
func (j *Judge) stationarity(p *iterate.Point, e energy, dualScale float64, q *Quality) (strict, lenient float64) {
	f := j.form
	p.DualNoise(j.noise)
	// The rounding of x excuses a slope, but not one that x has run off too far to resolve, nor while the objective still falls.
	excusable := leastShare * j.startEnergy
	if q.Falling {
		excusable = 0
	}
	largest := 0.0
	for k, residual := range p.Dual {
		residual = math.Abs(residual)
		one, span := math.Abs(f.Scale.Objective)*f.Unit(k), j.Span(k)
		largest = vector.Larger(largest, residual/one)
		own := j.terms[k] + j.stiffness[k] + e.shared/span
		user := min(one*dualScale, mostBorrowed*vector.Larger(one, j.terms[k]))
		residual -= j.noise[k] + rounding*j.terms[k]
		q.unexcused = vector.Larger(q.unexcused, ratio(residual, user))
		residual -= min(rounding*j.stiffness[k], excusable/span)
		strict, lenient = vector.Larger(strict, ratio(residual, min(user, own))), vector.Larger(lenient, ratio(residual, min(user, ownLeniency*own)))
	}
	q.DualNorm = largest
	return strict, lenient
}

// slackness is how far the multipliers and the distances are from complementary, as a relative product or duality gap.
type slackness struct {
	strict  float64
	lenient float64 // leaves out what violations add, if that is at most mostDoubt
	doubt   float64 // what they add to the gap: how far they may flatter the objective, in the user's units
}

// mostDoubt is the share of the objective that violations within the tolerance may be worth, where no finite multipliers exist. Empirical.
const mostDoubt = 1e-3

// complementarity also sets the largest absolute product in q, and the floor of ρ.
func (j *Judge) complementarity(p *iterate.Point, e energy, dualScale float64, q *Quality) slackness {
	f, one, tol := j.form, math.Abs(j.form.Scale.Objective), j.tol.Tol
	gap, doubt := 0.0, math.Abs(vector.Dot(p.Y, p.Primal.Rows))
	largest, worst, strictest := 0.0, 0.0, one*j.tol.Complementarity/tol
	for k, at := range f.Sides {
		product, scale := j.product(p, k, e, dualScale)
		largest, strictest = vector.Larger(largest, product), min(strictest, scale)
		if at.Single && k < f.BoundSides { // far from its bound, the damping is worth more than the barrier
			strictest = min(strictest, scale/(iterate.Damping*p.S[k]))
		}
		if p.Distance(at) < 0 {
			doubt += product
		} else {
			gap, worst = gap+product, vector.Larger(worst, ratio(product, scale))
		}
	}
	if f.User.Linear { // finite multipliers always exist
		gap, doubt = gap+doubt+math.Abs(vector.Dot(p.X, p.Dual)), 0
	}
	// To first order, the objective can improve by at most the duality gap.
	scale := min(e.total, max(min(one, e.tame), one*math.Abs(q.Objective), leastShare*e.present))
	q.ComplementarityNorm = largest / one
	q.Floor = floorShare * tol * min(strictest, gapAllowance*scale/float64(max(1, len(p.S))))
	measure := func(product, gap float64) float64 {
		if product > tol {
			product *= looseSeverity
		}
		if gap /= scale; gap <= gapAllowance*tol {
			gap /= gapAllowance
		}
		return max(product, gap)
	}
	s := slackness{strict: measure(worst, gap+doubt), doubt: doubt / one}
	if s.lenient = s.strict; doubt <= mostDoubt*scale {
		s.lenient = measure(worst, gap)
	}
	return s
}

// product returns that of a side's multiplier and its distance, and what it is measured against.
func (j *Judge) product(p *iterate.Point, k int, e energy, dualScale float64) (product, scale float64) {
	f, at, w, one := j.form, j.form.Sides[k], p.W[k], math.Abs(j.form.Scale.Objective)
	distance := p.Distance(at)
	var size, terms, stiffness, unit float64 // of the body, and unit is the user's 1 of that
	if k < f.BoundSides {
		size, terms, stiffness, unit = j.Span(int(at.Body)), j.terms[at.Body], j.stiffness[at.Body], 1/f.Unit(int(at.Body))
		if slope := p.Gradient[at.Body]; slope != 0 { // the objective feels this variable, so a fainter one need not set its floor
			e.shared = e.sharedWith(size * (math.Abs(slope) + stiffness))
		}
	} else {
		size, terms, unit = j.rowTerms[f.RowOf(at)], w, f.Scale.Rows[f.RowOf(at)]
		if p.S[k] < distance && distance-p.S[k] < j.tol.Tol*size {
			distance = p.S[k] // what separates them counts as a violation would
		}
	}
	distance = math.Abs(distance)
	own := vector.Larger(sharedShare*size*(terms+stiffness), e.shared)
	// In the user's units, either the distance or the multiplier's share of its terms must be small.
	terms = vector.Larger(one, terms*unit)
	larger := vector.Larger(distance/unit, w*unit/terms)
	user := min(one*dualScale, terms*vector.Larger(1, rootShare*larger/math.Sqrt(j.tol.Tol)))
	return w * vector.Larger(0, distance-form.Resolution*math.Abs(at.Bound)), min(own, vector.Larger(user, leastShare*e.shared))
}
