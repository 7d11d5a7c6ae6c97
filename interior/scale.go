package interior

import "math"

// scaleModel evens out the gradients of the objective and the rows at the start.
func (a *auto) scaleModel() {
	f, v := a.form, a.cur
	rows := make([]float64, f.m)
	for i := range rows {
		_, values := v.gradients.Column(i)
		body, slope := f.n+i, maxAbs(values)
		rows[i] = flatten(slope)
		// A row that is both flat and near its bound is written in tiny units, and would drown in the shifts.
		near := min(math.Abs(v.bodies[body]-f.lower[body]), math.Abs(v.bodies[body]-f.upper[body]))
		if slope < 1e-6 && slope > 1e-30 && near < 1e3*slope {
			rows[i] = 1e-2 / slope
		}
	}
	f.scale(flatten(maxAbs(v.gradient)), rows)
	v.scaleValues()
	v.scaleGradients()
}

// flatten is the factor that brings a steep slope down to 100.
func flatten(slope float64) float64 { return max(min(1, 100/slope), 1e-8) }

// scale multiplies the objective and the rows by positive factors.
func (f *form) scale(objective float64, rows []float64) {
	f.objectiveScale *= objective
	for i, factor := range rows {
		f.rowScale[i] *= factor
		f.lower[f.n+i] *= factor
		f.upper[f.n+i] *= factor
	}
	for k := f.boundSides; k < len(f.sides); k++ {
		f.sides[k].bound *= rows[int(f.sides[k].body)-f.n]
	}
}
