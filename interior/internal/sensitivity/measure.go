package sensitivity

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// leastPull is the share of the mean energy of the variables that one which the objective does not feel counts as having. Empirical.
const leastPull = 1e-3

// load takes in an answer, with the size of each of the solver's variables.
func (a *Analysis) load(x []float64, duals form.Duals, span func(j int) float64) {
	f, d := a.form, a.form.User
	a.sign = math.Copysign(1, f.Scale.Objective)
	for k := range a.bodies {
		b := body{lower: math.Inf(-1), upper: math.Inf(1)}
		if i := k - a.firstRow; i >= 0 {
			b.lower, b.upper = d.RowBounds(i)
			b.multiplier = a.sign * duals.Row[i]
		} else if k < a.variables {
			b.lower, b.upper = d.Bounds(k)
			b.value, b.active = x[k], Both
		}
		a.bodies[k] = b
	}
	for position, j := range f.Variables {
		b := &a.bodies[j]
		b.kept, b.active, b.size = true, Neither, cmp.Or(max(span(position)*f.Unit(position), math.Abs(b.value)), 1)
	}
	for _, i := range f.Rows {
		a.bodies[a.Row(int(i))].kept = true
	}
	for _, position := range f.Equalities {
		a.bodies[a.Row(int(f.Rows[position]))].active = Both
	}
}

// evaluate brings the rows, the variables' multipliers and the measures up to date, or else says why it cannot.
func (a *Analysis) evaluate(ctx context.Context) (*newton.UndefinedError, error) {
	raw, d, rows := a.raw, a.form.User, a.bodies[a.firstRow:]
	raw.Order, raw.ObjectiveWeight = d.Supplies, a.sign
	for j := range raw.X {
		b := &a.bodies[j]
		raw.X[j] = min(max(b.value, b.lower), b.upper) // a model need have no value beyond its bounds
	}
	for i := range rows {
		raw.RowWeights[i] = -rows[i].multiplier
	}
	err := a.model.Evaluate(ctx, raw)
	if undefined, ok := errors.AsType[*newton.UndefinedError](err); ok {
		return undefined, nil
	} else if err != nil {
		return nil, err
	}
	for i, value := range raw.RowValues {
		rows[i].value = value
	}
	for j := 0; raw.Noise.Gradient != nil && j < a.variables; j++ {
		if !a.bodies[j].kept {
			raw.Gradient[j] = math.NaN() // finite differences do not move a fixed variable
		}
	}
	a.measureVariables()
	a.measureRows()
	a.measureBorder()
	for _, k := range a.origins {
		if b := &a.bodies[k]; !vector.IsFinite(b.value + b.multiplier + b.size + b.pull) {
			return &newton.UndefinedError{Row: newton.Objective, Operation: "a value or a derivative is not finite"}, nil
		}
	}
	return nil, nil
}

// measureVariables sets z = ∇f − c′ᵀy, and its pull to the sum of its terms and of what curvature could add.
func (a *Analysis) measureVariables() {
	d, variables := a.form.User, a.bodies[:a.variables]
	for j, slope := range a.raw.Gradient {
		variables[j].multiplier, variables[j].pull = a.sign*slope, math.Abs(slope)
	}
	for k, slope := range a.raw.Jacobian {
		if y := a.bodies[a.Row(int(d.Jacobian.Row[k]))].multiplier; y != 0 {
			b := &variables[d.Jacobian.Col[k]]
			b.multiplier -= y * slope
			b.pull += math.Abs(y * slope)
		}
	}
	for k, curvature := range a.hessian() {
		if first, second := &a.bodies[d.Hessian.Row[k]], &a.bodies[d.Hessian.Col[k]]; first.kept && second.kept {
			first.pull += math.Abs(curvature) * second.size
			second.pull += math.Abs(curvature) * first.size
		}
	}
	energy := 0.0
	for _, j := range a.form.Variables {
		energy += variables[j].pull * variables[j].size / float64(a.form.N)
	}
	for _, j := range a.form.Variables {
		variables[j].pull += leastPull * cmp.Or(energy, 1) / variables[j].size
	}
}

// measureRows sets the size of each to the sum of its terms, and its pull to the multiplier at which it would rule some variable.
func (a *Analysis) measureRows() {
	d, rows := a.form.User, a.bodies[a.firstRow:]
	for i := range rows {
		rows[i].size, rows[i].pull = 0, math.Inf(1)
	}
	for k, slope := range a.raw.Jacobian {
		rows[d.Jacobian.Row[k]].addTerm(slope, &a.bodies[d.Jacobian.Col[k]])
	}
	for i := range rows {
		rows[i].measureIfEmpty()
	}
}

func (b *body) addTerm(slope float64, variable *body) {
	if variable.kept && slope != 0 {
		b.size += math.Abs(slope) * variable.size
		b.pull = min(b.pull, variable.pull/math.Abs(slope))
	}
}

func (b *body) measureIfEmpty() {
	if b.size == 0 {
		b.size, b.pull = cmp.Or(math.Abs(b.value), 1), cmp.Or(math.Abs(b.multiplier), 1)
	}
}

// measureBorder gives each hidden variable, and its row, the measures of that row.
func (a *Analysis) measureBorder() {
	d, border := a.form.User, a.bodies[a.variables:a.firstRow]
	if len(border) == 0 {
		return
	}
	rows := border[d.HessianBorder:]
	for i := range rows {
		rows[i].size, rows[i].pull = 0, math.Inf(1)
	}
	for k, slope := range a.hessian() {
		if i := d.HiddenRow(k); i >= 0 {
			rows[i].addTerm(slope, &a.bodies[min(d.Hessian.Row[k], d.Hessian.Col[k])])
		}
	}
	for i := range rows {
		rows[i].measureIfEmpty()
		border[i].size, border[i].pull = rows[i].size, rows[i].pull
	}
}

// nearest returns the bound that b is nearer to, and its distance inside that as a share of its size.
func (b *body) nearest() (side Side, slack float64) {
	size := min(b.size, cmp.Or(b.upper-b.lower, b.size))
	if b.value-b.lower <= b.upper-b.value {
		return Lower, (b.value - b.lower) / size
	}
	return Upper, (b.upper - b.value) / size
}

// pressure is the multiplier of that side, as a share of the pull.
func (b *body) pressure(side Side) float64 { return float64(side) * b.multiplier / b.pull }
