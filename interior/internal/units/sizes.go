// Package units estimates how large each quantity of a model is, and chooses the units that the solver works in.
package units

import (
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// Residue is the share of 1, or of the largest size that a variable has or needs if less, below which a start is taken for what
// an earlier solve left of zero. Empirical.
const Residue = 1e-12

// feltShare is how much of a row's bound such a start must make up, to be taken at its word all the same. Empirical.
const feltShare = 1e-4

// Sizes estimates the size of each variable from the user's start, with the model's derivatives at p.
//
// A start is taken at its word, except a small one, which often stands for zero. That is raised, at most to 1,
// to the value at which the variable would matter in one of its rows or in the objective.
func Sizes(p *iterate.Point) []float64 { return sizesFrom(p, starts(p)) }

// sizesFrom turns the sizes of the starts into those of the variables.
func sizesFrom(p *iterate.Point, sizes []float64) []float64 {
	for j, matters := range whereVariablesMatter(p, sizes) {
		if sizes[j] == 0 || vector.IsFinite(matters) {
			sizes[j] = min(max(sizes[j], min(matters, 1)), extent(p.Form, j))
		}
	}
	return sizes
}

// extent is the largest size that a variable's bounds allow.
func extent(f *form.Form, j int) float64 { return max(math.Abs(f.Lower[j]), math.Abs(f.Upper[j])) }

// TinyStarts marks the variables whose starts are below Residue, and are taken at their word all the same. It is nil if there are none.
func TinyStarts(p *iterate.Point) (marks []bool) {
	for j, size := range starts(p) {
		if 0 < size && size <= Residue {
			if marks == nil {
				marks = make([]bool, p.Form.N)
			}
			marks[j] = true
		}
	}
	return marks
}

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
	isResidue := func(size float64) bool { return 0 < size && size < Residue*min(1, largest) }
	if slices.ContainsFunc(sizes, isResidue) {
		for j, filling := range whereRowsFill(p) {
			if isResidue(sizes[j]) && sizes[j] < feltShare*filling {
				sizes[j] = 0
			}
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

// whereRowsFill returns the least value at which each variable alone would bring one of its rows to its level, by the slopes at p.
func whereRowsFill(p *iterate.Point) []float64 {
	values := make([]float64, p.Form.N)
	vector.Fill(values, math.Inf(1))
	for i := range p.Form.M {
		level := RowLevel(p.Form, i)
		variables, slopes := p.Gradients.Column(i)
		for k, j := range variables {
			if level != 0 {
				values[j] = min(values[j], math.Abs(level/slopes[k]))
			}
		}
	}
	return values
}

// RowLevel is the finite bound of a row that is furthest from zero, or 0.
func RowLevel(f *form.Form, row int) (level float64) {
	for _, bound := range [...]float64{f.Lower[f.N+row], f.Upper[f.N+row]} {
		if vector.IsFinite(bound) && math.Abs(bound) > math.Abs(level) {
			level = bound
		}
	}
	return level
}
