package interior

import (
	"math"
	"slices"
)

// progress watches the recent iterates for signs that the method is getting nowhere.
type progress struct {
	memory int
	recent []sample // since the barrier was last released, latest last

	frontier  filter // the violations and objectives reached so far
	advancing bool   // the latest iterate is beyond that frontier

	tinySteps int // steps in a row too small to change the iterate
	jammed    int // steps in a row that the bounds cut very short

	leastError float64 // of the optimality test, once acceptable
	idle       int     // iterations since that last fell by a useful share

	violationMark float64 // θ when it last changed by a useful share
	blocked       int     // iterations since then
}

type sample struct{ norm, violation, objective float64 }

// patience is how many iterations ‖H‖ gets to fall by a useful share.
const patience = 12

func newProgress(memory int) progress {
	return progress{
		memory: memory, recent: make([]sample, 0, max(patience, memory+1)+1),
		frontier: filter{ceiling: math.Inf(1), entries: make([]filterEntry, 0, patience)},
	}
}

func (g *progress) note(p *point, q quality, acceptable float64) {
	if len(g.recent) == cap(g.recent) {
		g.recent = slices.Delete(g.recent, 0, 1)
	}
	g.recent = append(g.recent, sample{p.norm, p.violation, p.objective})
	if g.advancing = g.frontier.admits(filterEntry{p.violation, p.objective}); g.advancing {
		g.frontier.add(filterEntry{0.99 * p.violation, p.objective - 0.01*p.gap})
	}

	if q.error <= acceptable && (g.leastError == 0 || q.error < 0.7*g.leastError) {
		g.leastError, g.idle = q.error, 0
	} else if g.leastError > 0 {
		g.idle++
	}
	if q.infeasibility <= acceptable || p.violation < 0.9*g.violationMark || p.violation > 2*g.violationMark {
		g.violationMark, g.blocked = p.violation, 0
	} else {
		g.blocked++
	}
}

// forget keeps the latest iterate only.
func (g *progress) forget() {
	g.recent = slices.Delete(g.recent, 0, max(0, len(g.recent)-1))
}

// settled reports whether an acceptable point has been found that further steps do not improve on.
func (g *progress) settled() bool { return g.idle >= 6 }

// window returns the latest N+1 iterates, leaving out the last skip.
func (g *progress) window(skip int) []sample {
	end := max(0, len(g.recent)-skip)
	return g.recent[max(0, end-g.memory-1):end]
}

// reference is the largest ‖H‖ among the N+1 iterates before the latest.
func (g *progress) reference() float64 {
	if len(g.recent) < 2 {
		return math.Inf(1)
	}
	largest := 0.0
	for _, s := range g.window(1) {
		largest = max(largest, s.norm)
	}
	return largest
}

func (g *progress) recentWorst() (violation, objective float64) {
	objective = math.Inf(-1)
	for _, s := range g.window(0) {
		violation, objective = max(violation, s.violation), max(objective, s.objective)
	}
	return violation, objective
}

// lost reports whether ‖H‖ has all but stopped falling, or has risen above its recent maximum for no gain.
func (g *progress) lost(convex bool) bool {
	last := len(g.recent) - 1
	if last < 0 {
		return false
	}
	norm := g.recent[last].norm
	crawling := last >= patience && norm > 0.9*g.recent[last-patience].norm
	return crawling || g.tinySteps > 0 || !convex && !g.advancing && !(norm < g.reference())
}
