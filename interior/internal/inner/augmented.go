package inner

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

const (
	// sparseColumn is a length up to which no column of B counts as dense; beyond it, √n decides. Empirical.
	sparseColumn = 40
	// bytesPerFill is what an entry of B·Bᵀ takes in M and in its analysis. Empirical.
	bytesPerFill = 32
	// vanishingPivot is so small that only a pivot that is zero in effect is replaced.
	vanishingPivot = 1e-30
)

// augmented factorises M = A + B·W·Bᵀ, where W = 1/max(D, 1/χ) is χ in an equality row.
//
// A dense column of B would fill M, so it enters as a low-rank correction: it
// borders the sparse part, with −1/W on the diagonal.
type augmented struct {
	k      *kkt.Matrix
	config Config
	weight []float64 // W

	across acrossRows // the sparse columns of B, by rows
	dense  []int      // the other columns of k
	matrix sparse.Matrix

	symbolic *sparse.Symbolic
	cholesky *sparse.Cholesky
	ldl      *sparse.LDL                   // for a bordered or an indefinite M
	solver   interface{ Solve([]float64) } // the one that holds the current factor, or nil
	scratch  []float64
}

// acrossRows lists, for each variable, the entries of B in its row.
type acrossRows struct {
	start         []int32
	column, entry []int32 // a column of k, and an index into k.Values
}

func newAugmented(ctx context.Context, k *kkt.Matrix, config Config) (*augmented, error) {
	a := &augmented{k: k, config: config, weight: make([]float64, k.Cols-k.Variables)}
	a.splitColumns()
	pattern, err := a.layOut(ctx)
	if err != nil {
		return nil, err
	}
	if a.symbolic, err = config.analyze(ctx, pattern, nil); err != nil {
		return nil, err
	}
	a.matrix, a.scratch = sparse.NewMatrix(pattern), make([]float64, pattern.Cols)
	if len(a.dense) == 0 {
		a.cholesky = a.symbolic.NewCholesky(config.Threads)
	} else {
		a.ldl = a.symbolic.NewLDL(config.Threads)
	}
	return a, nil
}

func (a *augmented) splitColumns() {
	k := a.k
	longest := max(sparseColumn, int(math.Sqrt(float64(k.Variables))))
	var at sparse.Coordinates
	var entries []int32
	for j := k.Variables; j < k.Cols; j++ {
		rows, _ := k.OffDiagonal(j)
		if len(rows) > longest {
			a.dense = append(a.dense, j)
			continue
		}
		for e, i := range rows {
			at.Add(j, int(i))
			entries = append(entries, k.ColStart[j]+int32(e))
		}
	}
	transposed, slots, _ := sparse.Compress(k.Cols, k.Variables, at) // in range by construction
	a.across = acrossRows{transposed.ColStart, transposed.RowIndex, make([]int32, len(entries))}
	for e, slot := range slots {
		a.across.entry[slot] = entries[e]
	}
}

// eachColumn visits the upper triangle of the sparse part of M. The rows of a column come in any order.
func (a *augmented) eachColumn(ctx context.Context, visit func(rows []int32)) error {
	k := a.k
	var column []int32
	listedIn := make([]int, k.Variables)
	list := func(rows []int32, j int) {
		for _, i := range rows {
			if listedIn[i] <= j {
				listedIn[i], column = j+1, append(column, i)
			}
		}
	}
	for j := range k.Variables {
		if err := ctx.Err(); err != nil {
			return err
		}
		column = column[:0]
		list(k.RowIndex[k.ColStart[j]:k.ColStart[j+1]], j)
		for p := a.across.start[j]; p < a.across.start[j+1]; p++ {
			list(k.RowIndex[k.ColStart[a.across.column[p]]:a.across.entry[p]+1], j)
		}
		visit(column)
	}
	return nil
}

