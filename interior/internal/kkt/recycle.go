package kkt

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// All empirical.
const (
	mostDirections = 30
	// A solve that would begin with more directions than this begins with none, so as not to restart at once.
	mostInherited = 20
	trustedFall   = 1e-10 // of the residual, by the recurrences, before it is computed afresh
	stagnant      = 0.9   // the share of the residual that a step or a cycle leaves if it gains next to nothing
	dependent     = 1e-13 // the share of a product that is new, below which it is rounding
)

// Recycler is a GMRES that keeps its directions from one right-hand side to the next, so a corrector starts
// from all that its predictor found. It is the adaptive simpler GMRES of Jiránek and Rozložník: K·Z = Q·R.
type Recycler struct {
	k        *Matrix
	inverse  sparse.Operator
	reserve  func(bytes int64) error
	all      []direction // that have been allocated
	count    int         // of those in use
	residual []float64
}

type direction struct {
	z, q   []float64
	r      [mostDirections]float64 // its column of R
	amount float64                 // of q in the right-hand side
}

// NewRecycler returns a solver under an approximate inverse of K, which asks reserve for each direction.
func NewRecycler(k *Matrix, inverse sparse.Operator, reserve func(bytes int64) error) *Recycler {
	return &Recycler{k: k, inverse: inverse, reserve: reserve, residual: make([]float64, k.Cols)}
}

// Forget drops the directions, as a change of K requires.
func (r *Recycler) Forget() { r.count = 0 }

// Solve reports whether it reached tol, or all that rounding allows, in at most limit steps.
func (r *Recycler) Solve(
	ctx context.Context, dst, rhs []float64, tol float64, limit int, progress func(float64),
) (converged bool, steps int, err error) {
	if r.count > mostInherited {
		r.Forget()
	}
	clear(dst)
	copy(r.residual, rhs)
	for norm := vector.Length(rhs); ; r.Forget() {
		before, inherited := norm, r.count
		if err := r.cycle(ctx, max(tol, trustedFall*norm), limit-steps, progress); err != nil {
			return false, steps, err
		}
		steps += r.count - inherited
		r.addSolution(dst)
		norm = r.k.Residual(r.residual, dst, rhs)
		progress(norm)
		if norm <= tol || norm <= r.k.RoundingError(r.residual, dst, rhs) {
			return true, steps, nil
		}
		if steps >= limit || !vector.IsFinite(norm) || inherited == 0 && norm > stagnant*before {
			return false, steps, nil
		}
		r.k.Residual(r.residual, dst, rhs)
	}
}

// cycle takes the directions out of the residual, and adds more. It reports every step but the last.
func (r *Recycler) cycle(ctx context.Context, target float64, limit int, progress func(float64)) error {
	for j := range r.count {
		r.takeOut(&r.all[j])
	}
	norm, source := vector.Length(r.residual), r.residual
	for step := 0; norm > target && step < limit && r.count < mostDirections; step++ {
		if step > 0 {
			progress(norm)
		}
		if err := r.makeRoom(ctx); err != nil || !r.extend(source) {
			return err
		}
		latest, before := &r.all[r.count-1], norm
		r.takeOut(latest)
		if norm, source = vector.Length(r.residual), r.residual; norm > stagnant*before {
			source = latest.q // the residual would give the same direction again
		}
	}
	return nil
}

func (r *Recycler) takeOut(d *direction) {
	d.amount = floats.Dot(d.q, r.residual)
	floats.AddScaled(r.residual, -d.amount, d.q)
}

func (r *Recycler) makeRoom(ctx context.Context) error {
	if n := r.k.Cols; r.count == len(r.all) {
		if err := r.reserve(16 * int64(n)); err != nil {
			return err
		}
		r.all = append(r.all, direction{z: make([]float64, n), q: make([]float64, n)})
	}
	return ctx.Err()
}

// extend adds the direction that the inverse makes of source, unless that is useless.
func (r *Recycler) extend(source []float64) bool {
	d := &r.all[r.count]
	r.inverse(d.z, source)
	r.k.MulSymVec(d.q, d.z)
	for j := range r.count { // modified Gram–Schmidt
		d.r[j] = floats.Dot(d.q, r.all[j].q)
		floats.AddScaled(d.q, -d.r[j], r.all[j].q)
	}
	length := vector.Length(d.q)
	if !(length > dependent*vector.Length(d.r[:r.count])) || !vector.IsFinite(length) {
		return false
	}
	floats.Scale(1/length, d.q)
	d.r[r.count] = length
	r.count++
	return true
}

// addSolution adds Z·R⁻¹ times the amounts to dst.
func (r *Recycler) addSolution(dst []float64) {
	for j := r.count - 1; j >= 0; j-- {
		d := &r.all[j]
		weight := d.amount / d.r[j]
		for i := range j {
			r.all[i].amount -= weight * d.r[i]
		}
		floats.AddScaled(dst, weight, d.z)
	}
}
