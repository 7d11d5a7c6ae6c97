package iterate

import (
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
)

// Rescale takes the model's values and first derivatives from the raw evaluation again, after the form's scale has changed.
func (p *Point) Rescale() {
	p.scaleValues()
	p.scaleGradient()
	p.scaleJacobian()
}

func (p *Point) scaleValues() {
	f := p.Form
	p.Objective = f.Scale.Objective * p.Raw.Objective
	for i, row := range f.Rows {
		p.Bodies[f.N+i] = f.Scale.Rows[i] * p.Raw.RowValues[row]
	}
}

func (p *Point) scaleGradient() {
	f := p.Form
	for j, variable := range f.Variables {
		p.Gradient[j] = f.Scale.Objective * p.Raw.Gradient[variable] * f.Unit(j)
	}
}

func (p *Point) scaleJacobian() {
	f := p.Form
	form.Scatter(p.Gradients.Values, f.GradientSlot, p.Raw.Jacobian)
	for i, scale := range f.Scale.Rows {
		if scale != 1 {
			_, values := p.Gradients.Column(i)
			for k := range values {
				values[k] *= scale
			}
		}
	}
	if units := f.Scale.Variables; units != nil {
		for k, j := range p.Gradients.RowIndex {
			p.Gradients.Values[k] *= units[j]
		}
	}
}

// scaleHessian applies the units of the variables. Its weights have applied the other factors.
func (p *Point) scaleHessian() {
	f := p.Form
	if f.Scale.Variables == nil {
		return
	}
	for _, indices := range [...][]int32{f.User.Hessian.Row, f.User.Hessian.Col} {
		for k, index := range indices {
			if int(index) < len(f.Position) && f.Position[index] >= 0 {
				p.Raw.Hessian[k] *= f.Scale.Variables[f.Position[index]]
			}
		}
	}
}

// sumRowMultipliers derives y from w in the inequality rows.
func (p *Point) sumRowMultipliers() {
	f := p.Form
	previous := int32(-1)
	for k := f.BoundSides; k < len(f.Sides); k++ {
		at := f.Sides[k]
		if at.Body != previous {
			p.Y[f.RowOf(at)], previous = 0, at.Body
		}
		p.Y[f.RowOf(at)] += at.Sign * p.W[k]
	}
}

// Measure computes H(v) from the model's values and derivatives as they stand.
func (p *Point) Measure() {
	p.sumRowMultipliers()
	p.MeasurePrimal()
	p.MeasureDual()
}

// MeasurePrimal computes what needs only the model's values.
func (p *Point) MeasurePrimal() {
	team.Pair(p.Form.Threads, min(len(p.Y), len(p.S)), p, (*Point).measureRows, (*Point).measureSides)
	p.Violation = p.sums.rows + p.sums.sides
}

func (p *Point) measureRows() {
	f := p.Form
	rows, values, bounds := p.Primal.Rows, p.Bodies[f.N:], f.Lower[f.N:]
	for _, i := range f.Equalities {
		rows[i] = values[i] - bounds[i]
	}
	p.sums.rows = vector.SumAbs(rows)
}

func (p *Point) measureSides() {
	sides, bodies, sum := p.Form.Sides, p.Bodies, 0.0
	residuals, slacks := p.Primal.Sides[:len(sides)], p.S[:len(sides)]
	for k := range sides {
		at := &sides[k]
		residuals[k] = at.Sign*(bodies[at.Body]-at.Bound) - slacks[k]
		sum += math.Abs(residuals[k])
	}
	p.sums.sides = sum
}

// MeasureDual completes H(v), after MeasurePrimal.
func (p *Point) MeasureDual() {
	team.Pair(p.Form.Threads, len(p.S), p, (*Point).measureStationarity, (*Point).measureProducts)
	squares := p.sums.dual + p.sums.rows + p.sums.sides
	p.NormG, p.Norm = math.Sqrt(squares), math.Sqrt(squares+p.sums.products)
}

func (p *Point) measureStationarity() {
	f, dual := p.Form, p.Dual
	p.Gradients.MulVec(dual, p.Y)
	vector.AddScaled(dual, p.Gradient, -1, dual)
	for k, w := range p.W[:f.BoundSides] {
		at := &f.Sides[k]
		dual[at.Body] -= at.Sign * w
	}
	p.sums.dual = vector.Dot(dual, dual)
}

func (p *Point) measureProducts() {
	gap, products, w := 0.0, 0.0, p.W[:len(p.S)]
	for k, s := range p.S {
		product := s * w[k]
		gap += product
		products += product * product
	}
	p.Gap, p.sums.products = gap, products
	p.sums.rows, p.sums.sides = vector.Dot(p.Primal.Rows, p.Primal.Rows), vector.Dot(p.Primal.Sides, p.Primal.Sides)
}

// DualNoise sets dst to the error that estimated derivatives leave in each component of ∇ₓL.
func (p *Point) DualNoise(dst []float64) {
	f, noise := p.Form, p.Raw.Noise
	if noise.Gradient == nil {
		return
	}
	for j, variable := range f.Variables {
		dst[j] = math.Abs(f.Scale.Objective) * noise.Gradient[variable]
	}
	for k, value := range noise.Jacobian {
		if slot := f.GradientSlot[k]; slot >= 0 {
			i, _ := slices.BinarySearch(f.Rows, f.User.Jacobian.Row[k])
			dst[f.Gradients.RowIndex[slot]] += math.Abs(p.Y[i]) * f.Scale.Rows[i] * value
		}
	}
	for j := range dst {
		dst[j] *= f.Unit(j)
	}
}
