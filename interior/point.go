package interior

import (
	"math"

	"github.com/saddle/saddle/sparse"
)

// unknowns is the paper's v = (x, λ, w, s), or a step Δv. y holds λ in the
// equality rows and, in the others, the signed sum of the row's w.
type unknowns struct {
	x, y, w, s []float64
}

func (f *form) newUnknowns() unknowns {
	p := len(f.sides)
	return unknowns{make([]float64, f.n), make([]float64, f.m), make([]float64, p), make([]float64, p)}
}

// point is an iterate with the scaled model's values there, and the blocks of H(v) in (33).
type point struct {
	unknowns
	form *form
	raw  *Evaluation // in the user's numbering and units

	bodies    []float64 // x, then the rows
	objective float64
	gradient  []float64
	gradients sparse.Matrix // of the rows, by columns

	dual      []float64 // ∇f − ∇g₁λ − ∇g₂w
	primal    residuals
	violation float64 // θ, the 1-norm of primal
	gap       float64 // sᵀw
	normG     float64 // ‖G(v)‖
	norm      float64 // ‖H(v)‖
}

// residuals says how far a point is from g₁(x) = 0 and g₂(x) = s.
type residuals struct {
	rows  []float64 // g₁(x), by row; zero in an inequality
	sides []float64 // g₂(x) − s
}

func (f *form) newResiduals() residuals {
	return residuals{make([]float64, f.m), make([]float64, len(f.sides))}
}

func (f *form) newPoint() *point {
	p := &point{
		unknowns: f.newUnknowns(), form: f, raw: f.user.NewEvaluation(),
		bodies: make([]float64, f.n+f.m), gradient: make([]float64, f.n),
		gradients: sparse.NewMatrix(f.gradients), dual: make([]float64, f.n), primal: f.newResiduals(),
	}
	p.x = p.bodies[:f.n:f.n]
	for j, position := range f.position {
		if position < 0 {
			p.raw.X[j], _ = f.user.bounds(j)
		}
	}
	return p
}

// distance is g₂(x) for one side.
func (p *point) distance(at side) float64 { return at.sign * (p.bodies[at.body] - at.bound) }

// mu is sᵀw/p, or 0 without sides.
func (p *point) mu() float64 { return p.gap / float64(max(1, len(p.s))) }

// move sets v = from + α·Δv, with a step length each for (x, s), λ and w.
func (p *point) move(from *point, d unknowns, alpha, alphaLambda, alphaW float64) {
	addScaled(p.x, from.x, alpha, d.x)
	addScaled(p.s, from.s, alpha, d.s)
	addScaled(p.y, from.y, alphaLambda, d.y)
	addScaled(p.w, from.w, alphaW, d.w)
}

// sumRowMultipliers derives y from w in the inequality rows.
func (p *point) sumRowMultipliers() {
	f := p.form
	previous := int32(-1)
	for k := f.boundSides; k < len(f.sides); k++ {
		at := f.sides[k]
		if at.body != previous {
			p.y[int(at.body)-f.n], previous = 0, at.body
		}
		p.y[int(at.body)-f.n] += at.sign * p.w[k]
	}
}

// scaleValues takes the objective and the rows from the raw evaluation.
func (p *point) scaleValues() {
	f := p.form
	p.objective = f.objectiveScale * p.raw.Objective
	for i, row := range f.rows {
		p.bodies[f.n+i] = f.rowScale[i] * p.raw.RowValues[row]
	}
}

// scaleGradients takes the first derivatives from the raw evaluation.
func (p *point) scaleGradients() {
	f := p.form
	for j, variable := range f.variables {
		p.gradient[j] = f.objectiveScale * p.raw.Gradient[variable]
	}
	scatter(p.gradients.Values, f.gradientSlot, p.raw.Jacobian)
	for i, scale := range f.rowScale {
		if scale != 1 {
			_, values := p.gradients.Column(i)
			for k := range values {
				values[k] *= scale
			}
		}
	}
}

// measurePrimal computes what needs only the model's values.
func (p *point) measurePrimal() {
	f := p.form
	for _, i := range f.equalities {
		p.primal.rows[i] = p.bodies[f.n+int(i)] - f.lower[f.n+int(i)]
	}
	for k, at := range f.sides {
		p.primal.sides[k] = p.distance(at) - p.s[k]
	}
	p.violation = sumAbs(p.primal.rows) + sumAbs(p.primal.sides)
}

// measureDual completes H(v), after measurePrimal.
func (p *point) measureDual() {
	f := p.form
	p.gradients.MulVec(p.dual, p.y)
	addScaled(p.dual, p.gradient, -1, p.dual)
	for k, at := range f.sides[:f.boundSides] {
		p.dual[at.body] -= at.sign * p.w[k]
	}
	gap, products := 0.0, 0.0
	for k, s := range p.s {
		product := s * p.w[k]
		gap += product
		products += product * product
	}
	squares := dot(p.dual, p.dual) + dot(p.primal.rows, p.primal.rows) + dot(p.primal.sides, p.primal.sides)
	p.gap, p.normG, p.norm = gap, math.Sqrt(squares), math.Sqrt(squares+products)
}
