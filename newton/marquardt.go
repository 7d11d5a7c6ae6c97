package newton

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// regularizedStep seeks a Levenberg–Marquardt step that reduces ‖F‖, and reports
// whether there is one. With η̄ taken from its linear residual, it satisfies (7) and (8).
func (s *solver) regularizedStep(ctx context.Context, it *Iteration) (moved bool, err error) {
	const (
		attempts     = 60
		firstDamping = 1e-3  // as a share of the largest entry of F′
		leastDamping = 1e-14 // likewise
		negligible   = 1e-14 // a decrease, as a share of ‖F‖
	)
	if s.guard.marquardt == nil {
		if s.guard.marquardt, err = newMarquardt(s.jacobian.matrix, &s.opts, &s.tally); err != nil {
			return false, err
		}
	}
	m := s.guard.marquardt
	if m.damping == 0 {
		m.chooseUnits(func(j int) float64 { return s.test.size(j, s.current.x[j]) })
	}
	scale := m.load()
	if m.damping == 0 {
		m.damping = firstDamping * scale
	}
	it.Rule = RuleRegularized
	for attempt, growth := 0, 0.0; attempt < attempts && scale > 0; attempt++ {
		m.damping = max(m.damping, leastDamping*scale)
		if err := m.step(ctx, s.step, s.balance.weigh(s.rhs, s.current.f), it); err != nil {
			return false, err
		}
		predicted := it.ResidualNorm - it.InnerResidualNorm
		if math.Abs(predicted) <= negligible*it.ResidualNorm {
			if growth > 0 || m.damping <= leastDamping*scale {
				break
			}
			m.damping /= 100 // the damping may be hiding the small singular values of F′
			continue
		}
		sufficient := func(norm float64) bool { return predicted > 0 && it.ResidualNorm-norm >= s.opts.Beta*predicted }
		norm, err := s.try(ctx, 1, sufficient)
		if err != nil {
			return false, err
		}
		if sufficient(norm) {
			it.Forcing, it.Regularization = it.InnerResidualNorm/it.ReferenceNorm, m.damping*m.damping
			// Nielsen's rule: the better the prediction, the less damping next time.
			miss := 2*(it.ResidualNorm-norm)/predicted - 1
			m.damping *= math.Sqrt(max(0.1, 1-miss*miss*miss))
			return true, nil
		}
		growth = max(2, 1.5*growth)
		m.damping *= growth
		it.Backtracks++
	}
	return false, nil
}

// marquardt minimises ‖F + J·s‖² + μ²‖s‖², with s in units of its own, through
//
//	[ μI   J  ] [ r ]   [ −F ]
//	[ Jᵀ  −μI ] [ s ] = [  0 ]
//
// which, unlike JᵀJ + μ²I, keeps a dense row sparse and does not square the condition number.
type marquardt struct {
	damping          float64 // μ; 0 until the first step
	jacobian, matrix sparse.Matrix
	slots            []int32   // of J, then Jᵀ, then the diagonal
	units            []float64 // of the variables
	largest          float64   // of the entries of J, in those units
	inner            innerSolver
	rhs, solution    []float64
	random           *rand.Rand
}

func newMarquardt(jacobian sparse.Matrix, opts *Options, tally *Result) (*marquardt, error) {
	n := jacobian.Cols
	var entries sparse.Coordinates
	for j := range n {
		rows, _ := jacobian.Column(j)
		for _, i := range rows {
			entries.Add(int(i), n+j)
		}
	}
	entries.Row, entries.Col = append(entries.Row, entries.Col...), append(entries.Col, entries.Row...)
	for i := range 2 * n {
		entries.Add(i, i)
	}
	pattern, slots, err := sparse.Compress(2*n, 2*n, entries)
	if err != nil {
		return nil, err
	}
	matrix := sparse.NewMatrix(pattern)
	return &marquardt{
		jacobian: jacobian, matrix: matrix, slots: slots, rhs: make([]float64, 2*n), solution: make([]float64, 2*n),
		inner: newFastDirect(&linearProblem{order: 2 * n, matrix: matrix, apply: matrix.MulVec, opts: opts, tally: tally}),
		units: make([]float64, n), random: rand.New(rand.NewPCG(1, 1)),
	}, nil
}

// chooseUnits measures each variable by its size, if that evens out columns that are far from even.
func (m *marquardt) chooseUnits(size func(j int) float64) {
	n := len(m.units)
	plain, sized := m.rhs[:n], m.rhs[n:]
	for j := range n {
		_, values := m.jacobian.Column(j)
		m.units[j] = powerOfTwoNear(size(j))
		plain[j] = vector.MaxAbs(values)
		sized[j] = plain[j] * m.units[j]
	}
	if spread(plain) <= max(imbalance, spread(sized)) {
		vector.Fill(m.units, 1)
	}
}

// load takes in the Jacobian's new values, and returns the largest.
func (m *marquardt) load() float64 {
	m.largest = 0
	for j, unit := range m.units {
		for k := int(m.jacobian.ColStart[j]); k < int(m.jacobian.ColStart[j+1]); k++ {
			value := m.jacobian.Values[k] * unit
			m.matrix.Values[m.slots[k]], m.matrix.Values[m.slots[m.jacobian.Len()+k]] = value, value
			m.largest = max(m.largest, math.Abs(value))
		}
	}
	return m.largest
}

// step sets dst = s, and records ‖F + J·s‖ in it.
func (m *marquardt) step(ctx context.Context, dst, f []float64, it *Iteration) error {
	n := len(f)
	floats.ScaleTo(m.rhs[:n], -1, f)
	clear(m.rhs[n:])
	iterations, err := m.solve(ctx, dst, m.damping)
	residual := m.solution[:n]
	m.jacobian.MulVec(residual, dst)
	floats.Add(residual, f)
	it.InnerIterations, it.InnerResidualNorm = it.InnerIterations+iterations, vector.Norm(residual)
	return err
}

// weakDirection sets dst to a random vector times (JᵀJ + μ²I)⁻¹, for a small μ.
func (m *marquardt) weakDirection(ctx context.Context, dst []float64) error {
	const small = 1e-6
	n := len(dst)
	clear(m.rhs[:n])
	for j := range n {
		m.rhs[n+j] = m.random.NormFloat64()
	}
	damping := small * m.largest
	if damping == 0 {
		damping = 1
	}
	_, err := m.solve(ctx, dst, damping)
	return err
}

// solve sets dst to the lower half of the solution, or to zero if rounding has made the matrix singular.
func (m *marquardt) solve(ctx context.Context, dst []float64, damping float64) (iterations int, err error) {
	n, entries := len(dst), m.jacobian.Len()
	damping = min(damping, math.MaxFloat64)
	for i, diagonal := 0, m.slots[2*entries:]; i < n; i++ {
		m.matrix.Values[diagonal[i]], m.matrix.Values[diagonal[n+i]] = damping, -damping
	}
	reached, err := m.inner.solve(ctx, m.solution, m.rhs, 0)
	floats.MulTo(dst, m.solution[n:], m.units)
	if singular := (*sparse.SingularError)(nil); errors.As(err, &singular) {
		clear(dst)
		err = nil
	}
	return reached.Iterations, err
}
