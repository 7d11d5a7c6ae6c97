package judge

import (
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/units"
)

// mostDeflation is the least share of the energy that is left once vanished terms are taken out: the others may be vanishing too. Empirical.
const mostDeflation = 1e-12

// lookCloser measures an acceptable point again, without the floors that it disproves: they come from the start, which may have been far too large.
func (j *Judge) lookCloser(p *iterate.Point, e energy, q Quality) Quality {
	if j.shrinkSizes(p) {
		j.measureTerms(p)
		e = j.energyAt(p)
		q = j.measure(p, e)
	}
	if !q.Acceptable || !e.deflate() {
		return q
	}
	// Rounding may put so much out of reach, so it is asked of tol alone.
	closer := j.measure(p, e)
	closer.dwarfed, closer.Acceptable, closer.Lenient = !closer.Acceptable, true, q.Lenient
	return closer
}

// Shrink takes a variable to be of at most this size, where its value says no more.
func (j *Judge) Shrink(k int, size float64) { j.typical[k] = min(j.typical[k], size) }

// shrinkSizes lowers the floor of each vanishing variable that would alone carry one of its rows past its bound. It reports whether there is one.
func (j *Judge) shrinkSizes(p *iterate.Point) (shrunk bool) {
	for i := range j.form.M {
		level := units.RowLevel(j.form, i)
		if level*p.Bodies[j.form.N+i] <= 0 { // what is left of zero says nothing, as in x + y = −1e-17
			continue
		}
		variables, slopes := p.Gradients.Column(i)
		for e, k := range variables {
			if size := max(math.Abs(p.X[k]), math.Abs(level/slopes[e])); size < leastSize*j.typical[k] {
				j.typical[k], shrunk = size, true
			}
		}
	}
	return shrunk
}

// deflate leaves out a costly term that has vanished, such as a penalty on a slack, if that would hide the variables that remain.
func (e *energy) deflate() (deflated bool) {
	most := e.lasting / leastShare
	if most == 0 || most >= e.total {
		return false
	}
	e.total = max(most, mostDeflation*e.total)
	e.tame, e.shared = min(e.tame, e.total), e.sharedWith(e.least)
	return true
}
