package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/sparse/internal/match"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// luPlan is the sequence of pivots that an LU follows where stability allows.
type luPlan struct {
	columns []int32 // by step: the column of A
	labels  []int32 // by row of A: the step at which it should be the pivot
	entries int     // the room that L, and U, start with
}

// planLU puts large entries on the diagonal, then orders the result as if it were symmetric.
// It also plans a supernodal factor, if that will be the faster.
func planLU(ctx context.Context, m Matrix, rowScale []float64, opts LUOptions) (luPlan, *supernodalLU, error) {
	rowOf, err := diagonalRows(ctx, m, rowScale)
	if err != nil {
		return luPlan{}, nil, err
	}
	folded, err := fold(m.Pattern, rowOf)
	if err != nil {
		return luPlan{}, nil, err
	}
	// One scalar LU takes as long as dozens of L·D·Lᵀ, so a better ordering pays sooner. A supernodal one takes two.
	const scalarFactorizations, supernodalFactorizations = 40, 10
	analysis := AnalyzeOptions{Threads: threadsOrAll(opts.Threads), Factorizations: scalarFactorizations}
	if opts.Drop > 0 {
		analysis.Ordering = MinimumDegree
	} else if folded.mostlyMirrored() {
		analysis.Factorizations = supernodalFactorizations
	}
	graph := symbolic.Graph(folded.upper, nil)
	tree, err := orderGraph(ctx, graph, nil, analysis)
	if err != nil {
		return luPlan{}, nil, err
	}
	// A triangle may have far fewer entries than the symmetric bound; if it needs more, it grows.
	const usualFill, usualIncompleteFill = 15, 2
	bound, flops := tree.Size()
	plan := luPlan{columns: tree.Perm, labels: make([]int32, m.Cols), entries: int(min(bound, usualFill*int64(m.Len())))}
	for k, j := range plan.columns {
		plan.labels[rowOf[j]] = int32(k)
	}
	switch affordable := folded.mostlyMirrored() || int64(plan.entries) == bound; {
	case opts.Drop > 0:
		plan.entries = min(plan.entries, usualIncompleteFill*m.Len())
	case affordable && flops > supernodalFlops*float64(bound):
		supernodal, err := planSupernodalLU(ctx, folded, graph, tree)
		return plan, supernodal, err
	}
	return plan, nil, nil
}

// diagonalRows returns a row for each column: its own, if every diagonal entry would pass as a pivot.
func diagonalRows(ctx context.Context, m Matrix, rowScale []float64) ([]int32, error) {
	own := make([]int32, m.Cols)
	for j := range own {
		diagonal, largest := 0.0, 0.0
		rows, values := m.Column(j)
		for p, i := range rows {
			size := math.Abs(values[p]) * rowScale[i]
			if largest = max(largest, size); int(i) == j {
				diagonal = size
			}
		}
		const margin = 10 // elimination will wear the diagonal down
		if diagonal <= margin*pivotThreshold*largest {
			return match.Largest(ctx, m.ColStart, m.RowIndex, m.Values)
		}
		own[j] = int32(j)
	}
	return own, nil
}

// checkSquare reports the first way in which p is not a square Pattern.
func checkSquare(p *Pattern) error {
	switch {
	case p == nil:
		return errors.New("sparse: the pattern is nil; build one with Compress")
	case p.Rows != p.Cols || p.Cols < 0:
		return fmt.Errorf("sparse: the pattern is %d×%d; LU needs a square matrix", p.Rows, p.Cols)
	case len(p.ColStart) != p.Cols+1 || p.ColStart[0] != 0 || int(p.ColStart[p.Cols]) != p.Len() || !slices.IsSorted(p.ColStart):
		return fmt.Errorf("sparse: ColStart must rise from 0 to %d in %d entries; build the pattern with Compress", p.Len(), p.Cols+1)
	}
	for j := range p.Cols {
		previous := int32(-1)
		for _, i := range p.RowIndex[p.ColStart[j]:p.ColStart[j+1]] {
			if i <= previous || int(i) >= p.Rows {
				return fmt.Errorf("sparse: row %d of column %d is out of range or out of order; build the pattern with Compress", i, j)
			}
			previous = i
		}
	}
	return nil
}
