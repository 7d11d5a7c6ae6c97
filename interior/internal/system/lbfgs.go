package system

import (
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// lbfgsPairs is how many steps the approximation remembers. Empirical.
const lbfgsPairs = 10

const (
	dampingKeeps          = 0.8  // Powell's: Nocedal and Wright (18.15)
	leastCosine           = 1e-8 // between s and y, below which the pair is damped. Empirical
	leastGamma, mostGamma = 1e-12, 1e12
)

// lbfgs approximates the Lagrangian's Hessian by γI + UUᵀ − VVᵀ, the unrolled
// form of limited-memory BFGS (Nocedal and Wright, procedure 7.6).
//
// The dense product is never formed. V borders A as extra variables with a unit
// diagonal and U borders B as extra rows with D = 1: eliminating them gives the
// approximation, so every inner solver takes it as an ordinary KKT matrix.
type lbfgs struct {
	pairs          int         // that are remembered
	steps, changes [][]float64 // s and y, oldest first, then room for the next
	u, v           [][]float64
	gamma          float64
	product        []float64
}

func newLBFGS(n int) *lbfgs {
	vectors := func(count int) [][]float64 {
		all := make([][]float64, count)
		for i := range all {
			all[i] = make([]float64, n)
		}
		return all
	}
	return &lbfgs{
		steps: vectors(lbfgsPairs + 1), changes: vectors(lbfgsPairs + 1), u: vectors(lbfgsPairs), v: vectors(lbfgsPairs),
		gamma: 1, product: make([]float64, n),
	}
}

func (l *lbfgs) forget() {
	for i := range l.pairs {
		clear(l.u[i])
		clear(l.v[i])
	}
	l.pairs, l.gamma = 0, 1
}

// SecantEntries is about how many entries a secant Hessian in n variables adds to the matrix.
// The memory of as many entries also covers its vectors.
func SecantEntries(n int) int64 { return 2 * lbfgsPairs * int64(n) }

// lbfgsBorder is the pattern of U and of V.
func lbfgsBorder(n, pairs int) *sparse.Pattern {
	p := &sparse.Pattern{Rows: n, Cols: pairs, ColStart: []int32{0}}
	for range pairs {
		for i := range int32(n) {
			p.RowIndex = append(p.RowIndex, i)
		}
		p.ColStart = append(p.ColStart, int32(len(p.RowIndex)))
	}
	return p
}

// write puts the approximation into the columns of k that it owns.
func (l *lbfgs) write(k *kkt.Matrix) {
	n := len(l.product)
	vector.Fill(k.Values[:n], l.gamma)
	for i := range lbfgsPairs {
		v, u := n+i, k.Cols-lbfgsPairs+i
		copy(k.Values[k.ColStart[v]:], l.v[i])
		copy(k.Values[k.ColStart[u]:], l.u[i])
		*k.Diagonal(v), *k.Diagonal(u) = 1, -1
	}
}

// learn takes in the step between two points, with the multipliers of the second.
func (l *lbfgs) learn(from, to *iterate.Point) {
	s, y := l.steps[l.pairs], l.changes[l.pairs]
	vector.AddScaled(s, to.X, -1, from.X)
	vector.AddScaled(y, to.Gradient, -1, from.Gradient)
	to.Gradients.MulVec(l.product, to.Y)
	vector.AddScaled(y, y, -1, l.product)
	from.Gradients.MulVec(l.product, to.Y)
	vector.AddScaled(y, y, 1, l.product)

	// Powell's damping keeps the approximation positive definite.
	l.multiply(l.product, s, l.pairs)
	sBs, sy := vector.Dot(s, l.product), vector.Dot(s, y)
	if sy < leastCosine*vector.Length(s)*vector.Length(y) || sy <= 0 {
		share := dampingKeeps * sBs / (sBs - sy)
		for j := range y {
			y[j] = share*y[j] + (1-share)*l.product[j]
		}
		sy = vector.Dot(s, y)
	}
	if sy > 0 && vector.IsFinite(sy) {
		l.gamma = min(max(sy/vector.Dot(s, s), leastGamma), mostGamma)
		l.remember()
		l.unroll()
	}
}

// remember adds the next pair, and drops the oldest if need be.
func (l *lbfgs) remember() {
	if l.pairs < lbfgsPairs {
		l.pairs++
		return
	}
	for _, vectors := range [...][][]float64{l.steps, l.changes} {
		oldest := vectors[0]
		vectors[copy(vectors, vectors[1:])] = oldest
	}
}

func (l *lbfgs) unroll() {
	for i, s := range l.steps[:l.pairs] {
		u, v := l.u[i], l.v[i]
		l.multiply(v, s, i)
		sBs := vector.Dot(s, v)
		if !(sBs > 0) { // lost to rounding
			clear(u)
			clear(v)
			continue
		}
		toU, toV := 1/math.Sqrt(vector.Dot(s, l.changes[i])), 1/math.Sqrt(sBs)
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
		vector.AddScaled(dst, dst, vector.Dot(l.u[i], s), l.u[i])
		vector.AddScaled(dst, dst, -vector.Dot(l.v[i], s), l.v[i])
	}
}
