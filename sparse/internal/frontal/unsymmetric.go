package frontal

import (
	"context"
	"math"

	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// Unsymmetric is a factorisation L·D·Uᵀ. Each triangle of a front goes through the
// steps of L·D·Lᵀ, but takes its products with the other: L with U·D, and U with L·D.
type Unsymmetric struct{ lower *Factor }

// NewUnsymmetric is like New, and takes twice the [Bytes] at most.
func NewUnsymmetric(p *symbolic.Plan, kernels kernel.Set, threads int) *Unsymmetric {
	lower := &Factor{plan: p, kernels: kernels, schedule: newSchedule(p, threads), inverse: make([]float64, len(p.Perm))}
	upper := &Factor{plan: p, kernels: kernels, schedule: lower.schedule, inverse: lower.inverse}
	lower.allocate()
	upper.allocate()
	lower.setMirror(upper)
	upper.setMirror(lower)
	lower.solver = newSolver(lower, threads)
	return &Unsymmetric{lower}
}

// Factorize takes two values for each entry of the plan's pattern: those below and above the diagonal
// of P·A·Pᵀ, of which only the first counts on it. It reports whether no pivot was zero and
// no entry of L is larger than limit, which is the test of threshold pivoting.
func (u *Unsymmetric) Factorize(ctx context.Context, below, above []float64, limit float64) (stable bool, err error) {
	u.lower.mirror.matrix = above
	outcome, err := u.lower.Factorize(ctx, below, Rule{})
	if err != nil || outcome.Refused {
		return false, err
	}
	for _, value := range u.lower.values {
		if !(math.Abs(value) <= limit) {
			return false, nil
		}
	}
	return true, nil
}

// Solve overwrites x with A⁻¹·x.
func (u *Unsymmetric) Solve(x []float64) { u.lower.Solve(x) }

// factorizeDiagonals is factorizeDiagonal for both triangles, and replaces no pivot.
func (ws *workspace) factorizeDiagonals(column int) bool {
	inverse := ws.inverseAt(column)
	lower, upper := ws.diagonalAt(column), ws.other.diagonalAt(column)
	k := kernel.Diagonals(lower, upper, inverse, tinyPivot)
	if k < len(inverse) {
		ws.refuse(ws.index, ws.front.First+int32(column*kernel.Lanes+k), lower.Tile[k*kernel.Lanes+k])
	}
	return k == len(inverse)
}

func (ws *workspace) diagonalAt(column int) kernel.Half {
	return kernel.Half{Tile: (*[kernel.Tile]float64)(ws.panelAt(column, column)), Scaled: (*[kernel.Tile]float64)(ws.scaledAt(column, column))}
}
