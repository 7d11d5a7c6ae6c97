package sparse

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
)

// MINRES is the method of Paige and Saunders for symmetric systems, definite or
// not. Its preconditioner must be symmetric positive definite, and the same at
// every call. It minimises the residual in the preconditioner's norm, so the
// 2-norm, on which it stops, may rise on the way.
//
// It does not allocate. Use one MINRES per goroutine.
type MINRES struct {
	restarter
	q, qPrevious []float64 // Lanczos vectors, each times its β
	z, product   []float64 // q preconditioned, and scratch
	d, dPrevious []float64 // search directions
}

// NewMINRES returns a solver for systems of order n.
func NewMINRES(n int) *MINRES {
	m := &MINRES{restarter: newRestarter(n)}
	for _, v := range []*[]float64{&m.q, &m.qPrevious, &m.z, &m.product, &m.d, &m.dPrevious} {
		*v = make([]float64, n)
	}
	return m
}

// Solve improves x, which holds the first guess, and never makes its residual
// larger. Missing the tolerance is not an error; the end of ctx is, and so is a
// preconditioner that proves indefinite.
func (m *MINRES) Solve(ctx context.Context, x []float64, s LinearSystem) (Convergence, error) {
	return m.solve(ctx, x, s, m.cycle)
}

func (m *MINRES) cycle(ctx context.Context) error {
	copy(m.q, m.r)
	clear(m.qPrevious)
	clear(m.d)
	clear(m.dPrevious)
	beta, err := m.preconditionedNorm(m.z)
	// Reflections turn the Lanczos matrix into a triangle with diagonals γ, δ and ε.
	cos, sin, deltaBar, epsilon := -1.0, 0.0, 0.0, 0.0
	phiBar, betaPrevious := beta, beta
	for more := true; more && err == nil && beta > 0 && ctx.Err() == nil; {
		alpha := m.lanczos(beta, betaPrevious)
		betaPrevious = beta
		beta, err = m.preconditionedNorm(m.product)

		delta, gammaBar := cos*deltaBar+sin*alpha, sin*deltaBar-cos*alpha
		gamma := math.Hypot(gammaBar, beta)
		if err != nil || !(gamma > 0) {
			break
		}
		above := epsilon
		epsilon, deltaBar = sin*beta, -cos*beta
		cos, sin = gammaBar/gamma, beta/gamma
		phi := cos * phiBar
		phiBar *= sin

		for i, z := range m.z {
			d := (z - delta*m.d[i] - above*m.dPrevious[i]) / gamma
			m.dPrevious[i] = d
			m.trial[i] += phi * d
			m.r[i] = sin*sin*m.r[i] - phi/gamma*m.q[i] // the residual itself, at no product's cost
		}
		m.d, m.dPrevious, m.z, m.product = m.dPrevious, m.d, m.product, m.z
		more = m.record(vector.Norm(m.r))
	}
	if err != nil {
		return err
	}
	return ctx.Err()
}

// lanczos normalises z, moves q on to the next vector and returns α = zᵀ·A·z.
func (m *MINRES) lanczos(beta, betaPrevious float64) float64 {
	floats.Scale(1/beta, m.z)
	m.system.Apply(m.product, m.z)
	floats.AddScaled(m.product, -beta/betaPrevious, m.qPrevious)
	alpha := floats.Dot(m.z, m.product)
	floats.AddScaledTo(m.qPrevious, m.product, -alpha/beta, m.q)
	m.q, m.qPrevious = m.qPrevious, m.q
	return alpha
}

// preconditionedNorm sets dst to q preconditioned, and returns β = √(qᵀ·dst).
func (m *MINRES) preconditionedNorm(dst []float64) (float64, error) {
	m.system.precondition(dst, m.q)
	square := floats.Dot(m.q, dst)
	const noise = 1e-12
	if square < 0 && -square > noise*vector.Norm(m.q)*vector.Norm(dst) {
		return 0, fmt.Errorf("sparse: MINRES needs a positive definite preconditioner, but qᵀ·M·q = %.3g "+
			"at iteration %d; use GMRES", square, m.Iterations)
	}
	return math.Sqrt(max(square, 0)), nil
}
