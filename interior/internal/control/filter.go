// Package control holds the decisions of mode auto: the filter, the barrier, the shifts and
// the watch on progress. Each sees numbers and not the solver, so a table can test it.
package control

import (
	"math"
	"slices"

	"github.com/saddle/saddle/internal/base/vector"
)

// From Wächter and Biegler (2006), section 2.3, with the values of their section 2.4.
const (
	violationMargin = 1e-5 // γ_θ
	meritMargin     = 1e-8 // γ_φ
	smallShare      = 1e-4 // θ_min, as a share of the first violation
	ceilingShare    = 1e4  // θ_max, likewise
)

// filterRoom is how many entries a filter holds before it has to grow.
const filterRoom = 64

// Pair is a violation θ and a barrier objective φ.
type Pair struct{ Violation, Merit float64 }

// Filter holds the pairs that no later point may be worse than in both.
type Filter struct {
	entries []Pair
	small   float64 // up to this violation, a descent step must reduce φ
	ceiling float64 // no point with a larger violation is accepted
}

// NewFilter returns an empty filter that admits any violation.
func NewFilter() Filter { return Filter{entries: make([]Pair, 0, filterRoom), ceiling: math.Inf(1)} }

// Start empties the filter, and sets its limits from the violation at a start.
func (f *Filter) Start(violation float64) {
	f.small, f.ceiling = smallShare*max(1, violation), ceilingShare*max(1, violation)
	f.Clear()
}

// Clear empties the filter.
func (f *Filter) Clear() { f.entries = f.entries[:0] }

// Small is the violation up to which a point counts as nearly feasible.
func (f *Filter) Small() float64 { return f.small }

// Ceiling is the largest violation that the filter admits.
func (f *Filter) Ceiling() float64 { return f.ceiling }

// Admits reports whether p is better than every entry in one of its two measures.
func (f *Filter) Admits(p Pair) bool {
	return p.Violation <= f.ceiling && !slices.ContainsFunc(f.entries, func(e Pair) bool { return !e.admits(p) })
}

// Add bars the points that do not improve on p by a margin.
func (f *Filter) Add(p Pair) {
	corner := p.margin()
	f.entries = append(slices.DeleteFunc(f.entries, func(e Pair) bool {
		return e.Violation >= corner.Violation && e.Merit >= corner.Merit
	}), corner)
}

// margin is the corner that a point must beat to count as better than p.
func (p Pair) margin() Pair {
	return Pair{(1 - violationMargin) * p.Violation, p.Merit - meritMargin*p.Violation}
}

func (p Pair) admits(other Pair) bool {
	return other.Violation < p.Violation || atMost(other.Merit, p.Merit)
}

// atMost is a ≤ b, up to the rounding in b.
func atMost(a, b float64) bool {
	const rounding = 10 * vector.Epsilon // Wächter and Biegler, section 3.10
	return a-b <= rounding*max(b, -b)
}
