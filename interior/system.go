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

	at         *point
	stiffness  []float64 // Σ of each body
	diagonal   []float64 // of the matrix, before any shift
	pull       []float64 // what the sides add to each body's right-hand side
	rhs, sol   []float64
	residual   float64 // of the last solve
	onProgress func(residual float64)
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
	s.kkt = KKT{Primal: primal}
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
		s.diagonal[s.kkt.Primal+i] = 0
		if stiffness > 0 {
			s.diagonal[s.kkt.Primal+i] = -1 / stiffness
		}
	}
}

func (s *system) setGradients(p *point) {
	for i := range s.form.m {
		_, values := p.gradients.Column(i)
		copy(s.kkt.Values[s.kkt.ColStart[s.kkt.Primal+i]:], values)
	}
}

// factorize hands the matrix, with its diagonal shifted, to the inner solver.
func (s *system) factorize(ctx context.Context, by shift) (Curvature, error) {
	f := s.form
	for j := range f.n {
		*s.kkt.diagonal(j) = s.diagonal[j] + by.primal
	}
	for j := s.kkt.Primal; j < s.kkt.Primal+f.m; j++ {
		*s.kkt.diagonal(j) = s.diagonal[j] - by.dual
	}
	if s.inner == nil {
		if err := s.useInner(ctx, s.opts.innerFactory(&s.kkt)); err != nil {
			return UnknownCurvature, err
		}
	}
	defer s.work.factorized(time.Now())
	return s.inner.Update(ctx)
}

func (s *system) useInner(ctx context.Context, build InnerFactory) (err error) {
	began := time.Now()
	s.inner, err = build(ctx, &s.kkt, s.opts)
	s.work.timings.Analysis += time.Since(began)
	return err
}

// goal is the right-hand side of (35), less its first block, which is always −∇ₓL.
type goal struct {
	products []float64 // what each sᵢwᵢ should become: ρ in the paper
	primal   residuals // what the step should cancel
	damping  float64   // a cost on the slack of each lone side
	tol      float64   // the bound on ‖r̄‖, as in (44)
}

// solve writes Δv into d.
func (s *system) solve(ctx context.Context, d unknowns, g goal) (Curvature, error) {
	s.eliminate(g)
	curvature, err := s.solveReduced(ctx, g.tol/s.rangeFactor)
	if err == nil {
		s.recover(d, g)
	}
	return curvature, err
}

// solveReduced solves K·sol = rhs.
func (s *system) solveReduced(ctx context.Context, tol float64) (Curvature, error) {
	began := time.Now()
	s.residual = math.NaN()
	curvature, err := s.inner.Solve(ctx, s.sol, s.rhs, tol, s.onProgress)
	if math.IsNaN(s.residual) { // the solver reported nothing
		s.residual = s.kkt.residual(make([]float64, len(s.rhs)), s.sol, s.rhs)
	}
	s.work.timings.InnerSolve += time.Since(began)
	return curvature, err
}

func (s *system) eliminate(g goal) {
	f, p := s.form, s.at
	clear(s.pull)
	for k, at := range f.sides {
		force := (g.products[k]-p.w[k]*g.primal.sides[k])/p.s[k] - p.w[k]
		if at.lone && k < f.boundSides {
			force -= g.damping
		}
		s.pull[at.body] += at.sign * force
	}
	clear(s.rhs[f.n:])
	addScaled(s.rhs[:f.n], s.pull, -1, p.dual)
	rows := s.rhs[s.kkt.Primal:]
	for i, stiffness := range s.stiffness[f.n:] {
		if stiffness > 0 {
			rows[i] = s.pull[f.n+i] / stiffness
		} else {
			rows[i] = -g.primal.rows[i]
		}
	}
}

func (s *system) recover(d unknowns, g goal) {
	f, p := s.form, s.at
	z := s.sol[s.kkt.Primal:]
	copy(d.x, s.sol)
	for i := range d.y {
		d.y[i] = -z[i]
	}
	for k, at := range f.sides {
		var change float64
		if k < f.boundSides {
			change = d.x[at.body]
		} else {
			change = (s.pull[at.body] + z[int(at.body)-f.n]) / s.stiffness[at.body]
		}
		d.s[k] = at.sign*change + g.primal.sides[k]
		d.w[k] = (g.products[k]-p.w[k]*d.s[k])/p.s[k] - p.w[k]
	}
}

// fullResidual returns ‖r̄‖ after a solve. A row with two sides has its residual in both.
func (s *system) fullResidual() float64 {
	f, squares := s.form, s.residual*s.residual
	for _, at := range f.sides[f.boundSides:] {
		if at.lone || at.sign < 0 {
			continue
		}
		j := s.kkt.Primal + int(at.body) - f.n
		rows, values := s.kkt.Column(j)
		r := s.rhs[j]
		for k, i := range rows {
			r -= values[k] * s.sol[i]
		}
		squares += r * r
	}
	return math.Sqrt(squares)
}
