package kkt

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/team"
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
	cancelled     = 0.01  // and below which Gram–Schmidt is repeated
	block         = 2048  // entries of a vector that stay in the cache while Q passes by
)

// Recycler is a GMRES that keeps its directions from one right-hand side to the next, so a corrector starts
// from all that its predictor found. It is the adaptive simpler GMRES of Jiránek and Rozložník: −K·Z = Q·R.
type Recycler struct {
	k        *Matrix
	inverse  sparse.Operator
	reserve  func(bytes int64) error
	all      []direction             // that have been allocated
	count    int                     // of those in use
	amounts  [mostDirections]float64 // of each q in the right-hand side
	residual []float64
	zero     []float64
	products [][mostDirections]float64 // of each block of a vector with those of Q
}

type direction struct {
	z, q []float64
	r    [mostDirections]float64 // its column of R
}

// NewRecycler returns a solver under an approximate inverse of K, which asks reserve for each direction.
func NewRecycler(k *Matrix, inverse sparse.Operator, reserve func(bytes int64) error) *Recycler {
	return &Recycler{
		k: k, inverse: inverse, reserve: reserve, residual: make([]float64, k.Cols), zero: make([]float64, k.Cols),
		products: make([][mostDirections]float64, (k.Cols+block-1)/block),
	}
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
	norm, floor := vector.Length(rhs), 0.0
	for ; ; r.Forget() {
		before, inherited, wasRounding := norm, r.count, norm <= floor
		if err := r.cycle(ctx, max(tol, trustedFall*norm, floor/roundingUnits/roundingUnits), limit-steps, progress); err != nil {
			return false, steps, err
		}
		steps += r.count - inherited
		r.addSolution(dst)
		norm = r.k.Residual(r.residual, dst, rhs)
		if progress(norm); norm <= tol {
			return true, steps, nil
		}
		// The floor is a generous bound, so one more cycle tries to go well below it.
		floor = r.k.RoundingError(r.residual, dst, rhs)
		if wasRounding || steps >= limit || !vector.IsFinite(norm) || inherited == 0 && norm > stagnant*before {
			return norm <= floor, steps, nil
		}
		r.k.Residual(r.residual, dst, rhs)
	}
}

// cycle takes the directions out of the residual, and adds more. It reports every step but the last.
func (r *Recycler) cycle(ctx context.Context, target float64, limit int, progress func(float64)) error {
	clear(r.amounts[:])
	r.takeOut(r.residual, 0, &r.amounts)
	norm, source := vector.Length(r.residual), r.residual
	for step := 0; norm > target && step < limit && r.count < mostDirections; step++ {
		if step > 0 {
			progress(norm)
		}
		if err := r.makeRoom(ctx); err != nil || !r.extend(source) {
			return err
		}
		before := norm
		r.takeOut(r.residual, r.count-1, &r.amounts)
		if norm, source = vector.Length(r.residual), r.residual; norm > stagnant*before {
			source = r.all[r.count-1].q // the residual would give the same direction again
		}
	}
	return nil
}

// takeOut makes v orthogonal to the columns of Q from first on, and adds what it held of each to amounts.
func (r *Recycler) takeOut(v []float64, first int, amounts *[mostDirections]float64) {
	r.eachBlock(func(b, from, to int) {
		for j := first; j < r.count; j++ {
			r.products[b][j] = floats.Dot(v[from:to], r.all[j].q[from:to])
		}
	})
	var sums [mostDirections]float64
	for b := range r.products {
		floats.Add(sums[first:r.count], r.products[b][first:r.count])
	}
	r.eachBlock(func(_, from, to int) {
		for j := first; j < r.count; j++ {
			floats.AddScaled(v[from:to], -sums[j], r.all[j].q[from:to])
		}
	})
	floats.Add(amounts[:], sums[:])
}

func (r *Recycler) eachBlock(do func(b, from, to int)) {
	team.Split(team.Shares(r.k.threads, r.k.Cols), len(r.products), func(first, end int) {
		for b := first; b < end; b++ {
			do(b, b*block, min((b+1)*block, r.k.Cols))
		}
	})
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
	whole := r.k.Residual(d.q, d.z, r.zero)
	clear(d.r[:])
	r.takeOut(d.q, 0, &d.r)
	length := vector.Length(d.q)
	if length < cancelled*whole {
		r.takeOut(d.q, 0, &d.r)
		length = vector.Length(d.q)
	}
	if !(length > dependent*whole) || !vector.IsFinite(length) {
		return false
	}
	floats.Scale(1/length, d.q)
	d.r[r.count] = length
	r.count++
	return true
}

// addSolution takes Z·R⁻¹ times the amounts from dst.
func (r *Recycler) addSolution(dst []float64) {
	weights := r.amounts[:r.count]
	for j := r.count - 1; j >= 0; j-- {
		weights[j] /= r.all[j].r[j]
		floats.AddScaled(weights[:j], -weights[j], r.all[j].r[:j])
	}
	r.eachBlock(func(_, from, to int) {
		for j, weight := range weights {
			floats.AddScaled(dst[from:to], -weight, r.all[j].z[from:to])
		}
	})
}
