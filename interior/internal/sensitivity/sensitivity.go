// Package sensitivity differentiates an answer by the bounds of its model, and so by its parameters, which are fixed variables.
//
// With the active bounds held as equalities, the KKT conditions ∇f − c′ᵀy = z are a square system, whose derivative is
//
//	[ ∇²ₓL  c′ᵀ ] [  dx ]   [ dz ]
//	[ c′     0  ] [ −dy ] = [ dc ]      or M·u = r.
//
// Of each pair (u_k, r_k) one is known: dx and dc where a bound is active, and dz = 0 or dy = 0 where none is.
// The answer has derivatives if what is left of M has the inertia of a strict minimum, and no bound is weakly active (Fiacco, 1976).
// Everything here is in the user's numbering and units, but a maximum is turned into a minimum.
package sensitivity

import (
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/interior/internal/system"
)

// Side names the bounds of a variable or a row.
type Side int8

// The sides. Lower and Upper are the signs of their multipliers.
const (
	Neither Side = 0
	Lower   Side = 1
	Upper   Side = -1
	Both    Side = 2

	pinned Side = 3 // no bound, but the variable is held where it is
)

// body is a variable or a row.
type body struct {
	lower, upper      float64
	value, multiplier float64
	size, pull        float64 // what the value and the multiplier are measured against
	active            Side
	loose, looseDual  bool // its value, or its multiplier, differs along a valley of answers
	needed            bool // it has been seen to break its bound when it is let go
	kept              bool // by the solver: it is no fixed variable, and no row without a bound or a free variable
}

func (b *body) bound(side Side) float64 {
	switch side {
	case pinned:
		return b.value
	case Upper:
		return b.upper
	default:
		return b.lower
	}
}

// Analysis holds the factorisation at one answer after another, of models with one structure.
//
// Its vectors run over the variables, the Hessian's border and the rows, in that order.
type Analysis struct {
	form   *form.Form
	layout *system.Layout
	config inner.Config
	model  form.Model
	raw    *form.Evaluation
	sign   float64 // −1 for a maximum

	variables, firstRow int
	bodies              []body
	weak                []int     // the bodies that lie on a bound with no multiplier
	pins                []int     // the variables that are held, to choose one answer from a valley
	valley              *Obstacle // nil without pins
	obstacle            *Obstacle

	matrix       *kkt.Matrix // M, scaled, with the identity in place of what is known
	solver       inner.Solver
	origins      []int     // the body of each of its columns
	scale        []float64 // likewise
	rhs, answer  []float64 // likewise
	probe, image []float64 // the answer to a random right-hand side, and its product with the matrix that was factorised
	u, r, known  []float64
}

// New returns the room to differentiate the answers of f, whose matrix has that layout, with the Hessian if there is one.
func New(f *form.Form, layout *system.Layout, config inner.Config) *Analysis {
	d := f.User
	n, hidden := len(d.Start), d.HessianBorder
	a := &Analysis{form: f, layout: layout, config: config, raw: d.NewEvaluation(), variables: n, firstRow: n + 2*hidden}
	a.config.ExactInertia, a.config.Threshold, a.matrix = true, pivotThreshold, layout.NewMatrix(config.Threads)
	for _, j := range f.Variables {
		a.origins = append(a.origins, int(j))
	}
	for k := range hidden {
		a.origins = append(a.origins, n+k)
	}
	for _, i := range f.Rows {
		a.origins = append(a.origins, a.Row(int(i)))
	}
	for k := range hidden {
		a.origins = append(a.origins, n+hidden+k)
	}
	order, count := len(a.origins), a.Row(len(d.RowLower))
	a.bodies = make([]body, count)
	a.scale, a.rhs, a.answer = make([]float64, order), make([]float64, order), make([]float64, order)
	a.probe, a.image = make([]float64, order), make([]float64, order)
	a.u, a.r, a.known = make([]float64, count), make([]float64, count), make([]float64, count)
	return a
}

// Row returns the body of row i. That of a variable is its index.
func (a *Analysis) Row(i int) int { return a.firstRow + i }

func (a *Analysis) isRow(k int) bool { return k >= a.firstRow }

func (a *Analysis) isBorder(k int) bool { return a.variables <= k && k < a.firstRow }

// isKnown reports whether u_k is, and so r_k is not.
func (a *Analysis) isKnown(k int) bool { return (a.bodies[k].active == Neither) == a.isRow(k) }

func (a *Analysis) hasHessian() bool { return a.form.User.Supplies == form.Hessians }
