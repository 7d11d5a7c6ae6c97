package sparse

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
)

// GMRES is Saad's flexible GMRES, restarted and preconditioned on the right, for
// any square system. The preconditioner may differ from call to call. Under the
// factor of a nearby matrix, it is a sturdier form of iterative refinement.
//
// It allocates two vectors for each step of the longest cycle so far, and
// nothing else. Use one GMRES per goroutine.
type GMRES struct {
	restarter
	restart int
	steps   []arnoldiStep
	g       []float64 // ‖r‖·e₁, rotated
}

// arnoldiStep is column j of A·Z = V·H, with H rotated into a triangle.
type arnoldiStep struct {
	z        []float64 // v_j, preconditioned
	next     []float64 // v_{j+1}; v_0 is the residual, normalised in place
	h        []float64 // length j+1
	cos, sin float64
}

// NewGMRES returns a solver for systems of order n that restarts every restart iterations.
func NewGMRES(n, restart int) *GMRES {
	restart = max(1, min(restart, n))
	return &GMRES{restarter: newRestarter(n), restart: restart, g: make([]float64, restart+1)}
}

// Solve improves x, which holds the first guess, and never makes its residual
// larger. Missing the tolerance is not an error; the end of ctx is.
func (m *GMRES) Solve(ctx context.Context, x []float64, s LinearSystem) (Convergence, error) {
	return m.solve(ctx, x, s, m.cycle)
}

func (m *GMRES) cycle(ctx context.Context) error {
	floats.Scale(1/m.ResidualNorm, m.r)
	m.g[0] = m.ResidualNorm
	steps := 0
	for more := true; more && steps < m.restart && ctx.Err() == nil && m.extend(steps); {
		steps++
		more = m.record(math.Abs(m.g[steps]))
	}
	// Back substitution gives the y that minimises the residual; trial += Z·y.
	for j := steps - 1; j >= 0; j-- {
		step := &m.steps[j]
		y := m.g[j] / step.h[j]
		floats.AddScaled(m.g[:j], -y, step.h[:j])
		floats.AddScaled(m.trial, y, step.z)
	}
	return ctx.Err()
}

// extend takes step j. It reports false if the new direction is useless: not
// finite, or mapped by A into the span of the others.
func (m *GMRES) extend(j int) bool {
	if n := len(m.r); j == len(m.steps) {
		m.steps = append(m.steps, arnoldiStep{z: make([]float64, n), next: make([]float64, n), h: make([]float64, j+1)})
	}
	step := &m.steps[j]
	h, w := step.h, step.next
	m.system.precondition(step.z, m.basis(j))
	m.system.Apply(w, step.z)
	for i := range h { // modified Gram–Schmidt
		h[i] = floats.Dot(w, m.basis(i))
		floats.AddScaled(w, -h[i], m.basis(i))
	}
	below := vector.Norm(w)
	for i := range j {
		cos, sin := m.steps[i].cos, m.steps[i].sin
		h[i], h[i+1] = cos*h[i]+sin*h[i+1], cos*h[i+1]-sin*h[i]
	}
	const dependent = 1e-15
	diagonal := math.Hypot(h[j], below)
	if !(diagonal > dependent*vector.Norm(h)) || math.IsInf(diagonal, 0) {
		return false
	}
	step.cos, step.sin, h[j] = h[j]/diagonal, below/diagonal, diagonal
	m.g[j], m.g[j+1] = step.cos*m.g[j], -step.sin*m.g[j]
	if below > 0 {
		floats.Scale(1/below, w)
	}
	return true
}

func (m *GMRES) basis(j int) []float64 {
	if j == 0 {
		return m.r
	}
	return m.steps[j-1].next
}
