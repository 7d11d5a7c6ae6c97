package interior

import "slices"

// filter holds pairs of violation θ and barrier objective φ that no later point may be worse than in both.
type filter struct {
	entries []filterEntry
	small   float64 // below this violation, a descent step must reduce φ
	ceiling float64 // no point with a larger violation is accepted
}

type filterEntry struct{ violation, merit float64 }

func (f *filter) start(violation float64) {
	f.small, f.ceiling = 1e-4*max(1, violation), 1e4*max(1, violation)
	f.clear()
}

func (f *filter) clear() { f.entries = f.entries[:0] }

// margin is the corner that a point must beat to count as better than e.
func (e filterEntry) margin() filterEntry {
	return filterEntry{(1 - 1e-5) * e.violation, e.merit - 1e-8*e.violation}
}

func (e filterEntry) admits(p filterEntry) bool {
	return p.violation < e.violation || atMost(p.merit, e.merit)
}

func (f *filter) admits(p filterEntry) bool {
	return p.violation <= f.ceiling && !slices.ContainsFunc(f.entries, func(e filterEntry) bool { return !e.admits(p) })
}

func (f *filter) add(p filterEntry) {
	corner := p.margin()
	f.entries = append(slices.DeleteFunc(f.entries, func(e filterEntry) bool {
		return e.violation >= corner.violation && e.merit >= corner.merit
	}), corner)
}

// atMost is a ≤ b, up to the rounding in b.
func atMost(a, b float64) bool { return a-b <= 10*epsilon*max(b, -b) }
