package interior

import (
	"context"
	"math"

	"github.com/saddle/saddle/internal/method/nonmonotone"
)

// start puts the inner solve at the outer iterate.
func (r *restoration) start(ctx context.Context) error {
	a, from, v := r.inner, r.outer.cur, r.inner.cur
	f := r.outer.form
	mu := max(r.outer.barrier.mu, maxAbs(from.primal.rows), maxAbs(from.primal.sides))
	for j, x := range from.x {
		v.x[j], a.proximity[j] = x, 1/max(1, x*x)
	}
	r.relaxSprings(mu)
	springs := len(r.problem.springs)
	copy(v.s, from.s[:f.boundSides])
	copy(v.s[f.boundSides:], v.x[f.n:])
	copy(v.s[f.boundSides+springs:], from.s[f.boundSides:])
	for k, s := range v.s {
		v.w[k] = min(mu/s, elasticCost)
	}
	clear(v.y)
	if a.convex = f.user.Linear; a.convex {
		if err := r.startAfresh(ctx); err != nil {
			return err
		}
	}
	if defined, err := a.evaluate(ctx, v); !defined {
		return r.outer.lostDomain(err)
	}
	a.resetSafeguards(v)
	a.barrier.mu, a.detour, a.escapes = mu, nil, 0
	if !a.convex {
		a.barrier.holdForGood(mu)
	}
	a.window = nonmonotone.NewWindow(a.opts.Memory)
	a.best.forget()
	a.judge.start(v)
	a.record()
	r.origin = r.outer.k
	return nil
}

// startAfresh starts a linear restoration as any linear program, since the outer iterate has usually run far off.
func (r *restoration) startAfresh(ctx context.Context) error {
	a, v := r.inner, r.inner.cur
	if !r.outer.convex {
		return nil
	}
	clear(v.x)
	clear(a.proximity)
	if err := a.findDomain(ctx, v, coldPush); err != nil {
		return err
	}
	return a.startCentred(ctx, v, 1)
}

// relaxSprings sets the elastic variables to where the barrier is least for the outer x.
func (r *restoration) relaxSprings(mu float64) {
	f, from, v := r.outer.form, r.outer.cur, r.inner.cur
	excess := append([]float64(nil), from.primal.rows...)
	for k := f.boundSides; k < len(f.sides); k++ {
		excess[int(f.sides[k].body)-f.n] = f.sides[k].sign * from.primal.sides[k]
	}
	for k, s := range r.problem.springs {
		half, needed := mu/elasticCost, -s.sign*excess[s.row]
		if root := math.Hypot(half, needed); needed > 0 {
			v.x[f.n+k] = (half + needed + root) / 2
		} else {
			v.x[f.n+k] = (half + half*half/(root-needed)) / 2
		}
	}
}
