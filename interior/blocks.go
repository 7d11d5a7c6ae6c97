package interior

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// KKTBlocks states the matrix of a KKT system: see KKT.
type KKTBlocks struct {
	A sparse.Matrix // the upper triangle of a symmetric n×n matrix
	B sparse.Matrix // n×m; may be left zero if m = 0
	D []float64     // length m and non-negative, or nil for zero
}

// KKTResult holds the solution of a KKT system for each right-hand side.
type KKTResult struct {
	Inner     InnerName
	Solutions []KKTSolution
	Converged bool            // every residual is at most Options.Tol times the norm of its right-hand side
	Inertia   *sparse.Inertia // nil if the inner solver does not reveal it
}

// KKTSolution answers one right-hand side.
type KKTSolution struct {
	Step         []float64 // length n+m
	ResidualNorm float64   // ‖K·Step − rhs‖₂
	Iterations   int
}

// KKTProgress reports one inner iteration.
type KKTProgress struct {
	RightHandSide int // from 0
	Iteration     int // from 1
	ResidualNorm  float64
}

// SolveKKT solves one KKT system for each right-hand side of length n+m, with the
// inner solver that opts names. It reports each inner iteration to progress, if that is not nil.
// Missing the tolerance is a result; the end of ctx or of Options.MaxCPUTime is an error.
func SolveKKT(ctx context.Context, blocks KKTBlocks, rhs [][]float64, opts Options, progress func(KKTProgress)) (KKTResult, error) {
	opts, err := opts.resolved()
	if err != nil {
		return KKTResult{}, err
	}
	k, err := blocks.assemble(rhs, opts.Threads)
	if err != nil {
		return KKTResult{}, err
	}
	ctx, cancel := opts.limitTime(ctx)
	defer cancel()
	if opts.Inner == InnerAuto {
		opts.Inner = InnerDirect // which also gives the inertia
	}
	config := opts.innerConfig()
	config.ExactInertia = true
	solver, err := opts.innerKind().Build(ctx, k, config)
	if err != nil {
		return KKTResult{}, err
	}
	if _, err := solver.Update(ctx); err != nil {
		return KKTResult{}, err
	}
	result := KKTResult{Inner: InnerName(solver.Name()), Converged: true}
	for index, b := range rhs {
		x, iterations, tol := make([]float64, k.Cols), 0, opts.Tol*vector.Length(b)
		_, err := solver.Solve(ctx, x, b, tol, func(residual float64) {
			if iterations++; progress != nil {
				progress(KKTProgress{index, iterations, residual})
			}
		})
		if err != nil {
			return KKTResult{}, err
		}
		residual := k.Residual(make([]float64, k.Cols), x, b)
		result.Solutions = append(result.Solutions, KKTSolution{x, residual, iterations})
		result.Converged = result.Converged && residual <= tol
	}
	result.Inertia = inner.Inertia(solver)
	return result, nil
}

func (b KKTBlocks) assemble(rhs [][]float64, threads int) (*kkt.Matrix, error) {
	if b.A.Pattern == nil || b.A.Rows != b.A.Cols {
		return nil, &FieldError{"A", "is not square; give the upper triangle of an n×n matrix"}
	}
	n := b.A.Cols
	if b.B.Pattern == nil {
		b.B.Pattern = &sparse.Pattern{Rows: n, ColStart: []int32{0}}
	}
	if err := b.check(rhs); err != nil {
		return nil, err
	}
	var at sparse.Coordinates
	for j := range n {
		for _, i := range b.A.RowIndex[b.A.ColStart[j]:b.A.ColStart[j+1]] {
			if int(i) > j {
				return nil, &FieldError{"A", fmt.Sprintf("has an entry at (%d, %d); give the upper triangle only", i, j)}
			}
			at.Add(int(i), j)
		}
	}
	values := append(append([]float64(nil), b.A.Values...), b.B.Values...)
	for j := range b.B.Cols {
		for _, i := range b.B.RowIndex[b.B.ColStart[j]:b.B.ColStart[j+1]] {
			at.Add(int(i), n+j)
		}
	}
	order := n + b.B.Cols
	for j := range order {
		at.Add(j, j)
		values = append(values, 0)
	}
	pattern, slots, err := sparse.Compress(order, order, at)
	if err != nil {
		return nil, err
	}
	k := kkt.New(pattern, n, threads)
	k.Assemble(slots, values)
	for i, d := range b.D {
		if d < 0 {
			return nil, &FieldError{fmt.Sprintf("D[%d]", i), fmt.Sprintf("is %v; give a number that is not negative", d)}
		}
		*k.Diagonal(n + i) = -d
	}
	return k, nil
}

// checkColumns makes sure that a pattern can be walked.
func checkColumns(field string, p *sparse.Pattern) error {
	starts := p.ColStart
	if p.Cols < 0 || len(starts) != p.Cols+1 {
		return &FieldError{field + ".ColStart", fmt.Sprintf("has %d values; give %d for %d columns", len(starts), p.Cols+1, p.Cols)}
	}
	if starts[0] != 0 || int(starts[p.Cols]) != p.Len() || !slices.IsSorted(starts) {
		return &FieldError{field + ".ColStart", fmt.Sprintf("is out of order; let it rise from 0 to len(RowIndex), which is %d", p.Len())}
	}
	for k, i := range p.RowIndex {
		if i < 0 || int(i) >= p.Rows {
			return &FieldError{fmt.Sprintf("%s.RowIndex[%d]", field, k), fmt.Sprintf("is %d; give a row from 0 to %d", i, p.Rows-1)}
		}
	}
	return nil
}

func (b KKTBlocks) check(rhs [][]float64) error {
	n, m := b.A.Cols, b.B.Cols
	if b.B.Rows != n {
		return &FieldError{"B", fmt.Sprintf("has %d rows; give %d, as A has", b.B.Rows, n)}
	}
	if err := cmp.Or(checkColumns("A", b.A.Pattern), checkColumns("B", b.B.Pattern)); err != nil {
		return err
	}
	vectors := []array{
		{"A.Values", b.A.Values, b.A.Len(), false, 0}, {"B.Values", b.B.Values, b.B.Len(), false, 0}, {"D", b.D, m, true, 0},
	}
	for index, values := range rhs {
		vectors = append(vectors, array{fmt.Sprintf("rhs[%d]", index), values, n + m, false, 0})
	}
	for _, v := range vectors {
		if err := v.check(); err != nil {
			return err
		}
	}
	return nil
}
