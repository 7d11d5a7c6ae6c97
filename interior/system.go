package interior

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/saddle/saddle/sparse"
)

// system is the perturbed Newton equation (35) with Δs and Δw eliminated:
//
//	[ ∇²ₓL + Σ   ∇c ] [ Δx  ]      Σ = W·S⁻¹, summed over the sides of each variable
//	[ ∇cᵀ        −D ] [ −Δy ]      D = 0 in an equality, and the inverse of that sum in an inequality
//
// Inequality rows stay rows, so a dense one cannot fill the first block. The
// complementarity rows hold exactly, as (41) requires, so the residual is r̄.
type system struct {
	form  *form
	kkt   KKT
	inner InnerSolver
	opts  Options
	work  *work

	hessianSlot []int32
	rangeFactor float64 // bounds ‖r̄‖ by the reduced system's residual
	secant      *lbfgs  // stands in for the Hessian if not nil

	at           *point
	stiffness    []float64 // Σ of each body
	diagonal     []float64 // of the matrix, before any shift
	pull         []float64 // what the sides add to each body's right-hand side
	rhs, sol     []float64
	residual     float64   // of the last solve
	kept, spare  []float64 // made on first use
	keptResidual float64
	onProgress   func(residual float64)
}

// shift is what is added to A's diagonal and to D.
type shift struct{ primal, dual float64 }

func newSystem(f *form, secant *lbfgs, opts Options, w *work) (*system, error) {
	s := &system{form: f, secant: secant, opts: opts, work: w, rangeFactor: 1}
	if err := s.layOut(); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(f.sides[f.boundSides:], func(at side) bool { return !at.lone }) {
		s.rangeFactor = math.Sqrt2
	}
	order := s.kkt.Cols
	s.stiffness, s.pull = make([]float64, f.n+f.m), make([]float64, f.n+f.m)
	s.diagonal, s.rhs, s.sol = make([]float64, order), make([]float64, order), make([]float64, order)
	s.onProgress = func(residual float64) {
		s.residual = residual
		w.innerIterations++
	}
	return s, nil
}

// layOut builds the matrix's pattern: the columns of A, then one for each row.
// The low-rank terms of a quasi-Newton Hessian border each block.
func (s *system) layOut() error {
	f, hessian := s.form, s.form.user.Hessian
	if s.secant != nil {
		hessian = sparse.Coordinates{}
	}
	entries := newEntryList(hessian.Len() + f.n)
	for k, i := range hessian.Row {
		entries.addSymmetric(f.position[i], f.position[hessian.Col[k]])
	}
	for j := range int32(f.n) {
		entries.add(j, j)
	}
	pattern, slots, err := entries.compress(f.n, f.n)
	if err != nil {
		return err
	}
	s.hessianSlot = slots[:hessian.Len()]

	border := s.secant.border(f.n)
	primal := f.n + border.Cols
	pattern, err = appendColumns(pattern, border, f.gradients, border)
	s.kkt = KKT{Variables: primal}
	if err == nil {
		s.kkt.Matrix = sparse.NewMatrix(pattern)
	}
	return err
}

// linearize sets the matrix to H′ at p.
func (s *system) linearize(p *point) {
	f := s.form
	s.at = p
	clear(s.stiffness)
	for k, at := range f.sides {
		s.stiffness[at.body] += p.w[k] / p.s[k]
	}
	if s.secant != nil {
		s.secant.write(&s.kkt)
	} else {
		scatter(s.kkt.Values[:s.kkt.ColStart[f.n]], s.hessianSlot, p.raw.Hessian)
	}
	s.setGradients(p)
	for j := range s.diagonal {
		s.diagonal[j] = *s.kkt.diagonal(j)
	}
	addScaled(s.diagonal[:f.n], s.diagonal, 1, s.stiffness)
	for i, stiffness := range s.stiffness[f.n:] {
		s.diagonal[s.kkt.Variables+i] = 0
		if stiffness > 0 {
			s.diagonal[s.kkt.Variables+i] = -1 / stiffness
		}
	}
}

func (s *system) setGradients(p *point) {
	for i := range s.form.m {
		_, values := p.gradients.Column(i)
		copy(s.kkt.Values[s.kkt.ColStart[s.kkt.Variables+i]:], values)
	}
}

func (s *system) setDiagonal(by shift) {
	for j := range s.form.n {
		*s.kkt.diagonal(j) = s.diagonal[j] + by.primal
	}
	for j := s.kkt.Variables; j < s.kkt.Variables+s.form.m; j++ {
		*s.kkt.diagonal(j) = s.diagonal[j] - by.dual
	}
}

// factorize hands the matrix, with its diagonal shifted, to the inner solver.
func (s *system) factorize(ctx context.Context, by shift) (Curvature, error) {
	s.setDiagonal(by)
	if s.inner == nil {
		if err := s.buildInner(ctx); err != nil {
			return UnknownCurvature, err
		}
	}
	defer s.work.updated(s.inner, time.Now())
	return s.inner.Update(ctx)
}

func (s *system) buildInner(ctx context.Context) error {
	began := time.Now()
	build, _ := s.opts.inner()
	inner, err := build(ctx, &s.kkt, s.opts)
	if s.work.timings.Analysis += time.Since(began); err == nil {
		s.inner = inner
	}
	return err
}
