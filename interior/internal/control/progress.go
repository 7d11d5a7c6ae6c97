package control

import (
	"math"
	"slices"
)

// All empirical.
const (
	patience    = 12  // iterations that ‖H‖ gets to fall by a useful share
	usefulFall  = 0.9 // of ‖H‖ or θ
	notableRise = 2   // of θ

	settledAfter = 6 // iterations in which an acceptable error did not fall by settlingFall
	settlingFall = 0.7
	nearingFall  = 0.5

	// A point is beyond the frontier if it gains this share of θ, or of the gap in the objective.
	frontierShare = 0.01

	jammedStep = 1e-2
)

// Sample is what Progress needs to know of an iterate.
type Sample struct {
	Norm, Violation, Objective, Gap float64 // ‖H‖, θ, f and sᵀw
	Error, Lenient                  float64 // of the optimality test
	Acceptable, Feasible            bool    // to acceptable_tol
	Full                            bool    // the step that led here
}

// Progress watches the recent iterates for signs that the method is getting nowhere.
type Progress struct {
	memory   int
	recent   []Sample // since the barrier was last released, latest last
	frontier Filter   // the violations and objectives reached so far
	streaks
}

type streaks struct {
	advancing bool // the latest iterate is beyond the frontier

	tiny   int // steps in a row too small to change the iterate
	jammed int // steps in a row that the bounds cut very short

	acceptable               bool    // some iterate was
	leastError, leastLenient float64 // since then
	idle                     int     // iterations since either last fell by a useful share

	errorMark float64 // the lenient error when it last fell by nearingFall
	aimless   int     // iterations since then

	violationMark float64 // θ when it last changed by a useful share
	blocked       int     // iterations since then
}

// NewProgress returns a watch that compares each iterate with the memory+1 before it.
func NewProgress(memory int) Progress {
	p := Progress{memory: memory, recent: make([]Sample, 0, max(patience, memory+1)+1), frontier: NewFilter()}
	p.Reset()
	return p
}

// Reset forgets every iterate.
func (p *Progress) Reset() {
	p.recent, p.streaks = p.recent[:0], streaks{errorMark: math.Inf(1)}
	p.Unsettle()
	p.frontier.Clear()
}

// Note takes in a new iterate.
func (p *Progress) Note(s Sample) {
	if len(p.recent) == cap(p.recent) {
		p.recent = slices.Delete(p.recent, 0, 1)
	}
	p.recent = append(p.recent, s)
	if p.advancing = p.frontier.Admits(Pair{s.Violation, s.Objective}); p.advancing {
		p.frontier.Add(Pair{(1 - frontierShare) * s.Violation, s.Objective - frontierShare*s.Gap})
	}

	if s.Acceptable && (!p.acceptable || s.Error < settlingFall*p.leastError || s.Lenient < settlingFall*p.leastLenient) {
		p.acceptable, p.leastError, p.leastLenient, p.idle = true, min(s.Error, p.leastError), min(s.Lenient, p.leastLenient), 0
	} else if p.acceptable {
		p.idle++
	}
	if p.aimless++; s.Lenient < nearingFall*p.errorMark {
		p.errorMark, p.aimless = s.Lenient, 0
	}
	if s.Feasible || s.Violation < usefulFall*p.violationMark || s.Violation > notableRise*p.violationMark {
		p.violationMark, p.blocked = s.Violation, 0
	} else {
		p.blocked++
	}
}

// NoteLength takes in the length that the bounds allow a step.
func (p *Progress) NoteLength(alpha float64) { p.jammed = extend(p.jammed, alpha < jammedStep) }

// NoteTiny takes in whether a step is too small to change the iterate.
func (p *Progress) NoteTiny(tiny bool) { p.tiny = extend(p.tiny, tiny) }

// Tiny counts the tiny steps in a row.
func (p *Progress) Tiny() int { return p.tiny }

// Jammed counts the steps in a row that the bounds cut very short.
func (p *Progress) Jammed() int { return p.jammed }

// Blocked counts the infeasible iterates since θ last changed by a useful share.
func (p *Progress) Blocked() int { return p.blocked }

// Aimless counts the iterates since the optimality error last fell well below any before it.
func (p *Progress) Aimless() int { return p.aimless }

// Unjam ends the count of jammed steps.
func (p *Progress) Unjam() { p.jammed = 0 }

// Unsettle forgets that any iterate was acceptable.
func (p *Progress) Unsettle() {
	p.acceptable, p.leastError, p.leastLenient, p.idle = false, math.Inf(1), math.Inf(1), 0
}

// Unblock ends the count of blocked iterates.
func (p *Progress) Unblock() { p.blocked = 0 }

// KeepLatest drops every iterate but the latest from the comparisons.
func (p *Progress) KeepLatest() { p.recent = slices.Delete(p.recent, 0, max(0, len(p.recent)-1)) }

// Settled reports whether an acceptable point has been found that further steps do not improve on.
func (p *Progress) Settled() bool { return p.idle >= settledAfter }

// window returns the latest N+1 iterates, leaving out the last skip.
func (p *Progress) window(skip int) []Sample {
	end := max(0, len(p.recent)-skip)
	return p.recent[max(0, end-p.memory-1):end]
}

// Reference is the largest ‖H‖ among the N+1 iterates before the latest.
func (p *Progress) Reference() float64 {
	if len(p.recent) < 2 {
		return math.Inf(1)
	}
	largest := 0.0
	for _, s := range p.window(1) {
		largest = max(largest, s.Norm)
	}
	return largest
}

// RecentWorst is the largest violation and the largest objective among the latest N+1 iterates.
func (p *Progress) RecentWorst() (violation, objective float64) {
	objective = math.Inf(-1)
	for _, s := range p.window(0) {
		violation, objective = max(violation, s.Violation), max(objective, s.Objective)
	}
	return violation, objective
}

// Gain is how much the last step lowered the objective, or 0 if it was cut short or ended outside the constraints.
func (p *Progress) Gain() float64 {
	last := len(p.recent) - 1
	if last < 1 || !p.recent[last].Full || !p.recent[last].Feasible {
		return 0
	}
	return p.recent[last-1].Objective - p.recent[last].Objective
}

// Crawling reports whether ‖H‖ has all but stopped falling.
func (p *Progress) Crawling() bool {
	last := len(p.recent) - 1
	return last >= patience && p.recent[last].Norm > usefulFall*p.recent[last-patience].Norm || last >= 0 && p.tiny > 0
}

// Astray reports whether ‖H‖ has risen above its recent maximum for no gain.
func (p *Progress) Astray() bool {
	last := len(p.recent) - 1
	return last >= 0 && !p.advancing && !(p.recent[last].Norm < p.Reference())
}
