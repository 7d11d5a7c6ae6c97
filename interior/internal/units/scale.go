package units

import (
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// The user's units are kept while they put a quantity within these ranges, and otherwise
// changed just enough to. Only steepest has a source: g_max of Wächter and Biegler (2006), section 3.8.
const (
	smallestVariable, largestVariable = 1e-4, 100 // too small a unit does more harm than too large a one
	flattest, steepest                = 1e-2, 100
	leastEnergy                       = 0.1 // of the objective

	vanishing = 1e-100 // a size that says nothing
)

// Variables returns a unit for each variable, or nil if all are 1. One is changed only if two signs agree:
// the variable's start, or else its bounds, and its slopes at p. Either alone is too often an accident.
func Variables(p *iterate.Point) []float64 {
	f := p.Form
	given := starts(p)
	units := sizesFrom(p, slices.Clone(given))
	if !slices.ContainsFunc(units, func(size float64) bool { return !suits(size) }) && !hasWideZero(f, given) {
		return nil
	}
	slopes := bySlopes(p, given)
	filling := whereRowsFill(p)
	var chained []float64
	if f.User.Linear {
		chained = converted(p, given)
	}
	changed := false
	for j, size := range units {
		bound := extent(f, j)
		switch {
		case given[j] > 0:
		case vector.IsFinite(bound) && (slopes[j] > 0 || bound < 1):
			size = bound
		case chained != nil && chained[j] > 0:
			size, slopes[j] = chained[j], chained[j]
		case slopes[j] > 0 && vector.IsFinite(filling[j]):
			size = filling[j]
		default:
			size = 1
		}
		if slopes[j] > 0 {
			size = min(median(1, size, slopes[j]), bound)
		}
		units[j] = form.PowerOfTwo(min(max(1, size/largestVariable), size/smallestVariable))
		changed = changed || units[j] != 1
	}
	if !changed {
		return nil
	}
	return units
}

func suits(size float64) bool { return smallestVariable <= size && size <= largestVariable }

// hasWideZero reports whether a variable that starts at zero may get a unit from its bounds or its rows.
func hasWideZero(f *form.Form, starts []float64) bool {
	for j, start := range starts {
		if bound := extent(f, j); start == 0 && (f.M > 0 || vector.IsFinite(bound) && !suits(bound)) {
			return true
		}
	}
	return false
}

func median(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }

// Slopes holds how steep the objective and each row have been seen to be.
type Slopes struct {
	objective, energy float64
	rows              []float64
	distances         []float64 // of each row from its nearer bound
}

// SlopesAt measures p, at which the objective has the given energy: see judge.Quality.
func SlopesAt(p *iterate.Point, energy float64) Slopes {
	f := p.Form
	s := Slopes{objective: vector.MaxAbs(p.Gradient), energy: energy, rows: make([]float64, f.M), distances: make([]float64, f.M)}
	for i, value := range p.Bodies[f.N:] {
		_, slopes := p.Gradients.Column(i)
		s.rows[i], s.distances[i] = vector.MaxAbs(slopes), min(math.Abs(value-f.Lower[f.N+i]), math.Abs(value-f.Upper[f.N+i]))
	}
	return s
}

// SeemFlat reports whether the objective or a row would be scaled up.
func (s Slopes) SeemFlat() bool {
	for i := range s.rows {
		if raising(s.rowSize(i), flattest) > 1 {
			return true
		}
	}
	return s.energy < leastEnergy
}

// Confirm takes in a second point, since a function may be flat at one by accident.
func (s *Slopes) Confirm(other Slopes) {
	s.energy = max(s.energy, other.energy)
	for i, slope := range other.rows {
		s.distances[i] = max(s.distances[i], slope*steepest)
	}
}

// rowSize is small for a row that is both flat and near its bound. It is written in small units, and would drown in the shifts.
func (s Slopes) rowSize(i int) float64 { return max(s.rows[i], s.distances[i]/steepest) }

// Scale returns the factors of the objective and the rows.
func (s Slopes) Scale() form.Scale {
	scale := form.Scale{Objective: raising(s.energy, leastEnergy) * flattening(s.objective), Rows: make([]float64, len(s.rows))}
	for i, slope := range s.rows {
		scale.Rows[i] = raising(s.rowSize(i), flattest) * flattening(slope)
	}
	return scale
}

func raising(size, least float64) float64 {
	if size > vanishing && size < least {
		return least / size
	}
	return 1
}

func flattening(slope float64) float64 { return max(min(1, steepest/slope), vanishing) }
