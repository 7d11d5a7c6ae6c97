package form

import (
	"math"
	"sort"

	"github.com/saddle/saddle/internal/base/vector"
)

// Form is a model in the shape of (32), minimise f subject to g₁ = 0 and g₂ ≥ 0, in the
// solver's units. Each finite bound of a body that is not an equality is a side, that
// is, one component of g₂. Only Load and Rescale change it.
type Form struct {
	*Shape
	User  *Description
	Scale Scale

	Threads int // that loops over the form may use

	Lower, Upper []float64 // of each body: the user's, under Scale
	Sides        []Side
	BoundSides   int // the sides of variables, which come first

	kinds []boundKind // of the user's variables, then of the user's rows
}

// Side is the constraint Sign·(body − Bound) ≥ 0. The two sides of a body are neighbours, the lower first.
type Side struct {
	Body        int32
	Single      bool // the body has no other side
	Sign, Bound float64
}

// Scale holds the factors that take the user's units to the solver's.
type Scale struct {
	Objective float64 // negative when the user maximises
	Rows      []float64
	Variables []float64 // the other way: the user's x is the solver's times this. All 1 if nil
}

// New returns the form of d, which has that shape, in the user's own units.
func New(shape *Shape, d *Description) *Form {
	bodies := shape.N + shape.M
	f := &Form{Shape: shape, Scale: Scale{Rows: make([]float64, shape.M)}, Lower: make([]float64, bodies), Upper: make([]float64, bodies)}
	f.kinds = make([]boundKind, len(d.Start)+len(d.RowLower))
	for k := range f.kinds {
		f.kinds[k] = d.boundKind(k)
	}
	f.Load(d)
	return f
}

// boundKind is all that the structure depends on, of a pair of bounds.
type boundKind struct{ lower, upper, interior bool }

func (d *Description) boundKind(k int) boundKind {
	var lower, upper float64
	if n := len(d.Start); k < n {
		lower, upper = d.Bounds(k)
	} else {
		lower, upper = d.RowBounds(k - n)
	}
	return boundKind{vector.IsFinite(lower), vector.IsFinite(upper), hasInterior(lower, upper)}
}

// Fits reports whether the bounds of d are finite, and equal, just where those that made the form were.
func (f *Form) Fits(d *Description) bool {
	for k, kind := range f.kinds {
		if d.boundKind(k) != kind {
			return false
		}
	}
	return true
}

// Load begins a solve of d, in the user's own units. The form must fit it.
func (f *Form) Load(d *Description) {
	f.User, f.Scale.Objective = d, 1
	if d.Maximize {
		f.Scale.Objective = -1
	}
	vector.Fill(f.Scale.Rows, 1)
	f.Scale.Variables = nil
	f.deriveBounds()
}

// Reload is Load, in the units of the last solve.
func (f *Form) Reload(d *Description) {
	f.User = d
	f.deriveBounds()
}

// Rescale multiplies the objective and the rows by positive factors, and sets the units of the variables if given.
func (f *Form) Rescale(by Scale) {
	f.Scale.Objective *= by.Objective
	for i, factor := range by.Rows {
		f.Scale.Rows[i] *= factor
	}
	if by.Variables != nil {
		f.Scale.Variables = by.Variables
	}
	f.deriveBounds()
}

// UserScale is the one that the description states, with 0 where it states none. The units of variables are rounded to powers of two, so that bounds stay exact.
func (f *Form) UserScale() Scale {
	given := f.User.Scales
	scale := Scale{Objective: given.Objective}
	if len(given.Rows) > 0 {
		for _, row := range f.Rows {
			scale.Rows = append(scale.Rows, given.Rows[row])
		}
	}
	if len(given.Variables) > 0 {
		for _, variable := range f.Variables {
			unit := given.Variables[variable]
			if unit > 0 {
				unit = PowerOfTwo(1 / unit)
			}
			scale.Variables = append(scale.Variables, unit)
		}
	}
	return scale
}

// PowerOfTwo rounds a positive factor so that scaling by it loses no digit.
func PowerOfTwo(factor float64) float64 {
	const most = 200 // leaves room for a square
	return math.Ldexp(1, int(min(max(math.Round(math.Log2(factor)), -most), most)))
}

// Unit is the user's value of variable j when the solver's is 1.
func (f *Form) Unit(j int) float64 {
	if f.Scale.Variables == nil {
		return 1
	}
	return f.Scale.Variables[j]
}

func (f *Form) deriveBounds() {
	for j, variable := range f.Variables {
		lower, upper := f.User.Bounds(int(variable))
		f.Lower[j], f.Upper[j] = lower/f.Unit(j), upper/f.Unit(j)
	}
	for i, row := range f.Rows {
		lower, upper := f.User.RowBounds(int(row))
		f.Lower[f.N+i], f.Upper[f.N+i] = lower*f.Scale.Rows[i], upper*f.Scale.Rows[i]
	}
	for _, i := range f.Equalities {
		f.Upper[f.N+int(i)] = f.Lower[f.N+int(i)]
	}
	if f.Sides == nil {
		count := 0
		f.eachSide(func(Side) { count++ })
		f.Sides = make([]Side, count)
	}
	f.Sides = f.Sides[:0]
	f.eachSide(func(at Side) {
		if f.Sides = append(f.Sides, at); int(at.Body) < f.N {
			f.BoundSides = len(f.Sides)
		}
	})
}

func (f *Form) eachSide(visit func(Side)) {
	for body, lower := range f.Lower {
		upper := f.Upper[body]
		if lower != upper && vector.IsFinite(lower) {
			visit(Side{int32(body), !vector.IsFinite(upper), 1, lower})
		}
		if lower != upper && vector.IsFinite(upper) {
			visit(Side{int32(body), !vector.IsFinite(lower), -1, upper})
		}
	}
}

// IsEquality reports whether a row belongs to g₁.
func (f *Form) IsEquality(row int) bool { return f.Lower[f.N+row] == f.Upper[f.N+row] }

// SidesOf returns the range of the sides that belong to a range of bodies.
func (f *Form) SidesOf(from, to int) (first, end int) {
	before := func(body int) int {
		return sort.Search(len(f.Sides), func(k int) bool { return int(f.Sides[k].Body) >= body })
	}
	return before(from), before(to)
}

// RowOf is the row that a side bounds. It must not be a variable's.
func (f *Form) RowOf(at Side) int { return int(at.Body) - f.N }

// Inside moves a value strictly inside the bounds of its body: by push times a bound's size, or their distance if less.
func (f *Form) Inside(body int, value, push float64) float64 {
	return f.InsideBy(body, value, push, push, push)
}

// InsideBy keeps a value from each bound by the larger of a distance and a share of that bound, or by a share of their width if less.
func (f *Form) InsideBy(body int, value, distance, share, widthShare float64) float64 {
	lower, upper := f.Lower[body], f.Upper[body]
	room := max(widthShare*(upper-lower), min((upper-lower)/2, Resolution*math.Abs(lower)))
	share = max(share, Resolution)
	if vector.IsFinite(lower) {
		value = max(value, lower+min(max(distance, share*math.Abs(lower)), room))
	}
	if vector.IsFinite(upper) {
		value = min(value, upper-min(max(distance, share*math.Abs(upper)), room))
	}
	return value
}
