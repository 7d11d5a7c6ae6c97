package newton

import (
	"context"
	"math"

	"github.com/saddle/saddle/sparse"
)

// jacobian is F′ at the current iterate: a matrix, or products by finite differences.
type jacobian struct {
	system  *evaluator
	matrix  sparse.Matrix // without a pattern if the solve is matrix-free
	slots   []int32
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
	if j.system.matrixFree() {
		j.failure = nil
		return j.system.products.MoveTo(j.system.function(ctx), at.x, at.f)
	}
	j.matrix.Assemble(j.slots, at.jacobian)
	return nil
}

// apply sets dst = F′·v.
func (j *jacobian) apply(dst, v []float64) {
	switch {
	case !j.system.matrixFree():
		j.matrix.MulVec(dst, v)
	case j.failure == nil:
		j.failure = j.system.products.Apply(dst, v)
	default:
		dst[0] = math.NaN()
	}
}
