package control

import (
	"math"

	"github.com/saddle/saddle/interior/internal/kkt"
)

// From Wächter and Biegler (2006), Algorithm IC and section 3.1.
const (
	largestShift         = 1e40       // δ_w^max
	shiftFall            = 3          // 1/κ_w⁻
	shiftRise, firstRise = 8, 100     // κ_w⁺, and its value while no shift has worked yet
	dualShift, dualPower = 1e-8, 0.25 // δ_c and κ_c
	habit                = 3          // iterations in a row after which a shift is expected
)

// All empirical.
const (
	leastShift = 1e-30
	staleShift = 1e5 // a shift this far above the last that worked has nothing to learn from it

	slowFall, nearlyFeasible = 0.5, 1e-3 // of θ in a full step, and a relative violation
	mostEased                = 8
)

// Shifts finds what to add to the diagonal for the matrix to have the inertia of a
// minimum: to A until it has positive curvature, and to D if the rows are dependent.
type Shifts struct {
	First float64 // the primal shift to try when none has been needed yet
	// Proximal times the distance from a solution is always added to D. That bounds the multipliers where the feasible set has no interior.
	Proximal float64

	last      float64 // the latest primal shift that was not zero
	dual      float64 // what dependent rows get in this iteration
	streak    int     // iterations in a row that needed a primal shift
	dependent int     // iterations in a row that needed a dual one

	violation float64 // θ of the last iterate
	eased     int     // decades by which the dual shifts are lowered
}

// Begin returns an iteration's first shift. Both dual shifts vanish with the distance from a solution.
func (s *Shifts) Begin(distance float64) kkt.Shift {
	share := math.Pow10(-s.eased)
	s.dual = share * dualShift * math.Pow(distance, dualPower)
	by := kkt.Shift{Dual: share * s.Proximal * distance}
	if s.dependent >= habit {
		by.Dual = max(by.Dual, s.dual)
	}
	if s.streak >= habit && s.streak%habit != 0 { // the unshifted matrix would most likely fail again
		by.Primal = s.nextPrimal(0)
	}
	return by
}

// NoteStep takes in whether a step was full, and the violation after it, as θ and as a relative one. A dual shift
// is the inverse of an augmented Lagrangian's penalty, so it is lowered when that would be raised: while θ only creeps down.
func (s *Shifts) NoteStep(full bool, violation, relative float64) {
	switch {
	case !full || violation > s.violation:
		s.eased = max(0, s.eased-1)
	case violation > slowFall*s.violation && violation < s.violation && relative > 0 && relative < nearlyFeasible:
		s.eased = min(s.eased+1, mostEased)
	}
	s.violation = violation
}

// Next returns the shift to try after one that failed, and false if none is left.
func (s *Shifts) Next(failed kkt.Shift, rowsMayDepend bool) (kkt.Shift, bool) {
	if rowsMayDepend && failed.Dual < s.dual {
		failed.Dual = s.dual
	} else {
		failed.Primal = s.nextPrimal(failed.Primal)
	}
	return failed, failed.Primal < largestShift
}

func (s *Shifts) nextPrimal(failed float64) float64 {
	switch {
	case failed == 0 && s.last == 0:
		return s.First
	case failed == 0:
		return max(leastShift, s.last/shiftFall)
	case s.last == 0 || failed > staleShift*s.last:
		return firstRise * failed
	default:
		return shiftRise * failed
	}
}

// Accept takes note of the shift that worked.
func (s *Shifts) Accept(by kkt.Shift) {
	s.streak, s.dependent = extend(s.streak, by.Primal > 0), extend(s.dependent, by.Dual == s.dual)
	if by.Primal > 0 {
		s.last = by.Primal
	}
}

// Last is the latest primal shift that was not zero.
func (s *Shifts) Last() float64 { return s.last }

// Cap lowers the shift that the next search starts from.
func (s *Shifts) Cap(most float64) { s.last = min(s.last, most) }

// Shifted reports whether the last matrix needed a primal shift.
func (s *Shifts) Shifted() bool { return s.streak > 0 }

// Habitual reports whether the last few did.
func (s *Shifts) Habitual() bool { return s.streak >= habit }

// extend adds one to a count of events in a row, or ends it.
func extend(streak int, again bool) int {
	if again {
		return streak + 1
	}
	return 0
}
