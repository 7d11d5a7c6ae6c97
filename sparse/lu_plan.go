package sparse

import (
	"context"
	"math"

	"github.com/saddle/saddle/sparse/internal/match"
	"github.com/saddle/saddle/sparse/internal/order"
)

// luPlan is the sequence of pivots that an LU follows where stability allows.
type luPlan struct {
	columns []int32 // by step: the column of A
	labels  []int32 // by row of A: the step at which it should be the pivot
	entries int     // of L, and of U, if the plan holds
}

// planLU puts large entries on the diagonal, then orders the result as if it were symmetric.
func planLU(ctx context.Context, m Matrix, rowScale []float64) (luPlan, error) {
	rowOf, err := diagonalRows(ctx, m, rowScale)
	if err != nil {
		return luPlan{}, err
	}
	n := m.Cols
	columnOf := make([]int32, n)
	for j, i := range rowOf {
		columnOf[i] = int32(j)
	}
	var edges Coordinates
	for j := range n {
		rows, _ := m.Column(j)
		for _, i := range rows {
			if k := int(columnOf[i]); k != j {
				edges.Add(k, j)
				edges.Add(j, k)
			}
		}
	}
	graph, _, err := Compress(n, n, edges)
	if err != nil {
		return luPlan{}, err
	}
	plan := luPlan{labels: make([]int32, n), entries: m.Len()}
	if plan.columns, err = order.MinimumDegree(ctx, order.Graph{Start: graph.ColStart, Adjacent: graph.RowIndex}); err != nil {
		return luPlan{}, err
	}
	for k, j := range plan.columns {
		plan.labels[rowOf[j]] = int32(k)
	}
	return plan, nil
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
