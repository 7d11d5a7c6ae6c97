package sparse

import (
	"context"
	"fmt"
	"math"

	"github.com/saddle/saddle/sparse/internal/frontal"
	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/order"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// supernodalFlops is the work for each entry of L from which dense kernels repay their plan. Empirical.
const supernodalFlops = 20

// folded is the pattern of B + Bᵀ, where row j of B is row rowOf[j] of A.
type folded struct {
	upper symbolic.Upper
	rowOf []int32
	slots []int32 // for each entry of A, its place in upper
}

func fold(a *Pattern, rowOf []int32) (folded, error) {
	columnOf := make([]int32, a.Cols)
	for j, i := range rowOf {
		columnOf[i] = int32(j)
	}
	at := Coordinates{Row: make([]int32, a.Len()), Col: make([]int32, a.Len())}
	for j := range int32(a.Cols) {
		for p := a.ColStart[j]; p < a.ColStart[j+1]; p++ {
			i := columnOf[a.RowIndex[p]]
			at.Row[p], at.Col[p] = min(i, j), max(i, j)
		}
	}
	upper, slots, err := Compress(a.Cols, a.Cols, at)
	if err != nil {
		return folded{}, err
	}
	if upper.Len() > (math.MaxInt32-a.Cols)/2 {
		return folded{}, fmt.Errorf("sparse: a matrix of %d columns and %d entries does not fit 32-bit indices", a.Cols, a.Len())
	}
	return folded{symbolic.Upper{ColStart: upper.ColStart, RowIndex: upper.RowIndex}, rowOf, slots}, nil
}

// mostlyMirrored reports whether at least half of B's entries off the diagonal have a mirror
// image. Then its factor is not much smaller than that of B + Bᵀ.
func (f folded) mostlyMirrored() bool {
	pairs := len(f.slots) - len(f.upper.RowIndex)
	return 2*2*pairs >= len(f.slots)-len(f.rowOf)
}

// supernodalLU takes the planned pivots as they come, which lets it use the dense kernels of [LDL].
type supernodalLU struct {
	plan   *symbolic.Plan
	rowOf  []int32
	slots  []int32   // for each entry of A, its place in values
	values []float64 // for each entry of the plan, that below the diagonal; then for each, that above
	factor *frontal.Unsymmetric
}

func planSupernodalLU(ctx context.Context, f folded, g order.Graph, tree *symbolic.Tree) (*supernodalLU, error) {
	plan, err := symbolic.NewPlan(ctx, f.upper, g, tree, nil)
	if err != nil {
		return nil, fmt.Errorf("sparse: %w", err)
	}
	return &supernodalLU{plan: plan, rowOf: f.rowOf, slots: f.slots}, nil
}

// bytes is the memory that allocate takes.
func (s *supernodalLU) bytes(threads int) int64 {
	return 2 * (frontal.Bytes(s.plan, threads) + 8*int64(len(s.plan.Sources)))
}

// allocate makes the factor, and sorts the entries of a into its triangles.
func (s *supernodalLU) allocate(a *Pattern, threads int) {
	s.values, s.factor = make([]float64, 2*len(s.plan.Sources)), frontal.NewUnsymmetric(s.plan, kernel.Best(), threads)
	stepOfRow := make([]int32, a.Rows)
	for j, i := range s.rowOf {
		stepOfRow[i] = s.plan.Inverse[j]
	}
	for j, step := range s.plan.Inverse {
		for p := a.ColStart[j]; p < a.ColStart[j+1]; p++ {
			if stepOfRow[a.RowIndex[p]] < step {
				s.slots[p] += int32(len(s.plan.Sources))
			}
		}
	}
}

// factorize reports whether the planned pivots were stable.
func (s *supernodalLU) factorize(ctx context.Context, a Matrix, rowScale []float64) (bool, error) {
	for p, slot := range s.slots {
		s.values[slot] = a.Values[p] * rowScale[a.RowIndex[p]]
	}
	half := len(s.values) / 2
	return s.factor.Factorize(ctx, s.values[:half], s.values[half:], 1/reuseThreshold)
}

// solve sets x, which is not rhs, to A⁻¹·rhs.
func (s *supernodalLU) solve(x, rhs, rowScale []float64) {
	for j, i := range s.rowOf {
		x[j] = rhs[i] * rowScale[i]
	}
	s.factor.Solve(x)
}
