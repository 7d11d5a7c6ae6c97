package system

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
)

// All empirical.
const (
	// rowsDiagonal is A. The smaller it is, the less the matrix squares the condition of the rows.
	rowsDiagonal = 1e-4
	rowsTol      = 1e-12 // of the residuals
	usableTol    = 1e-4  // likewise, where rounding prevents that
	leastLeeway  = 1e-10 // of the largest
	leastLead    = 1e-30
)

// Rows solves the linearised rows alone, for the shortest step. It scales each variable by its size
// and each row by its largest term, so that neither the step nor its accuracy depends on units.
type Rows struct {
	// Set both before Factorize.
	Sizes  []float64 // of the variables; 0 holds one where it is
	Leeway []float64 // of the rows: their shares of a residual that damping leaves, or zeros for equal ones

	system  *System
	weights []float64 // of the rows
}

// NewRows returns the room to solve the rows with s, whose matrix it overwrites.
func NewRows(s *System) *Rows {
	f := s.form
	return &Rows{system: s, Sizes: make([]float64, f.N), Leeway: make([]float64, f.M), weights: make([]float64, f.M)}
}

// Factorize linearises the rows at p. A positive damping trades their residual for a shorter step (Levenberg and Marquardt).
func (r *Rows) Factorize(ctx context.Context, p *iterate.Point, damping float64) (kkt.Curvature, error) {
	s, k := r.system, r.system.matrix
	if s.form.M == s.form.N && damping == 0 {
		r.balance(p)
	}
	clear(k.Values)
	s.setGradients(p)
	r.scale()
	most := 0.0
	for i, weight := range r.weights {
		most = max(most, weight*r.Leeway[i])
	}
	s.setSimpleDiagonal(rowsDiagonal, func(i int) float64 {
		if most == 0 {
			return damping / rowsDiagonal
		}
		share := max(leastLeeway, r.weights[i]*r.Leeway[i]/most)
		return damping / rowsDiagonal * share * share
	})
	return s.Factorize(ctx, kkt.Shift{})
}

// balance raises each size until its variable leads some row. That changes no step of a square system, only its accuracy.
func (r *Rows) balance(p *iterate.Point) {
	leads := r.system.scratch[:len(r.Sizes)]
	clear(leads)
	for i := range r.weights {
		variables, slopes := p.Gradients.Column(i)
		largest := math.SmallestNonzeroFloat64
		for e, j := range variables {
			largest = vector.Larger(largest, math.Abs(slopes[e])*r.Sizes[j])
		}
		for e, j := range variables {
			leads[j] = vector.Larger(leads[j], math.Abs(slopes[e])*r.Sizes[j]/largest)
		}
	}
	for j, lead := range leads {
		if lead > leastLead {
			r.Sizes[j] /= lead
		}
	}
}

func (r *Rows) scale() {
	k := r.system.matrix
	for i := range r.weights {
		variables, slopes := k.OffDiagonal(k.Variables + i)
		for e, j := range variables {
			slopes[e] *= r.Sizes[j]
		}
		if r.weights[i] = 1 / vector.MaxAbs(slopes); !vector.IsFinite(r.weights[i]) {
			r.weights[i] = 1
		}
		for e := range slopes {
			slopes[e] *= r.weights[i]
		}
	}
}

// Norm is that of the residuals, as the last factorisation weighs them.
func (r *Rows) Norm(residuals []float64) float64 {
	sum := 0.0
	for i, weight := range r.weights {
		sum += weight * residuals[i] * weight * residuals[i]
	}
	return math.Sqrt(sum)
}

// Solve writes into dx the step that cancels the residuals. It returns the step's length, relative to the sizes, or NaN if there is none.
func (r *Rows) Solve(ctx context.Context, dx, residuals []float64) (float64, error) {
	s := r.system
	clear(s.rhs)
	for i, weight := range r.weights {
		s.rhs[s.matrix.Variables+i] = -weight * residuals[i]
	}
	norm := vector.Length(s.rhs)
	curvature, err := s.solveReduced(ctx, rowsTol*norm)
	if err != nil || curvature.Faulty() && !(s.last.residual <= usableTol*norm) {
		return math.NaN(), err
	}
	for j, size := range r.Sizes {
		dx[j] = size * s.last.values[j]
	}
	return vector.Length(s.last.values[:len(dx)]), nil
}
