package engine

import (
	"cmp"
	"context"
	"math"
	"slices"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/sparse"
)

// block checks a rows×cols matrix and returns it as triplets, which share its arrays.
func block(field string, m *pb.SparseMatrix, rows, cols int) (model.SparseMatrix, error) {
	c, err := coordinates(field, m, rows, cols)
	if err != nil {
		return model.SparseMatrix{}, err
	}
	return model.SparseMatrix{Coordinates: c, Values: m.GetValues()}, checkFinite(field+".values", m.GetValues(), c.Len(), false)
}

// pattern is block for a matrix without values.
func pattern(field string, m *pb.SparseMatrix, rows, cols int) (sparse.Coordinates, error) {
	if len(m.GetValues()) > 0 {
		return sparse.Coordinates{}, wire.Invalid(field+".values", "a pattern has no values; send them in each reply")
	}
	return coordinates(field, m, rows, cols)
}

func coordinates(field string, m *pb.SparseMatrix, rows, cols int) (c sparse.Coordinates, err error) {
	c = sparse.Coordinates{Row: m.GetRowIndices(), Col: m.GetColumnIndices()}
	if starts := m.GetColumnStarts(); len(starts) > 0 {
		if len(c.Col) > 0 {
			return c, wire.Invalid(field+".column_starts", "it cannot come with column_indices; give triplets or compressed columns, not both")
		}
		if c.Col, err = expandColumns(field+".column_starts", starts, cols, len(c.Row)); err != nil {
			return c, err
		}
	}
	return c, cmp.Or(
		checkLength(field+".column_indices", len(c.Col), len(c.Row), false),
		checkIndices(field+".row_indices", c.Row, rows, "rows"),
		checkIndices(field+".column_indices", c.Col, cols, "columns"),
	)
}

func expandColumns(field string, starts []int32, cols, entries int) ([]int32, error) {
	switch {
	case len(starts) != cols+1:
		return nil, wire.Invalid(field, "its length is %d, not %d; give one more than there are columns", len(starts), cols+1)
	case starts[0] != 0:
		return nil, wire.Invalid(wire.At(field, 0), "it is %d; the first column starts at 0", starts[0])
	case int(starts[cols]) != entries:
		return nil, wire.Invalid(wire.At(field, cols), "it is %d; the last must be the number of entries, %d", starts[cols], entries)
	}
	columns := make([]int32, 0, entries)
	for j, end := range starts[1:] {
		if end < starts[j] || int(end) > entries {
			return nil, wire.Invalid(wire.At(field, j+1), "it is %d; it must lie between the one before, %d, and the number of entries, %d", end, starts[j], entries)
		}
		for len(columns) < int(end) {
			columns = append(columns, int32(j))
		}
	}
	return columns, nil
}

func checkIndices(field string, indices []int32, count int, what string) error {
	if count == 0 && len(indices) > 0 {
		return wire.Invalid(wire.At(field, 0), "it is %d, but the problem states no %s; give their number and bounds, or leave the matrix out", indices[0], what)
	}
	if k := slices.IndexFunc(indices, func(i int32) bool { return i < 0 || int(i) >= count }); k >= 0 {
		return wire.Invalid(wire.At(field, k), "it is %d, but the matrix has %d %s; indices start at 0", indices[k], count, what)
	}
	return nil
}

func checkLength(field string, got, want int, optional bool) error {
	switch {
	case got == want || optional && got == 0:
		return nil
	case optional:
		return wire.Invalid(field, "its length is %d; give %d, or none", got, want)
	default:
		return wire.Invalid(field, "its length is %d; give %d", got, want)
	}
}

func checkFinite(field string, v []float64, length int, optional bool) error {
	if k := slices.IndexFunc(v, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }); k >= 0 {
		return wire.Invalid(wire.At(field, k), "it is %v; give a finite number", v[k])
	}
	return checkLength(field, len(v), length, optional)
}

// admit refuses sizes that a request merely claims, and reserves their workspace, before any of it is allocated.
func (e Engine) admit(ctx context.Context, variables, rows, entries int) error {
	err := cmp.Or(
		limit.Check(variables, e.Limits.Variables, limit.VariablesFlag, "the problem has %d variables"),
		limit.Check(rows, e.Limits.Rows, limit.RowsFlag, "the problem has %d rows"),
	)
	if err != nil {
		return err
	}
	return e.reserve(ctx, workspace(max(variables, 0)+rows, entries))
}

func (e Engine) checkEntries(field string, entries int) error {
	return limit.Check(entries, e.Limits.Entries, limit.EntriesFlag, field+" has %d entries")
}
