// Package difference estimates sparse Jacobians by finite differences, and checks
// given ones against them. It never steps outside the bounds on the variables.
package difference

import (
	"errors"
	"fmt"
	"math"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// Function sets dst = f(x), with NaN where f is undefined. An error ends the work.
type Function func(dst, x []float64) error

// Scheme is a finite-difference formula. Its value is the step, relative to
// max(1, |x|), that balances truncation against rounding.
type Scheme float64

// The schemes.
const (
	FirstOrder  Scheme = 0x1p-26 // one evaluation per group, about 8 digits
	SecondOrder Scheme = 0x1p-17 // two evaluations per group, about 10 digits
)

// UndefinedError reports a variable that cannot be moved either way.
type UndefinedError struct{ Row, Column int }

func (e *UndefinedError) Error() string {
	return fmt.Sprintf("no finite difference exists along variable %d", e.Column)
}

// Jacobian differentiates functions of one sparsity pattern.
type Jacobian struct {
	matrix       sparse.Matrix
	slots        []int32
	groups       [][]int32
	lower, upper []float64

	// The state of one use.
	f         Function
	x, fx     []float64
	moved     []float64 // equal to x between evaluations
	near, far sample
}

// sample is f at x moved by offset[j] in each column j of a group.
type sample struct{ offset, f []float64 }

// New prepares for a rows×cols Jacobian with the given entries. Either bound may be nil.
func New(rows, cols int, entries sparse.Coordinates, lower, upper []float64) (*Jacobian, error) {
	pattern, slots, err := sparse.Compress(rows, cols, entries)
	if err != nil {
		return nil, err
	}
	return &Jacobian{
		matrix: sparse.NewMatrix(pattern), slots: slots, groups: color(pattern), lower: lower, upper: upper,
		moved: make([]float64, cols),
		near:  sample{make([]float64, cols), make([]float64, rows)},
		far:   sample{make([]float64, cols), make([]float64, rows)},
	}, nil
}

// Estimate sets dst to the entries of f′(x), given fx = f(x). Of the entries at a
// repeated position the first takes the value. A fixed variable gets zeros.
func (d *Jacobian) Estimate(dst []float64, f Function, x, fx []float64, scheme Scheme) error {
	d.begin(f, x, fx)
	for _, group := range d.groups {
		if err := d.estimateGroup(group, scheme); err != nil {
			return err
		}
	}
	for k, slot := range d.slots {
		dst[k], d.matrix.Values[slot] = d.matrix.Values[slot], 0
	}
	return nil
}

func (d *Jacobian) begin(f Function, x, fx []float64) {
	d.f, d.x, d.fx = f, x, fx
	copy(d.moved, x)
}

// side is where a difference would rather look.
type side float64

const (
	bothSides side = 0
	above     side = 1
	below     side = -1
)

// estimateGroup tries each side, then the halves of the group, whose columns may need opposite sides.
func (d *Jacobian) estimateGroup(group []int32, scheme Scheme) error {
	sides := []side{bothSides, above, below}
	if scheme == FirstOrder {
		sides = sides[1:]
	}
	err := d.sampleAnySide(group, scheme, sides, func(int32) float64 { return 1 })
	if undefined := (*UndefinedError)(nil); errors.As(err, &undefined) && len(group) > 1 {
		if err := d.estimateGroup(group[:len(group)/2], scheme); err != nil {
			return err
		}
		return d.estimateGroup(group[len(group)/2:], scheme)
	}
	if err != nil {
		return err
	}
	for _, j := range group {
		a, b := d.near.offset[j], d.far.offset[j]
		rows, values := d.matrix.Column(int(j))
		for k, i := range rows {
			values[k] = 0
			if a != 0 {
				values[k] = (d.near.f[i] - d.fx[i]) / a
			}
			if scheme == SecondOrder && a != 0 && a != b { // the slope at 0 of the parabola through 0, a and b
				values[k] = (b*values[k] - a*(d.far.f[i]-d.fx[i])/b) / (b - a)
			}
		}
	}
	return nil
}

// sampleAnySide fills near, and far for SecondOrder, on the first of sides where f is defined.
func (d *Jacobian) sampleAnySide(group []int32, scheme Scheme, sides []side, stretch func(j int32) float64) (err error) {
	for _, side := range sides {
		for _, j := range group {
			d.near.offset[j], d.far.offset[j] = d.offsets(j, float64(scheme)*stretch(j), side)
		}
		if err = d.evaluate(d.near, group); err == nil && scheme == SecondOrder {
			err = d.evaluate(d.far, group)
		}
		if undefined := (*UndefinedError)(nil); !errors.As(err, &undefined) {
			break
		}
	}
	return err
}

// offsets returns two steps for variable j that stay within its bounds.
func (d *Jacobian) offsets(j int32, relative float64, want side) (near, far float64) {
	lower, upper := d.bounds(j)
	h, up, down := relative*max(1, math.Abs(d.x[j])), upper-d.x[j], d.x[j]-lower
	switch {
	case want == bothSides && min(up, down) >= h:
		return h, -h
	case want == below && down >= 2*h, up < 2*h && down > up:
		h = -min(h, down/2)
	default:
		h = min(h, up/2)
	}
	return h, 2 * h
}

// bounds returns those of variable j, widened to hold x.
func (d *Jacobian) bounds(j int32) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if d.lower != nil {
		lower = min(d.lower[j], d.x[j])
	}
	if d.upper != nil {
		upper = max(d.upper[j], d.x[j])
	}
	return lower, upper
}

// evaluate fills s.f, and corrects s.offset to the steps that rounding allowed.
func (d *Jacobian) evaluate(s sample, group []int32) error {
	for _, j := range group {
		lower, upper := d.bounds(j)
		d.moved[j] = min(max(d.x[j]+s.offset[j], lower), upper)
		s.offset[j] = d.moved[j] - d.x[j]
	}
	err := d.f(s.f, d.moved)
	for _, j := range group {
		d.moved[j] = d.x[j]
	}
	if i := vector.FirstNonFinite(s.f); err == nil && i >= 0 {
		return &UndefinedError{Row: i, Column: int(group[0])}
	}
	return err
}
