package start

import (
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// steepest is g_max of Wächter and Biegler (2006), section 3.8.
const steepest = 100

// All empirical.
const (
	leastFactor          = 1e-8
	tinySlope, zeroSlope = 1e-6, 1e-30
	nearBound            = 1e3 // times the slope
	raisedSlope          = 1e-2
)

// Scale evens out the gradients of the objective and the rows at v.
func Scale(v *iterate.Point) {
	f := v.Form
	rows := make([]float64, f.M)
	for i := range rows {
		_, values := v.Gradients.Column(i)
		body, slope := f.N+i, vector.MaxAbs(values)
		rows[i] = flatten(slope)
		// A row that is both flat and near its bound is written in tiny units, and would drown in the shifts.
		distance := min(math.Abs(v.Bodies[body]-f.Lower[body]), math.Abs(v.Bodies[body]-f.Upper[body]))
		if slope < tinySlope && slope > zeroSlope && distance < nearBound*slope {
			rows[i] = raisedSlope / slope
		}
	}
	f.Rescale(form.Scale{Objective: flatten(vector.MaxAbs(v.Gradient)), Rows: rows})
	v.Rescale()
}

func flatten(slope float64) float64 { return max(min(1, steepest/slope), leastFactor) }
