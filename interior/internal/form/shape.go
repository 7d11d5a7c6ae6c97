package form

import (
	"math"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// Shape is the structure of a model without its fixed variables, free rows and
// constant rows. It is immutable, so goroutines may share it.
//
// A body is whatever can have bounds: bodies 0 to N−1 are the variables and bodies N to N+M−1 the rows.
type Shape struct {
	N, M int

	Variables, Rows []int32 // the user's index of each
	Position        []int32 // the inverse of Variables; -1 for a fixed variable
	fixed           []int32 // the variables that have none
	Equalities      []int32 // the rows of g₁

	Gradients    *sparse.Pattern // N×M: column i is the gradient of row i
	GradientSlot []int32         // where each of the user's Jacobian entries goes, or -1
	fixedEntries []int32         // the user's Jacobian entries in the columns of fixed variables
}

// NewShape finds the structure of d.
func NewShape(d *Description) (*Shape, error) {
	s := &Shape{Position: make([]int32, len(d.Start))}
	s.keepFreeVariables(d)
	rowPosition := s.keepBindingRows(d)
	entries := NewEntryList(d.Jacobian.Len())
	for k, i := range d.Jacobian.Row {
		entries.Add(s.Position[d.Jacobian.Col[k]], rowPosition[i])
		if s.Position[d.Jacobian.Col[k]] < 0 {
			s.fixedEntries = append(s.fixedEntries, int32(k))
		}
	}
	var err error
	s.Gradients, s.GradientSlot, err = entries.Compress(s.N, s.M)
	return s, err
}

func (s *Shape) keepFreeVariables(d *Description) {
	for j := range s.Position {
		s.Position[j] = -1
		if hasInterior(d.Bounds(j)) {
			s.Position[j] = int32(len(s.Variables))
			s.Variables = append(s.Variables, int32(j))
		} else {
			s.fixed = append(s.fixed, int32(j))
		}
	}
	s.N = len(s.Variables)
}

// keepBindingRows keeps the rows that have a bound and a free variable. It
// returns the new index of each of the user's rows, or -1.
func (s *Shape) keepBindingRows(d *Description) []int32 {
	varies := make([]bool, len(d.RowLower))
	for k, i := range d.Jacobian.Row {
		varies[i] = varies[i] || s.Position[d.Jacobian.Col[k]] >= 0
	}
	position := make([]int32, len(varies))
	for i := range position {
		position[i] = -1
		lower, upper := d.RowBounds(i)
		if !varies[i] || !vector.IsFinite(lower) && !vector.IsFinite(upper) {
			continue
		}
		position[i] = int32(len(s.Rows))
		if !hasInterior(lower, upper) {
			s.Equalities = append(s.Equalities, position[i])
		}
		s.Rows = append(s.Rows, int32(i))
	}
	s.M = len(s.Rows)
	return position
}

// Resolution is the least distance from a bound, relative to its size, at which a point is inside beyond doubt.
const Resolution = 4 * vector.Epsilon

// hasInterior is false for bounds that are equal, or too close for a point to lie between them.
func hasInterior(lower, upper float64) bool {
	return upper-lower > 2*Resolution*min(math.Abs(lower), math.Abs(upper), NoBound)
}
