package judge

import (
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// violations holds the largest violation of a row or a bound, by several measures.
type violations struct {
	absolute        float64 // in the user's units
	strict, lenient float64 // see Quality
	rounded         bool
}

// note takes in one violation, with the bound, the sum of its terms, and that sum at the start.
func (v *violations) note(excess, bound, terms, startTerms float64) {
	v.absolute = vector.Larger(v.absolute, excess)
	if excess -= rounding * terms; excess > 0 {
		user := vector.Larger(1, math.Abs(bound))
		v.strict = vector.Larger(v.strict, excess/min(user, terms))
		v.lenient = vector.Larger(v.lenient, excess/min(user, vector.Larger(terms, leastSize*startTerms)))
		v.rounded = false
	}
}

func (j *Judge) violations(p *iterate.Point) violations {
	f, v := j.form, violations{rounded: true}
	for _, at := range f.Sides[:f.BoundSides] {
		if distance := p.Distance(at); distance < 0 {
			unit := f.Unit(int(at.Body))
			v.note(-distance*unit, at.Bound*unit, j.sizes[at.Body]*unit, 0)
		}
	}
	kept := 0
	for i, value := range p.Raw.RowValues {
		excess, bound := f.User.RowExcess(i, value)
		terms, startTerms := max(1, math.Abs(bound)), 0.0 // a constant row's are not known
		if kept < f.M && int(f.Rows[kept]) == i {
			if terms = j.rowTerms[kept]/f.Scale.Rows[kept] + math.Abs(bound); bound == 0 {
				startTerms = j.startTerms[kept] / f.Scale.Rows[kept]
			}
			kept++
		}
		if excess > 0 {
			v.note(excess, bound, terms, startTerms)
		}
	}
	return v
}

// Excuse accepts that a variable should lie beyond its bound by the given amount, if that is nothing beside
// the distance between its bounds, or else its size. The rows in which it stands may then be off by as much.
func (j *Judge) Excuse(k int, beyond float64) bool {
	const (
		nothing = 1e-8 // Ipopt's bound_relax_factor
		margin  = 10
	)
	size := j.form.Upper[k] - j.form.Lower[k]
	if !vector.IsFinite(size) {
		size = j.Span(k)
	}
	if beyond > min(j.tol.Tol, nothing)*size {
		return false
	}
	j.excused[k] = max(j.excused[k], margin*beyond/j.tol.Tol)
	return true
}

// Leeway sets dst to how far each equality may be off near p, in the solver's units.
func (j *Judge) Leeway(dst []float64, p *iterate.Point) {
	j.measureTerms(p)
	for i, one := range j.form.Scale.Rows {
		dst[i] = min(j.tol.Tol*j.rowTerms[i], min(j.tol.Tol, j.tol.Violation)*one)
	}
}
