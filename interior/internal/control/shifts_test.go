package control

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/interior/internal/kkt"
)

// correct runs one iteration on a matrix that needs the given shifts, and returns the primal ones tried.
func correct(s *Shifts, needs kkt.Shift) (tried []float64, found bool) {
	for by, more := s.Begin(1), true; more; by, more = s.Next(by, by.Dual < needs.Dual) {
		if tried = append(tried, by.Primal); by.Primal >= needs.Primal && by.Dual >= needs.Dual {
			s.Accept(by)
			return tried, true
		}
	}
	return tried, false
}

// The expected shifts follow Wächter and Biegler's Algorithm IC.
func TestShiftsRiseFastAtFirstAndThenStartFromTheLast(t *testing.T) {
	s := Shifts{First: 1e-4}
	for _, c := range []struct {
		needs kkt.Shift
		want  []float64
	}{
		{kkt.Shift{}, []float64{0}},
		{kkt.Shift{Dual: 1e-9}, []float64{0, 0}},
		{kkt.Shift{Primal: 0.5}, []float64{0, 1e-4, 1e-2, 1}},
		{kkt.Shift{Primal: 0.5}, []float64{0, 1. / 3, 8. / 3}},
		{kkt.Shift{}, []float64{0}},
	} {
		if tried, _ := correct(&s, c.needs); !floats.EqualApprox(tried, c.want, 1e-12) || s.Shifted() != (c.needs.Primal > 0) {
			t.Errorf("for %+v it tried %v, want %v", c.needs, tried, c.want)
		}
	}
}

func TestAHabitualShiftIsStillDroppedOnceItIsNotNeeded(t *testing.T) {
	s := Shifts{First: 1e-4}
	for range 10 {
		correct(&s, kkt.Shift{Primal: 1})
	}
	for range habit {
		correct(&s, kkt.Shift{})
	}
	if s.Shifted() {
		t.Errorf("the shift is still %g", s.Last())
	}
}

func TestAHopelessMatrixIsGivenUp(t *testing.T) {
	if tried, found := correct(&Shifts{First: 1e-4}, kkt.Shift{Primal: math.Inf(1)}); found || len(tried) > 30 {
		t.Errorf("it tried %v", tried)
	}
}

func TestTheDualShiftFallsOnlyWhileFullStepsLeaveTheViolationCreeping(t *testing.T) {
	for name, c := range map[string]struct {
		full                 bool
		fall, relative, want float64
	}{
		"creeping":          {true, 0.9, 1e-6, 1e-11},
		"converging":        {true, 0.1, 1e-6, 1e-8},
		"short steps":       {false, 0.9, 1e-6, 1e-8},
		"far from feasible": {true, 0.9, 1, 1e-8},
	} {
		s, violation := Shifts{Proximal: 1e-8}, 1e-6
		for range 4 {
			s.NoteStep(c.full, violation, c.relative)
			violation *= c.fall
		}
		if got := s.Begin(1).Dual; math.Abs(got/c.want-1) > 1e-12 {
			t.Errorf("%s: %g, want %g", name, got, c.want)
		}
	}
}
