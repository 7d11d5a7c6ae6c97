package judge

import (
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
)

// Class ranks iterates before their scores do.
type Class int

// The classes, from the worst.
const (
	NoPoint       Class = iota
	Infeasible          // scored by violation
	Feasible            // scored by objective
	NearlyOptimal       // scored by optimality error
)

// Best is the best iterate so far, in the user's terms.
type Best struct {
	Solution form.Solution
	Quality  Quality
	Unknowns iterate.Unknowns // in the solver's terms, if it is nearly optimal

	class     Class
	score     float64
	violation float64 // θ
	age       int
}

// NewBest stands the start in for a point, until the model has been evaluated.
func NewBest(f *form.Form) Best { return (&Best{Unknowns: iterate.NewUnknowns(f)}).Successor(f) }

// Successor is NewBest, but takes over the room of b's Unknowns.
func (b *Best) Successor(f *form.Form) Best {
	nan := math.NaN()
	return Best{Solution: f.User.NewSolution(), Unknowns: b.Unknowns, Quality: Quality{Measures: Measures{nan, nan, nan, nan}}}
}

// Consider keeps p if it is the best so far.
func (b *Best) Consider(p *iterate.Point, q Quality) {
	class, score := Infeasible, q.Infeasibility
	switch {
	case q.Acceptable:
		class, score = NearlyOptimal, q.Error
	case q.NearlyFeasible:
		class, score = Feasible, p.Objective/math.Abs(p.Form.Scale.Objective)
	}
	if b.age++; class > b.class || class == b.class && b.yields(q, score) {
		b.class, b.score, b.age = class, score, 0
		b.Keep(p, q)
		if class == NearlyOptimal {
			b.Unknowns.Set(p.Unknowns)
		}
	}
}

// Favour considers a local minimum of the violation. It violates only the rows that
// conflict, so it stands in for any point that is not much less violated.
func (b *Best) Favour(p *iterate.Point, q Quality) {
	const lead = 2 // empirical
	if b.class == Infeasible && p.Violation <= lead*b.violation {
		b.score = min(b.score, q.Infeasibility) / lead
		b.Keep(p, q)
	}
}

// yields reports whether a point of the same class, with this quality and score, is at least as good.
func (b *Best) yields(q Quality, score float64) bool {
	if b.class == NearlyOptimal {
		return !b.Quality.Beats(q)
	}
	return score <= b.score
}

// Beats reports whether q is nearer to optimal than other. Between two that are feasible to within rounding, the violation decides.
func (q Quality) Beats(other Quality) bool {
	if q.Optimal != other.Optimal {
		return q.Optimal
	}
	own, others := max(q.Error, q.unexcused), max(other.Error, other.unexcused) // rounding lets a point pass, but makes it no better
	return own < others || own == others && q.PrimalNorm < other.PrimalNorm
}

// Keep makes p the answer, whatever its rank.
func (b *Best) Keep(p *iterate.Point, q Quality) {
	b.Quality, b.violation = q, p.Violation
	p.Form.ToUser(b.Solution, p.Raw, p.Y, p.W)
}

// Class is that of the best point.
func (b *Best) Class() Class { return b.class }

// Age counts the iterates since the best point was found.
func (b *Best) Age() int { return b.age }

// Renew starts that count again.
func (b *Best) Renew() { b.age = 0 }

// Forget drops the claim of a point that has proved not to be a minimum.
func (b *Best) Forget() { b.class = NoPoint }
