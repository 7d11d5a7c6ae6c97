package newton

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/nonmonotone"
)

const (
	// imbalance is the ratio of sizes from which a norm is taken to be blind to its small items. Empirical.
	imbalance = 1000
	// mostBalances keeps changes of the norm from going round in a circle.
	mostBalances = 30
)

// balance is the norm by which steps are judged. It is ‖F‖ until that stands in the way: a whole Newton step does not depend
// on the units of the rows, but shortening it does. From then on, each row is divided by the size of its terms.
type balance struct {
	weights []float64 // nil for ‖F‖ itself
	changes int
	window  *nonmonotone.Window
	scratch []float64
}

// norm returns that of the rows at p.
func (b *balance) norm(p *point) float64 {
	if b.weights == nil || math.IsNaN(p.norm) {
		return p.norm
	}
	return vector.Norm(b.weigh(b.scratch, p.f))
}

// weigh sets dst, which may be f, to the weighted rows.
func (b *balance) weigh(dst, f []float64) []float64 {
	if copy(dst, f); b.weights != nil {
		floats.Mul(dst, b.weights)
	}
	return dst
}

// rebalance gives the rows new weights if the norm is out of balance, and reports whether it did.
func (s *solver) rebalance() bool {
	b, at, sizes := &s.balance, s.current, s.rhs
	if b.changes == mostBalances || b.weights == nil && s.rowsLookAlike() {
		return false
	}
	s.rowSizes(sizes)
	if b.scratch == nil {
		b.scratch = make([]float64, len(sizes))
	}
	if spread(b.weigh(b.scratch, sizes)) <= imbalance {
		return false
	}
	if b.changes++; b.weights == nil {
		b.weights = make([]float64, len(sizes))
	}
	largest := floats.Max(sizes)
	for i, size := range sizes {
		b.weights[i] = powerOfTwoNear(1 / cmp.Or(size, largest))
	}
	s.jacobian.weigh(b.weights)
	b.window = nonmonotone.NewWindow(s.opts.Memory)
	s.forcing.term = s.opts.Eta
	s.guard.restart()
	if s.guard.remember(at, b); s.guard.marquardt != nil {
		s.guard.marquardt.damping = 0
	}
	return true
}

// rowsLookAlike reports whether the rows have slopes of one size, and ‖F‖ has room to fall. So it is with
// a differential equation whose solution is tiny in places, which weights would only rob of its symmetry.
func (s *solver) rowsLookAlike() bool {
	return spread(s.test.slopes) <= imbalance && s.current.norm > math.Sqrt(epsilon)*vector.Norm(s.test.terms)
}

// rowSizes sets dst to what each row may change by, as the variables move by their own size or by the last step.
func (s *solver) rowSizes(dst []float64) {
	at := s.current
	if s.system.matrixFree() {
		copy(dst, s.test.terms)
	} else {
		least := epsilon * vector.MaxAbs(at.x)
		for j, x := range at.x {
			s.trial.x[j] = max(cmp.Or(max(math.Abs(x), s.test.moves[j]), s.test.size(j, x)), least)
		}
		s.jacobian.measureMatrix(dst, s.test.slopes, s.trial.x)
	}
	for i, value := range at.f {
		dst[i] += math.Abs(value)
	}
}

// spread is the ratio of the largest item to the least that is not zero.
func spread(sizes []float64) float64 {
	least, largest := math.Inf(1), 0.0
	for _, size := range sizes {
		if size > 0 {
			least, largest = min(least, size), max(largest, size)
		}
	}
	return largest / least
}

// powerOfTwoNear returns a factor that rounds nothing, and does not overflow.
func powerOfTwoNear(factor float64) float64 {
	const widest = 0x1p900
	_, exponent := math.Frexp(min(max(factor, 1/widest), widest))
	return math.Ldexp(1, exponent)
}

// unweigh restates an iteration in terms of ‖F‖, which is what observers are promised.
// The linear residual keeps its ratio to the norm.
func (s *solver) unweigh(it *Iteration) {
	reference := s.window.Reference()
	it.Rule, it.InnerResidualNorm = RuleBalanced, it.InnerResidualNorm/it.ResidualNorm*s.current.norm
	it.ReferenceIndex, it.ReferenceNorm = reference.Index, reference.Norm
	it.ResidualNorm, it.NextResidualNorm = s.current.norm, s.trial.norm
}
