// Package system forms and solves the perturbed Newton equation (35), with an exact or a secant Hessian.
package system

import (
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
)

// System is (35) with Δs and Δw eliminated:
//
//	[ ∇²ₓL + Σ   ∇c ] [ Δx  ]      Σ = W·S⁻¹, summed over the sides of each variable
//	[ ∇cᵀ        −D ] [ −Δy ]      D = 0 in an equality, and the inverse of that sum in an inequality
//
// Inequality rows stay rows, so a dense one cannot fill the first block. The
// complementarity rows hold exactly, as (41) requires, so the residual is r̄.
type System struct {
	form   *form.Form
	layout *Layout
	matrix *kkt.Matrix
	secant *lbfgs // stands in for the Hessian if not nil

	kind   inner.Kind
	config inner.Config
	solver inner.Solver // built from the first matrix
	work   *Work

	rangeFactor float64 // bounds ‖r̄‖ by the reduced system's residual

	at         *iterate.Point
	sideWeight []float64 // Σ of each body
	sideForce  []float64 // what the sides add to each body's right-hand side
	diagonal   []float64 // of the matrix, before any shift
	shares     []float64 // of the primal shift; empty if they are all 1

	added         []float64 // to it, times addedMultiple, by FactorizeWithInertia
	addedMultiple float64

	rhs, scratch []float64
	bordered     [2][]float64 // scratch for the variables and the hidden ones
	last, kept   solution
	onProgress   func(residual float64)
}

// solution is one of the reduced system.
type solution struct {
	values   []float64
	residual float64
}

// New returns the room for the systems of f. Call Begin before each solve.
func New(f *form.Form, layout *Layout, kind inner.Kind, config inner.Config) *System {
	order := layout.pattern.Cols
	s := &System{
		form: f, layout: layout, matrix: kkt.New(layout.pattern, layout.variables, config.Threads),
		kind: kind, config: config, rangeFactor: 1,
		sideWeight: make([]float64, f.N+f.M), sideForce: make([]float64, f.N+f.M), diagonal: make([]float64, order),
		rhs: make([]float64, order), scratch: make([]float64, order),
		last: solution{values: make([]float64, order)}, kept: solution{values: make([]float64, order)},
	}
	if f.User.HessianBorder > 0 {
		s.bordered = [2][]float64{make([]float64, layout.variables), make([]float64, layout.variables)}
	}
	if layout.secant {
		s.secant = newLBFGS(f.N)
	}
	if slices.ContainsFunc(f.Sides[f.BoundSides:], func(at form.Side) bool { return !at.Single }) {
		s.rangeFactor = math.Sqrt2
	}
	s.onProgress = func(residual float64) {
		s.last.residual = residual
		s.work.InnerIterations++
	}
	return s
}

// Begin forgets any earlier solve, and counts the next in work.
func (s *System) Begin(work *Work) {
	s.work = work
	inner.Forget(s.solver)
	s.Unlearn()
}

// Resume is Begin, for a solve that starts near where the last one ended.
func (s *System) Resume(work *Work) {
	s.work = work
	inner.ForgetAllButOrder(s.solver)
	s.Unlearn()
}

// HasHessian is false if a secant approximation stands in for it.
func (s *System) HasHessian() bool { return s.secant == nil }

// Learn tells a secant approximation of a step.
func (s *System) Learn(from, to *iterate.Point) {
	if s.secant != nil {
		s.secant.learn(from, to)
	}
}

// Unlearn has a secant approximation begin again.
func (s *System) Unlearn() {
	if s.secant != nil {
		s.secant.forget()
	}
}

// Linearize sets the matrix to H′ at p, which must not change until the last solve with it.
func (s *System) Linearize(p *iterate.Point) {
	f, k := s.form, s.matrix
	s.at, s.added = p, nil
	team.Pair(f.Threads, f.N+f.M, s, (*System).weighSides, func(s *System) { s.setHessian(s.at) })
	s.setGradients(p)
	for j := range s.diagonal {
		s.diagonal[j] = *k.Diagonal(j)
	}
	s.measureShares()
	s.AddToDiagonal(1, s.sideWeight[:f.N])
	for i, weight := range s.sideWeight[f.N:] {
		s.diagonal[k.Variables+i] = 0
		if weight > 0 {
			s.diagonal[k.Variables+i] = -1 / weight
		}
	}
}

func (s *System) weighSides() {
	sides, weights := s.form.Sides, s.sideWeight
	w, slacks := s.at.W[:len(sides)], s.at.S[:len(sides)]
	clear(weights)
	for k := range sides {
		weights[sides[k].Body] += w[k] / slacks[k]
	}
}

// AddToDiagonal adds a multiple of weights to the first entries of A's diagonal, after Linearize.
func (s *System) AddToDiagonal(multiple float64, weights []float64) {
	vector.AddScaled(s.diagonal[:len(weights)], s.diagonal, multiple, weights)
}

func (s *System) setHessian(p *iterate.Point) {
	if s.secant != nil {
		s.secant.write(s.matrix)
	} else {
		form.Scatter(s.matrix.Values[:s.layout.hessianEnd], s.layout.hessianSlot, p.Raw.Hessian)
	}
}

func (s *System) setGradients(p *iterate.Point) {
	type copying struct {
		to   *kkt.Matrix
		from *iterate.Point
	}
	team.For(s.form.Threads, s.form.M, copying{s.matrix, p}, func(c copying, from, to int) {
		for i := from; i < to; i++ {
			_, values := c.from.Gradients.Column(i)
			copy(c.to.Values[c.to.ColStart[c.to.Variables+i]:], values)
		}
	})
}

// A row that has become flatter than flatRow gets a share of the dual shift, which would otherwise drown it. Both are empirical.
const flatRow, leastDualShare = 1e-2, 1e-7

// shifting holds the arguments of setDiagonal.
type shifting struct {
	*System
	by kkt.Shift
}

func (s *System) setDiagonal(by kkt.Shift) {
	team.Pair(s.form.Threads, len(s.diagonal), shifting{s, by}, shifting.variables, shifting.rows)
}

func (s shifting) variables() {
	k, by := s.matrix, s.by
	for j := range s.form.N {
		*k.Diagonal(j) = s.diagonal[j] + by.Primal
	}
	for j, share := range s.shares {
		*k.Diagonal(j) = s.diagonal[j] + by.Primal*share
	}
}

func (s shifting) rows() {
	k, by := s.matrix, s.by
	for j := k.Variables; j < k.Variables+s.form.M; j++ {
		share := 1.0
		if by.Dual != 0 {
			_, slopes := k.OffDiagonal(j)
			if slope := vector.MaxAbs(slopes) / flatRow; slope < 1 && slope > 0 {
				share = max(slope*slope, leastDualShare)
			}
		}
		*k.Diagonal(j) = s.diagonal[j] - by.Dual*share
	}
}
