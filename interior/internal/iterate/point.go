// Package iterate holds a point of the method with its residuals, and evaluates the model there.
// Others read a [Point]; only this package writes one.
package iterate

import (
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// Unknowns is the paper's v = (x, λ, w, s), or a step Δv. Y holds λ in the
// equality rows and, in the others, the signed sum of the row's w.
type Unknowns struct {
	X, Y, W, S []float64
}

// NewUnknowns returns zeros.
func NewUnknowns(f *form.Form) Unknowns {
	p := len(f.Sides)
	return Unknowns{make([]float64, f.N), make([]float64, f.M), make([]float64, p), make([]float64, p)}
}

// Residuals says how far a point is from g₁(x) = 0 and g₂(x) = s.
type Residuals struct {
	Rows  []float64 // g₁(x), by row; zero in an inequality
	Sides []float64 // g₂(x) − s
}

// NewResiduals returns zeros.
func NewResiduals(f *form.Form) Residuals {
	return Residuals{make([]float64, f.M), make([]float64, len(f.Sides))}
}

// Point is an iterate with the scaled model's values there, and the blocks of H(v) in (33).
type Point struct {
	Unknowns
	Form *form.Form
	Raw  *form.Evaluation // in the user's numbering and units, but for the units of its Hessian

	Bodies    []float64 // x, then the rows
	Objective float64
	Gradient  []float64
	Gradients sparse.Matrix // of the rows, by columns

	Dual      []float64 // ∇f − ∇g₁λ − ∇g₂w
	Primal    Residuals
	Violation float64 // θ, the 1-norm of Primal
	Gap       float64 // sᵀw
	NormG     float64 // ‖G(v)‖
	Norm      float64 // ‖H(v)‖

	sums struct{ dual, rows, sides, products float64 } // where threads leave their parts of those
}

// NewPoint returns the room for a point of f.
func NewPoint(f *form.Form) *Point {
	p := &Point{
		Unknowns: NewUnknowns(f), Form: f, Raw: f.User.NewEvaluation(),
		Bodies: make([]float64, f.N+f.M), Gradient: make([]float64, f.N),
		Gradients: sparse.NewMatrix(f.Gradients), Dual: make([]float64, f.N), Primal: NewResiduals(f),
	}
	p.X = p.Bodies[:f.N:f.N]
	p.Reset()
	return p
}

// Reset puts p at the user's start, with no slacks or multipliers.
func (p *Point) Reset() {
	f := p.Form
	for j, position := range f.Position {
		if position < 0 {
			p.Raw.X[j], _ = f.User.Bounds(j)
		}
	}
	p.SetX(f.StartX)
	p.ClearMultipliers()
	clear(p.S)
	p.Norm = 0
}

// Distance is g₂(x) for one side.
func (p *Point) Distance(at form.Side) float64 { return at.Sign * (p.Bodies[at.Body] - at.Bound) }

// Mu is sᵀw/p, or 0 without sides.
func (p *Point) Mu() float64 { return p.Gap / float64(max(1, len(p.S))) }

// LargeMultiplier is the mean size of multiplier from which dual errors are taken relative to it: s_max of Wächter and Biegler (6).
const LargeMultiplier = 100

// ResidualSize is ‖G‖∞, with the dual block relative to large multipliers.
func (p *Point) ResidualSize() float64 {
	scale := max(1, (vector.SumAbs(p.Y)+vector.SumAbs(p.W))/float64(LargeMultiplier*max(1, len(p.Y)+len(p.W))))
	return max(vector.MaxAbs(p.Dual)/scale, vector.MaxAbs(p.Primal.Rows), vector.MaxAbs(p.Primal.Sides))
}

// BarrierError is how far p is from solving (34) for the given ρ.
func (p *Point) BarrierError(rho float64) float64 {
	worst := 0.0
	for k, s := range p.S {
		worst = vector.Larger(worst, math.Abs(s*p.W[k]-rho))
	}
	return max(p.ResidualSize(), worst/max(1, vector.SumAbs(p.W)/float64(LargeMultiplier*max(1, len(p.W)))))
}
