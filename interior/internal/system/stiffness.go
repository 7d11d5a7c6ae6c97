package system

import (
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// Stiffness sets dst to |∇²ₓL|·sizes at p: how much each component of ∇ₓL can change when x does by those sizes.
// Without a Hessian it is the least that the remembered steps prove.
func (s *System) Stiffness(dst []float64, p *iterate.Point, sizes []float64) {
	clear(dst)
	if s.secant != nil {
		s.secant.stiffness(dst, sizes)
		return
	}
	f, at := s.form, s.form.User.Hessian
	if f.User.HessianBorder > 0 {
		s.borderedStiffness(dst, p.Raw.Hessian, sizes)
		return
	}
	// Entries tend to come row by row, and a row's sum is quicker kept out of memory.
	values, position := p.Raw.Hessian, f.Position
	rows, columns := at.Row[:len(values)], at.Col[:len(values)]
	for k := 0; k < len(rows); {
		row := rows[k]
		i := position[row]
		if i < 0 {
			k++
			continue
		}
		sum, size := dst[i], sizes[i]
		for ; k < len(rows) && rows[k] == row; k++ {
			if j, value := position[columns[k]], math.Abs(values[k]); j >= 0 {
				sum += value * sizes[j]
				dst[j] += value * size // on the diagonal, sum replaces it
			}
		}
		dst[i] = sum
	}
}

func addStiffness(dst, sizes []float64, i, j int32, value float64) {
	if dst[i] += math.Abs(value) * sizes[j]; i != j {
		dst[j] += math.Abs(value) * sizes[i]
	}
}

// borderedStiffness passes the sizes on to the hidden variables, and their stiffness back.
func (s *System) borderedStiffness(dst, hessian, sizes []float64) {
	f, d := s.form, s.form.User
	all, sum := s.bordered[0], s.bordered[1]
	clear(all[copy(all, sizes):])
	clear(sum)
	each := func(inBorder bool, visit func(i, j int32, value float64)) {
		for k, value := range hessian {
			i, j := f.HessianPosition(d.Hessian.Row[k], f.N), f.HessianPosition(d.Hessian.Col[k], f.N)
			i, j = min(i, j), max(i, j)
			if hidden := d.HiddenRow(k); i >= 0 && hidden >= 0 && inBorder && int(i) < f.N {
				visit(i, int32(f.N+hidden), math.Abs(value))
			} else if i >= 0 && hidden < 0 && !inBorder {
				visit(i, j, value)
			}
		}
	}
	each(true, func(j, hidden int32, slope float64) { all[hidden] += slope * sizes[j] })
	each(false, func(i, j int32, value float64) { addStiffness(sum, all, i, j, value) })
	each(true, func(j, hidden int32, slope float64) { sum[j] += slope * sum[hidden] })
	copy(dst, sum)
}

// stiffness uses the latest steps only, as older ones were taken elsewhere.
func (l *lbfgs) stiffness(dst, sizes []float64) {
	const latest = 3 // empirical
	for i := max(0, l.pairs-latest); i < l.pairs; i++ {
		length := 0.0
		for j, change := range l.steps[i] {
			length = vector.Larger(length, math.Abs(change)/sizes[j])
		}
		for j, change := range l.changes[i] {
			dst[j] = vector.Larger(dst[j], math.Abs(change)/length)
		}
	}
}
