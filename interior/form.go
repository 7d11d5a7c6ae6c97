package interior

import (
	"math"

	"github.com/saddle/saddle/sparse"
)

// noBound is the size from which a bound counts as absent, as modelling tools assume.
const noBound = 1e19

// form is a Problem in the shape of (32): minimise f subject to g₁ = 0 and g₂ ≥ 0,
// scaled, and without fixed variables, free rows and constant rows.
//
// A body is whatever can have bounds: bodies 0 to n−1 are the variables and
// bodies n to n+m−1 the rows. Each finite bound of a body that is not an
// equality is a side, that is, one component of g₂.
type form struct {
	user *Description
	n, m int

	variables, rows []int32   // the user's index of each
	position        []int32   // the inverse of variables; -1 for a fixed variable
	lower, upper    []float64 // of each body

	equalities []int32 // the rows of g₁
	sides      []side
	boundSides int // the sides of variables, which come first

	objectiveScale float64 // negative when the user maximises
	rowScale       []float64

	gradients    *sparse.Pattern // n×m: column i is the gradient of row i
	gradientSlot []int32         // where each of the user's Jacobian entries goes, or -1
}

// side is the constraint sign·(body − bound) ≥ 0.
type side struct {
	body        int32
	lone        bool // the body has no other side
	sign, bound float64
}

func newForm(d *Description) (*form, error) {
	f := &form{user: d, objectiveScale: 1, position: make([]int32, len(d.Start))}
	if d.Maximize {
		f.objectiveScale = -1
	}
	bodies := len(d.Start) + len(d.RowLower)
	f.lower, f.upper = make([]float64, 0, bodies), make([]float64, 0, bodies)
	f.keepFreeVariables()
	if err := f.compressJacobian(f.keepBindingRows()); err != nil {
		return nil, err
	}
	f.rowScale = make([]float64, f.m)
	fill(f.rowScale, 1)
	f.listSides()
	return f, nil
}

func (f *form) keepFreeVariables() {
	for j := range f.position {
		f.position[j] = -1
		if lower, upper := f.user.bounds(j); hasInterior(lower, upper) {
			f.position[j] = int32(len(f.variables))
			f.variables = append(f.variables, int32(j))
			f.lower, f.upper = append(f.lower, lower), append(f.upper, upper)
		}
	}
	f.n = len(f.variables)
}

// keepBindingRows keeps the rows that have a bound and a free variable. It
// returns the new index of each of the user's rows, or -1.
func (f *form) keepBindingRows() []int32 {
	varies := make([]bool, len(f.user.RowLower))
	for k, i := range f.user.Jacobian.Row {
		varies[i] = varies[i] || f.position[f.user.Jacobian.Col[k]] >= 0
	}
	position := make([]int32, len(varies))
	for i := range position {
		position[i] = -1
		lower, upper := f.user.rowBounds(i)
		if !varies[i] || !isFinite(lower) && !isFinite(upper) {
			continue
		}
		position[i] = int32(len(f.rows))
		if !hasInterior(lower, upper) {
			upper = lower
			f.equalities = append(f.equalities, position[i])
		}
		f.rows = append(f.rows, int32(i))
		f.lower, f.upper = append(f.lower, lower), append(f.upper, upper)
	}
	f.m = len(f.rows)
	return position
}

func (f *form) compressJacobian(rowPosition []int32) error {
	jacobian := f.user.Jacobian
	entries := newEntryList(jacobian.Len())
	for k, i := range jacobian.Row {
		entries.add(f.position[jacobian.Col[k]], rowPosition[i])
	}
	var err error
	f.gradients, f.gradientSlot, err = entries.compress(f.n, f.m)
	return err
}

func (f *form) listSides() {
	count := 0
	for body, lower := range f.lower {
		if lower != f.upper[body] {
			count += btoi(isFinite(lower)) + btoi(isFinite(f.upper[body]))
		}
	}
	f.sides = make([]side, 0, count)
	for body, lower := range f.lower {
		upper := f.upper[body]
		if lower == upper {
			continue
		}
		if isFinite(lower) {
			f.sides = append(f.sides, side{int32(body), !isFinite(upper), 1, lower})
		}
		if isFinite(upper) {
			f.sides = append(f.sides, side{int32(body), !isFinite(lower), -1, upper})
		}
		if body < f.n {
			f.boundSides = len(f.sides)
		}
	}
}

func (f *form) isEquality(row int) bool { return f.lower[f.n+row] == f.upper[f.n+row] }

// hasInterior is false for bounds that are equal, or too close for a point to lie between them.
func hasInterior(lower, upper float64) bool {
	return upper-lower > 8*epsilon*min(math.Abs(lower), math.Abs(upper), noBound)
}

func (d *Description) bounds(j int) (lower, upper float64) { return boundsAt(d.Lower, d.Upper, j) }

func (d *Description) rowBounds(i int) (lower, upper float64) {
	return boundsAt(d.RowLower, d.RowUpper, i)
}

func boundsAt(lowers, uppers []float64, i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if len(lowers) > 0 && lowers[i] > -noBound {
		lower = lowers[i]
	}
	if len(uppers) > 0 && uppers[i] < noBound {
		upper = uppers[i]
	}
	return lower, upper
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
