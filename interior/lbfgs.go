package interior

import (
	"math"

	"github.com/saddle/saddle/sparse"
)

// lbfgsPairs is how many steps the approximation remembers.
const lbfgsPairs = 10

// lbfgs approximates the Lagrangian's Hessian by γI + UUᵀ − VVᵀ, the unrolled
// form of limited-memory BFGS (Nocedal and Wright, procedure 7.6).
//
// The dense product is never formed. V borders A as extra variables with a unit
// diagonal and U borders B as extra rows with D = 1: eliminating them gives the
// approximation, so every inner solver takes it as an ordinary KKT matrix.
type lbfgs struct {
	steps, changes [][]float64 // s and y, oldest first
	u, v           [][]float64
	gamma          float64
	step, change   []float64 // room for the next pair
	product        []float64
}

func newLBFGS(n int) *lbfgs {
	l := &lbfgs{gamma: 1, step: make([]float64, n), change: make([]float64, n), product: make([]float64, n)}
	for range lbfgsPairs {
		l.u, l.v = append(l.u, make([]float64, n)), append(l.v, make([]float64, n))
	}
	return l
}

// border is the pattern of U and of V. It has no columns if l is nil.
func (l *lbfgs) border(n int) *sparse.Pattern {
	p := &sparse.Pattern{Rows: n, ColStart: []int32{0}}
	for l != nil && p.Cols < lbfgsPairs {
		for i := range int32(n) {
			p.RowIndex = append(p.RowIndex, i)
		}
		p.Cols++
		p.ColStart = append(p.ColStart, int32(len(p.RowIndex)))
	}
	return p
}

// write puts the approximation into the columns of k that it owns.
func (l *lbfgs) write(k *KKT) {
	n := len(l.step)
	fill(k.Values[:n], l.gamma)
	for i := range lbfgsPairs {
		v, u := n+i, k.Cols-lbfgsPairs+i
		copy(k.Values[k.ColStart[v]:], l.v[i])
		copy(k.Values[k.ColStart[u]:], l.u[i])
		*k.diagonal(v), *k.diagonal(u) = 1, -1
	}
}

// learn takes in the step between two points, with the multipliers of the second.
func (l *lbfgs) learn(from, to *point) {
	s, y := l.step, l.change
	addScaled(s, to.x, -1, from.x)
	addScaled(y, to.gradient, -1, from.gradient)
	to.gradients.MulVec(l.product, to.y)
	addScaled(y, y, -1, l.product)
	from.gradients.MulVec(l.product, to.y)
	addScaled(y, y, 1, l.product)

	// Powell's damping keeps the approximation positive definite.
	l.multiply(l.product, s, len(l.steps))
	sBs, sy := dot(s, l.product), dot(s, y)
	if sy < 1e-8*norm2(s)*norm2(y) || sy <= 0 {
		share := 0.8 * sBs / (sBs - sy)
		for j := range y {
			y[j] = share*y[j] + (1-share)*l.product[j]
		}
		sy = dot(s, y)
	}
	if sy > 0 && isFinite(sy) {
		l.gamma = min(max(sy/dot(s, s), 1e-12), 1e12)
		l.remember()
		l.unroll()
	}
}

func (l *lbfgs) remember() {
	l.steps, l.changes = append(l.steps, l.step), append(l.changes, l.change)
	if len(l.steps) <= lbfgsPairs {
		l.step, l.change = make([]float64, len(l.step)), make([]float64, len(l.step))
		return
	}
	l.step, l.change = l.steps[0], l.changes[0]
	l.steps, l.changes = append(l.steps[:0], l.steps[1:]...), append(l.changes[:0], l.changes[1:]...)
}

func (l *lbfgs) unroll() {
	for i, s := range l.steps {
		u, v := l.u[i], l.v[i]
		l.multiply(v, s, i)
		sBs := dot(s, v)
		if !(sBs > 0) { // lost to rounding
			clear(u)
			clear(v)
			continue
		}
		toU, toV := 1/math.Sqrt(dot(s, l.changes[i])), 1/math.Sqrt(sBs)
		for j, y := range l.changes[i] {
			u[j], v[j] = toU*y, toV*v[j]
		}
	}
}

// multiply sets dst to the product of s with the approximation from the oldest pairs.
func (l *lbfgs) multiply(dst, s []float64, pairs int) {
	for j := range dst {
		dst[j] = l.gamma * s[j]
	}
	for i := range pairs {
		addScaled(dst, dst, dot(l.u[i], s), l.u[i])
		addScaled(dst, dst, -dot(l.v[i], s), l.v[i])
	}
}
