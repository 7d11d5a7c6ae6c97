package newton

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/difference"
	"github.com/saddle/saddle/sparse"
)

var errNoProduct = errors.New("newton: no finite difference exists")

// jacobian is F′ at the current iterate: a matrix, or products by finite differences.
type jacobian struct {
	system *evaluator
	matrix sparse.Matrix // without a pattern if the solve is matrix-free
	slots  []int32

	at       *point
	function difference.Function
	moved    []float64
	failure  error // why a product was NaN
}

func newJacobian(system *evaluator) (*jacobian, error) {
	n := len(system.Start)
	if system.matrixFree {
		return &jacobian{system: system, moved: make([]float64, n)}, nil
	}
	pattern, slots, err := sparse.Compress(n, n, system.Jacobian)
	if err != nil {
		return nil, err
	}
	return &jacobian{system: system, matrix: sparse.NewMatrix(pattern), slots: slots}, nil
}

func (j *jacobian) linearize(ctx context.Context, at *point) {
	if j.system.matrixFree {
		j.at, j.function, j.failure = at, j.system.function(ctx), nil
		return
	}
	j.matrix.Assemble(j.slots, at.jacobian)
}

// apply sets dst = F′·v.
func (j *jacobian) apply(dst, v []float64) {
	if !j.system.matrixFree {
		j.matrix.MulVec(dst, v)
		return
	}
	// The step moves the variables that v touches by a fixed share of their size.
	size, length := 0.0, vector.Norm(v)
	if length == 0 {
		clear(dst)
		return
	}
	for i, x := range j.at.x {
		size += max(1, math.Abs(x)) * math.Abs(v[i]) / length
	}
	h := float64(difference.FirstOrder) * size / length
	for _, h := range [...]float64{h, -h} {
		if j.failure != nil {
			break
		}
		floats.AddScaledTo(j.moved, j.at.x, h, v)
		if j.failure = j.function(dst, j.moved); vector.FirstNonFinite(dst) < 0 {
			floats.Sub(dst, j.at.f)
			floats.Scale(1/h, dst)
			return
		}
	}
	if dst[0] = math.NaN(); j.failure == nil {
		j.failure = errNoProduct
	}
}
