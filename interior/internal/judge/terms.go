package judge

import (
	"cmp"
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
)

// rounding is the share of its terms that a residual may be off by, whatever the tolerance. Empirical.
const rounding = 32 * vector.Epsilon

// A relative test cannot be met where all its terms vanish, so each size has a floor. All are empirical.
const (
	leastSize  = 1e-2 // of a variable, against its size at the start
	startShare = 1e-3 // of the objective's energy, against that at the start
	// Of a row at the start, in the solver's units. Those of x·y = 0 have vanished already if the start is an earlier answer.
	leastStartTerms = 0.1
	// A variable or a bound that the objective does not feel is measured against this share of its energy.
	// But that may not exceed the energy of any one variable by more than mostOverOwn, down to leastShare of the whole.
	sharedShare, mostOverOwn, leastShare = 1e-2, 1e4, 1e-6
)

// measureTerms sums the sizes of the terms of each row and of each component of ∇ₓL.
func (j *Judge) measureTerms(p *iterate.Point) {
	for k, x := range p.X {
		j.sizes[k] = vector.Larger(math.Abs(x), vector.Larger(leastSize*j.typical[k], j.excused[k]))
		j.terms[k] = math.Abs(p.Gradient[k])
	}
	team.Pair(j.form.Threads, min(p.Gradients.Len(), len(p.Raw.Hessian)), assessment{j, p},
		assessment.sumRowTerms, func(a assessment) { a.system.Stiffness(a.stiffness, a.point, a.sizes) })
}

// assessment is a judge at work on a point.
type assessment struct {
	*Judge
	point *iterate.Point
}

func (a assessment) sumRowTerms() {
	j, p, sizes, terms := a.Judge, a.point, a.sizes, a.terms
	for i, y := range p.Y {
		variables, slopes := p.Gradients.Column(i)
		sum, y := math.Abs(p.Bodies[j.form.N+i]), math.Abs(y)
		for e, k := range variables {
			slope := math.Abs(slopes[e])
			sum += slope * sizes[k]
			terms[k] += slope * y
		}
		j.rowTerms[i] = sum
	}
}

// Span is how far a variable may be expected to move from the point last assessed.
func (j *Judge) Span(k int) float64 { return vector.Larger(j.sizes[k], j.typical[k]) }

// RowTerms is the sum of the sizes of a row's terms at the point last assessed.
func (j *Judge) RowTerms(row int) float64 { return j.rowTerms[row] }

// energy is how much the objective changes when variables move by their own sizes.
type energy struct {
	total   float64
	tame    float64 // the same, but no more than at the start: x may have run off since
	shared  float64 // what any one variable or bound may be measured against
	present float64 // the total for the variables as they stand, with no floors
	least   float64 // of any one variable that the objective feels
	lasting float64 // the total for those of them that have not vanished
}

func (j *Judge) energyAt(p *iterate.Point) (e energy) {
	sloped := 0.0
	e.least = math.Inf(1)
	for k, slope := range p.Gradient {
		force := math.Abs(slope) + j.stiffness[k]
		own := force * j.Span(k)
		e.total += own
		sloped += math.Abs(slope) * j.Span(k)
		e.present += force * math.Abs(p.X[k])
		if slope != 0 && own < e.least {
			e.least = own
		}
		if slope != 0 && math.Abs(p.X[k]) >= j.sizes[k] {
			e.lasting += own
		}
	}
	if j.startEnergy > 0 { // multipliers that grow as x vanishes must not inflate it
		e.total = min(e.total, max(sloped+e.present, j.startEnergy))
	}
	e.total = cmp.Or(max(e.total, startShare*j.startEnergy), math.Abs(j.form.Scale.Objective))
	e.tame, e.shared = min(e.total, cmp.Or(j.startEnergy, e.total)), e.sharedWith(e.least)
	return e
}

// sharedWith is the share of the total that a variable of the given energy may be measured against.
func (e energy) sharedWith(own float64) float64 {
	return vector.Larger(min(sharedShare*e.total, mostOverOwn*own), leastShare*e.total)
}
