package units

import (
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/sparse"
)

// bySlopes estimates the size of each variable from the derivatives at p alone: where the variables are in units that suit them,
// the slopes within a row are alike (Curtis and Reid). That leaves a common factor open, which the starts settle. It is 0 where they say nothing.
func bySlopes(p *iterate.Point, starts []float64) []float64 {
	const sweeps = 4 // empirical
	f := p.Form
	logs, sums, counts := make([]float64, f.N), make([]float64, f.N), make([]float64, f.N)
	rows := slopeRows(p)
	for range sweeps {
		clear(sums)
		clear(counts)
		for i := range rows.Cols {
			variables, slopes := rows.Column(i)
			mean := 0.0
			for k, j := range variables {
				mean += (slopes[k] + logs[j]) / float64(len(variables))
			}
			for k, j := range variables {
				sums[j], counts[j] = sums[j]+mean-slopes[k], counts[j]+1
			}
		}
		for j, count := range counts {
			logs[j] = sums[j] / max(1, count)
		}
	}
	var factors []float64
	for j, start := range starts {
		if start > 0 && counts[j] > 0 {
			factors = append(factors, logOf(start)-logs[j])
		}
	}
	common := 0.0
	if slices.Sort(factors); len(factors) > 0 {
		common = (factors[len(factors)/2] + factors[(len(factors)-1)/2]) / 2
	}
	for j, count := range counts {
		if logs[j] = math.Exp2(logs[j] + common); count == 0 {
			logs[j] = 0
		}
	}
	return logs
}

// slopeRows holds the logarithms of the slopes that are not zero: a column for each row, one for the objective, and one for the roots of its curvatures.
func slopeRows(p *iterate.Point) sparse.Matrix {
	f := p.Form
	room := p.Gradients.Len() + 2*f.N
	m := sparse.Matrix{Pattern: &sparse.Pattern{ColStart: make([]int32, 1, f.M+3), RowIndex: make([]int32, 0, room)}, Values: make([]float64, 0, room)}
	add := func(j int32, slope float64) {
		if slope != 0 {
			m.RowIndex, m.Values = append(m.RowIndex, j), append(m.Values, logOf(slope))
		}
	}
	end := func() { m.Cols, m.ColStart = m.Cols+1, append(m.ColStart, int32(len(m.Values))) }
	for i := range f.M {
		variables, slopes := p.Gradients.Column(i)
		for k, j := range variables {
			add(j, slopes[k])
		}
		end()
	}
	for j, curvature := range curvatures(p) {
		add(int32(j), math.Sqrt(math.Abs(curvature)))
	}
	end()
	for j, slope := range p.Gradient {
		add(int32(j), slope)
	}
	end()
	return m
}

// curvatures returns the diagonal of the Hessian at p, or zeros if it is not known.
func curvatures(p *iterate.Point) []float64 {
	f, at := p.Form, p.Form.User.Hessian
	diagonal := make([]float64, f.N)
	for k := 0; k < len(at.Row) && p.Raw.Order == form.Hessians; k++ {
		if i := at.Row[k]; i == at.Col[k] && int(i) < len(f.Position) && f.Position[i] >= 0 {
			diagonal[f.Position[i]] += p.Raw.Hessian[k]
		}
	}
	return diagonal
}

// logOf is log₂|x| to within a tenth, which is all that a choice of units needs.
func logOf(x float64) float64 {
	fraction, exponent := math.Frexp(math.Abs(x))
	return float64(exponent) + 2*fraction - 2
}
