package interior

import "math"

// best is the best iterate so far, in the user's numbering and units.
type best struct {
	x, rows []float64
	duals   Duals
	quality quality
	class   class
	score   float64
	age     int // iterates since it was found
}

// class ranks iterates before their scores do.
type class int

const (
	noPoint       class = iota
	infeasible          // scored by violation
	feasible            // scored by objective
	nearlyOptimal       // scored by optimality error
)

func (b *best) consider(p *point, q quality, acceptable float64) {
	class, score := infeasible, q.infeasibility
	switch {
	case q.error <= acceptable:
		class, score = nearlyOptimal, q.error
	case q.infeasibility <= acceptable:
		class, score = feasible, p.objective/math.Abs(p.form.objectiveScale)
	}
	if b.age++; class > b.class || class == b.class && score <= b.score {
		b.class, b.score, b.age = class, score, 0
		b.keep(p, q)
	}
}

// forget drops the claim of a point that has proved not to be a minimum.
func (b *best) forget() { b.class = noPoint }

func (b *best) allocate(d *Description) {
	if n, m := len(d.Start), len(d.RowLower); b.x == nil {
		b.x, b.rows = make([]float64, n), make([]float64, m)
		b.duals = Duals{make([]float64, m), make([]float64, n), make([]float64, n)}
	}
}

// keepStart stands in for a point when the model could not be evaluated at all.
func (b *best) keepStart(d *Description) {
	b.allocate(d)
	for j, x := range d.Start {
		lower, upper := d.bounds(j)
		b.x[j] = min(max(x, lower), upper)
	}
	nan := math.NaN()
	fill(b.rows, nan)
	b.quality.Measures = Measures{nan, nan, nan, nan}
}

func (b *best) keep(p *point, q quality) {
	f := p.form
	b.allocate(f.user)
	b.quality = q
	copy(b.x, p.raw.X)
	copy(b.rows, p.raw.RowValues)
	unscale := 1 / f.objectiveScale
	for i, row := range f.rows {
		b.duals.Row[row] = p.y[i] * f.rowScale[i] * unscale
	}
	for k, at := range f.sides[:f.boundSides] {
		if at.sign > 0 {
			b.duals.Lower[f.variables[at.body]] = p.w[k] * unscale
		} else {
			b.duals.Upper[f.variables[at.body]] = -p.w[k] * unscale
		}
	}
	if f.n < len(b.x) {
		b.priceFixedVariables(p)
	}
}

// priceFixedVariables gives each fixed variable the dual that closes ∇f = c′ᵀy + z.
func (b *best) priceFixedVariables(p *point) {
	f, jacobian, z := p.form, p.form.user.Jacobian, b.duals.Lower
	for j, position := range f.position {
		if position < 0 {
			z[j] = p.raw.Gradient[j]
		}
	}
	for k, j := range jacobian.Col {
		if y := b.duals.Row[jacobian.Row[k]]; f.position[j] < 0 && y != 0 {
			z[j] -= y * p.raw.Jacobian[k]
		}
	}
	for j, position := range f.position {
		if position >= 0 {
			continue
		}
		if b.duals.Upper[j] = 0; z[j]*f.objectiveScale < 0 {
			z[j], b.duals.Upper[j] = 0, z[j]
		}
	}
}
