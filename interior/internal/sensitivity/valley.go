package sensitivity

import (
	"context"
	"math"
	"slices"
)

// A model's answers may form a valley, as where two sources are equally good. What is the same all along it has
// derivatives, by the inputs that do not tilt it. They are found with one variable held for each of its directions.

// Both empirical.
const (
	mostPins = 8    // each costs two factorisations
	level    = 1e-7 // the share of a size or a pull that may change, as the pins move by their own size
)

// pin holds the variable that a null vector moves most, unless there are too many.
func (a *Analysis) pin(null []float64) bool {
	if len(a.pins) == mostPins || a.form.N == 0 {
		return false
	}
	best := 0
	for column, value := range null[:a.form.N] {
		if math.Abs(value) > math.Abs(null[best]) {
			best = column
		}
	}
	a.pins = append(a.pins, a.origins[best])
	a.bodies[a.origins[best]].active = pinned
	return true
}

// surveyValley finds what changes as the pins move. If their own multipliers do, or are not zero, it is no valley.
func (a *Analysis) surveyValley(ctx context.Context) error {
	if len(a.pins) == 0 {
		return nil
	}
	clear(a.known)
	for count, k := range a.pins {
		a.known[k] = a.bodies[k].size * (1 + 1/math.Sqrt(float64(count)+math.Pi)) // unlike, so that no two cancel
	}
	if _, err := a.complete(ctx); err != nil {
		return err
	}
	a.multiply(a.r, a.u)
	var loose []int
	for k := range a.bodies {
		b, value, multiplier := &a.bodies[k], a.u[k], a.r[k]
		if a.isRow(k) {
			value, multiplier = multiplier, value
		}
		if b.loose, b.looseDual = math.Abs(value) > level*b.size, math.Abs(multiplier) > level*b.pull; b.loose && k < a.variables {
			loose = append(loose, k)
		}
	}
	a.valley = a.obstacleAt(SingularHessian, loose)
	pressed := func(k int) bool { return a.bodies[k].looseDual || math.Abs(a.bodies[k].pressure(Lower)) > level }
	if slices.ContainsFunc(a.pins, pressed) || slices.ContainsFunc(a.weak, func(k int) bool { return a.bodies[k].loose }) {
		a.obstacle = a.valley
	}
	return nil
}

// tilts reports whether an input favours one end of the valley, so that the answer would jump.
func (a *Analysis) tilts(input []Move) bool {
	return slices.ContainsFunc(input, func(m Move) bool { return m.Rate != 0 && a.binds(m) && a.bodies[m.Body].looseDual })
}

// eachLoose visits the numbers of out that differ along the valley.
func (a *Analysis) eachLoose(out Outputs, visit func(*float64)) {
	visitAt := func(loose bool, optional []float64, k int) {
		if loose && k < len(optional) {
			visit(&optional[k])
		}
	}
	for j := 0; a.valley != nil && j < a.variables; j++ {
		visitAt(a.bodies[j].loose, out.X, j)
		visitAt(a.bodies[j].looseDual, a.dualsOf(out.Duals, j), j)
	}
	for i := 0; a.valley != nil && a.Row(i) < len(a.bodies); i++ {
		visitAt(a.bodies[a.Row(i)].looseDual, out.Duals.Row, i)
	}
}
