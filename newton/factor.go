package newton

import (
	"context"
	"errors"
	"slices"

	"github.com/saddle/saddle/sparse"
)

// factor is a factorisation of a linearProblem's matrix. It is analysed and allocated at first use.
type factor interface {
	// update takes in the matrix's new values.
	update(ctx context.Context) error
	solve(dst, rhs []float64)
	// entries counts those of the lower triangle.
	entries() int64
}

// luFactor is an LU with pivoting, incomplete if drop is positive.
type luFactor struct {
	*linearProblem
	drop float64
	lu   *sparse.LU
}

func (f *luFactor) update(ctx context.Context) (err error) {
	if f.lu == nil {
		stop := timed(&f.tally.Timings.Analysis)
		f.lu, err = sparse.NewLU(ctx, f.matrix, sparse.LUOptions{Drop: f.drop, Reserve: f.opts.Reserve})
		if stop(); err != nil {
			return err
		}
	}
	defer timed(&f.tally.Timings.Factorization)()
	f.tally.Factorizations++
	return f.lu.Factorize(ctx, f.matrix.Values)
}

func (f *luFactor) solve(dst, rhs []float64) { f.lu.Solve(dst, rhs) }

func (f *luFactor) entries() int64 { return int64(f.lu.Len() / 2) }

var errUnfit = errors.New("newton: the matrix is unsymmetric, or needs pivoting")

// ldlFactor is a supernodal LDLᵀ without pivoting. It is many times faster than LU, but
// needs symmetric values and may be unstable, so its solutions must be checked.
type ldlFactor struct {
	*linearProblem
	upper          sparse.Matrix
	source, mirror []int32 // for each entry of upper: its place in the matrix, and its mirror image's
	symbolic       *sparse.Symbolic
	ldl            *sparse.LDL
}

// newLDLFactor returns nil if the pattern is not symmetric.
func newLDLFactor(p *linearProblem) *ldlFactor {
	m, n := p.matrix, p.order
	upper := &sparse.Pattern{Rows: n, Cols: n, ColStart: make([]int32, n+1)}
	f, offDiagonal := &ldlFactor{linearProblem: p}, 0
	for j := range n {
		for k := m.ColStart[j]; k < m.ColStart[j+1] && int(m.RowIndex[k]) <= j; k++ {
			i := m.RowIndex[k]
			rows, _ := m.Column(int(i))
			at, found := slices.BinarySearch(rows, int32(j))
			if !found {
				return nil
			}
			if int(i) != j {
				offDiagonal++
			}
			upper.RowIndex, f.source, f.mirror = append(upper.RowIndex, i), append(f.source, k), append(f.mirror, m.ColStart[i]+int32(at))
		}
		upper.ColStart[j+1] = int32(upper.Len())
	}
	if upper.Len()+offDiagonal != m.Len() {
		return nil
	}
	f.upper = sparse.NewMatrix(upper)
	return f
}

func (f *ldlFactor) update(ctx context.Context) error {
	if !f.gather() {
		return errUnfit
	}
	if f.ldl == nil {
		if err := f.analyze(ctx); err != nil {
			return err
		}
	}
	defer timed(&f.tally.Timings.Factorization)()
	f.tally.Factorizations++
	_, err := f.ldl.Factorize(ctx, f.upper.Values, sparse.Regularization{})
	if pivot := (*sparse.PivotError)(nil); errors.As(err, &pivot) {
		return errUnfit
	}
	return err
}

// gather fills upper, and reports whether the values are symmetric to within the error of finite differences.
func (f *ldlFactor) gather() bool {
	const asymmetry = 1e-5
	for k, source := range f.source {
		a, b := f.matrix.Values[source], f.matrix.Values[f.mirror[k]]
		if a != b && (a-b)*(a-b) > asymmetry*asymmetry*a*a {
			return false
		}
		f.upper.Values[k] = a
	}
	return true
}

func (f *ldlFactor) analyze(ctx context.Context) (err error) {
	defer timed(&f.tally.Timings.Analysis)()
	const factorizations = 3 // few, as each serves for several steps
	f.symbolic, err = sparse.Analyze(ctx, f.upper.Pattern, sparse.AnalyzeOptions{Threads: f.opts.Threads, Factorizations: factorizations})
	if err == nil && f.opts.Reserve != nil {
		err = f.opts.Reserve(f.symbolic.Bytes())
	}
	if err == nil {
		f.ldl = f.symbolic.NewLDL(f.opts.Threads)
	}
	return err
}

func (f *ldlFactor) solve(dst, rhs []float64) {
	copy(dst, rhs)
	f.ldl.Solve(dst)
}

func (f *ldlFactor) entries() int64 { return f.symbolic.Entries() }
