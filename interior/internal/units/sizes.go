// Package units estimates how large each quantity of a model is, and chooses the units that the solver works in.
package units

import (
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// Residue is the share of 1, or of the largest size that a variable has or needs if less, below which a start is taken for what
// an earlier solve left of zero. Empirical.
const Residue = 1e-12

// Sizes estimates the size of each variable from the user's start, with the model's derivatives at p.
//
// A start is taken at its word, except a small one, which often stands for zero. That is raised, at most to 1,
// to the value at which the variable would matter in one of its rows or in the objective.
func Sizes(p *iterate.Point) []float64 {
	sizes := starts(p)
	for j, matters := range whereVariablesMatter(p, sizes) {
		if sizes[j] == 0 || vector.IsFinite(matters) {
			sizes[j] = min(max(sizes[j], min(matters, 1)), extent(p.Form, j))
		}
	}
	return sizes
}

// extent is the largest size that a variable's bounds allow.
func extent(f *form.Form, j int) float64 { return max(math.Abs(f.Lower[j]), math.Abs(f.Upper[j])) }

// starts returns the size of each variable at the user's start.
func starts(p *iterate.Point) []float64 {
	f := p.Form
	sizes := make([]float64, f.N)
	for j := range sizes {
		sizes[j] = math.Abs(startOf(f, j))
	}
	largest := vector.MaxAbs(sizes)
	for i := 0; i < f.M && 0 < largest && largest < 1; i++ { // a violated row may need more than any start has
		if _, slopes := p.Gradients.Column(i); vector.MaxAbs(slopes) > 0 {
			largest = max(largest, largestTerm(p, i, sizes)/vector.MaxAbs(slopes))
		}
	}
	for j, size := range sizes {
		if size < Residue*min(1, largest) {
			sizes[j] = 0
		}
	}
	return sizes
}

func startOf(f *form.Form, j int) float64 { return min(max(f.StartX(j), f.Lower[j]), f.Upper[j]) }

// whereVariablesMatter returns the least value at which each variable's term equals the largest of a row, or its curvature its slope.
func whereVariablesMatter(p *iterate.Point, starts []float64) []float64 {
	f := p.Form
	matters := make([]float64, f.N)
	vector.Fill(matters, math.Inf(1))
	for i := range f.M {
		variables, slopes := p.Gradients.Column(i)
		largest := largestTerm(p, i, starts)
		for k, j := range variables {
			if largest > 0 && slopes[k] != 0 {
				matters[j] = min(matters[j], largest/math.Abs(slopes[k]))
			}
		}
	}
	residue := Residue * min(1, vector.MaxAbs(starts)) // the slope of x² at what is left of zero is no sign either
	for j, curvature := range curvatures(p) {
		// From a start that was pushed, the way to the minimum is known only to the square of the push, so only a far shorter one says anything.
		push := p.X[j] - startOf(f, j)
		distance := math.Abs(p.Gradient[j]/curvature - push)
		if curvature != 0 && distance > max(residue, Residue*math.Abs(push)) && (push == 0 || distance < push*push/10) {
			matters[j] = min(matters[j], distance)
		}
	}
	return matters
}

// largestTerm is that of a row at the user's start. A violation counts as one if the variables cannot account for it.
func largestTerm(p *iterate.Point, row int, starts []float64) float64 {
	f, body := p.Form, p.Form.N+row
	variables, slopes := p.Gradients.Column(row)
	largest, terms, value := 0.0, 0.0, p.Bodies[body]
	for k, j := range variables {
		largest, terms = max(largest, math.Abs(slopes[k])*starts[j]), terms+math.Abs(slopes[k]*p.X[j])
		value -= slopes[k] * (p.X[j] - startOf(f, int(j)))
	}
	if excess := max(f.Lower[body]-value, value-f.Upper[body]); excess > terms {
		return max(largest, excess)
	}
	return largest
}
