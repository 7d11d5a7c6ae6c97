package newton

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// jacobian is F′ at the current iterate, with its rows weighted: a matrix, or products by finite differences.
type jacobian struct {
	system  *evaluator
	matrix  sparse.Matrix // without a pattern if the solve is matrix-free
	slots   []int32
	weights []float64 // nil for none

	at      *point
	failure error // why a product was NaN
}

func newJacobian(system *evaluator) (*jacobian, error) {
	n := len(system.Start)
	if system.matrixFree() {
		return &jacobian{system: system}, nil
	}
	pattern, slots, err := sparse.Compress(n, n, system.Jacobian)
	if err != nil {
		return nil, err
	}
	return &jacobian{system: system, matrix: sparse.NewMatrix(pattern), slots: slots}, nil
}

func (j *jacobian) linearize(ctx context.Context, at *point) error {
	j.at, j.failure = at, nil
	if j.system.matrixFree() {
		return j.system.products.MoveTo(j.system.function(ctx), at.x, at.f)
	}
	j.weigh(j.weights)
	return nil
}

// weigh gives the rows new weights.
func (j *jacobian) weigh(weights []float64) {
	if j.weights = weights; j.system.matrixFree() {
		return
	}
	if j.matrix.Assemble(j.slots, j.at.jacobian); weights != nil {
		for k, i := range j.matrix.RowIndex {
			j.matrix.Values[k] *= weights[i]
		}
	}
}

// apply sets dst = F′·v.
func (j *jacobian) apply(dst, v []float64) {
	switch {
	case !j.system.matrixFree():
		j.matrix.MulVec(dst, v)
	case j.failure == nil:
		if j.failure = j.system.products.Apply(dst, v); j.weights != nil {
			floats.Mul(dst, j.weights)
		}
	default:
		dst[0] = math.NaN()
	}
}

// measure sets terms to Σⱼ|F′ᵢⱼ·xⱼ| and slopes to Σⱼ|F′ᵢⱼ| at the iterate x, without the weights.
func (j *jacobian) measure(terms, slopes, x []float64) error {
	if !j.system.matrixFree() {
		j.measureMatrix(terms, slopes, x)
		return nil
	}
	err := j.system.products.Terms(terms)
	floats.ScaleTo(slopes, 1/cmp.Or(vector.MaxAbs(x), 1), terms)
	return err
}

// measureMatrix is measure for any x.
func (j *jacobian) measureMatrix(terms, slopes, x []float64) {
	clear(terms)
	clear(slopes)
	entries := j.system.Jacobian
	for k, slope := range j.at.jacobian {
		i := entries.Row[k]
		terms[i] += math.Abs(slope * x[entries.Col[k]])
		slopes[i] += math.Abs(slope)
	}
}