func (a *augmented) layOut(ctx context.Context) (*sparse.Pattern, error) {
	k, entries := a.k, 0
	if err := a.eachColumn(ctx, func(rows []int32) { entries += len(rows) }); err != nil {
		return nil, err
	}
	if fill := entries - int(k.ColStart[k.Variables]); fill > 0 && a.config.Reserve != nil {
		if err := a.config.Reserve(bytesPerFill * int64(fill)); err != nil {
			return nil, err
		}
	}
	pattern := &sparse.Pattern{Rows: k.Variables, Cols: k.Variables, ColStart: make([]int32, 1, k.Variables+1), RowIndex: make([]int32, 0, entries)}
	err := a.eachColumn(ctx, func(rows []int32) {
		slices.Sort(rows)
		pattern.RowIndex = append(pattern.RowIndex, rows...)
		pattern.ColStart = append(pattern.ColStart, int32(pattern.Len()))
	})
	if err != nil {
		return nil, err
	}
	border := &sparse.Pattern{Rows: k.Variables, Cols: len(a.dense), ColStart: []int32{0}}
	for _, j := range a.dense {
		rows, _ := k.OffDiagonal(j)
		border.RowIndex = append(border.RowIndex, rows...)
		border.ColStart = append(border.ColStart, int32(border.Len()))
	}
	return kkt.AppendColumns(pattern, border)
}

// assemble forms M, with shift added to A's diagonal.
func (a *augmented) assemble(shift float64) {
	k, sum := a.k, a.scratch
	for i := range a.weight {
		a.weight[i] = 1 / vector.Larger(-*k.Diagonal(k.Variables + i), 1/a.config.Chi)
	}
	clear(sum)
	for j := range k.Variables {
		rows, values := k.Column(j)
		for e, i := range rows {
			sum[i] = values[e]
		}
		sum[j] += shift
		for p := a.across.start[j]; p < a.across.start[j+1]; p++ {
			column, entry := a.across.column[p], a.across.entry[p]
			factor := a.weight[int(column)-k.Variables] * k.Values[entry]
			for e := k.ColStart[column]; e <= entry; e++ {
				sum[k.RowIndex[e]] += factor * k.Values[e]
			}
		}
		rows, values = a.matrix.Column(j)
		for e, i := range rows {
			values[e], sum[i] = sum[i], 0
		}
	}
	for d, j := range a.dense {
		_, from := k.Column(j)
		_, to := a.matrix.Column(k.Variables + d)
		copy(to, from)
		to[len(to)-1] = -1 / a.weight[j-k.Variables]
	}
}

// factorize reports whether M, with shift added to A's diagonal, is positive definite.
func (a *augmented) factorize(ctx context.Context, shift float64) (definite bool, err error) {
	a.assemble(shift)
	a.solver = nil
	if len(a.dense) > 0 {
		inertia, err := a.factorizeIndefinite(ctx)
		return inertia.Positive == a.k.Variables && inertia.Zero == 0, err
	}
	if err = a.cholesky.Factorize(ctx, a.matrix.Values); err == nil {
		a.solver = a.cholesky
	}
	return err == nil, ignoreBreakdown(err)
}

func (a *augmented) factorizeIndefinite(ctx context.Context) (sparse.Inertia, error) {
	if a.ldl == nil {
		if a.config.Reserve != nil {
			if err := a.config.Reserve(a.symbolic.Bytes()); err != nil {
				return sparse.Inertia{}, err
			}
		}
		a.ldl = a.symbolic.NewLDL(a.config.Threads)
	}
	inertia, err := a.ldl.Factorize(ctx, a.matrix.Values,
		sparse.Regularization{Positive: a.k.Variables, Threshold: vanishingPivot, Replacement: 1 / a.config.Chi})
	if err == nil {
		a.solver = a.ldl
	}
	return inertia, ignoreBreakdown(err)
}

// solve overwrites x with M⁻¹x.
func (a *augmented) solve(x []float64) {
	if len(a.dense) == 0 {
		a.solver.Solve(x)
		return
	}
	clear(a.scratch[copy(a.scratch, x):])
	a.solver.Solve(a.scratch)
	copy(x, a.scratch)
}

// ignoreBreakdown drops the error of a factorisation that met a bad pivot, which is a finding and no fault.
func ignoreBreakdown(err error) error {
	if _, ok := errors.AsType[*sparse.PivotError](err); ok {
		return nil
	}
	return err
}
