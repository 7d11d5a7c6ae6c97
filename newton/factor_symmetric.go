package newton

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/sparse"
)

var errUnfit = errors.New("newton: the matrix is far from symmetric, or needs pivoting")

// ldlFactor is a supernodal LDLᵀ of the matrix's symmetric part, which takes half
// the work of an LU. It is exact for a symmetric matrix that needs no
// pivoting, and preconditions well under mild convection or boundary rows.
// It promises nothing, so its solutions must be checked.
type ldlFactor struct {
	*linearProblem
	upper          sparse.Matrix // the entries that have a mirror image
	source, mirror []int32       // for each of them: its place in the matrix, and its image's
	symbolic       *sparse.Symbolic
	ldl            *sparse.LDL
	skewed         bool // the latest matrix was not symmetric
}

// newLDLFactor returns nil if too few entries have a mirror image.
func newLDLFactor(p *linearProblem) *ldlFactor {
	m, n := p.matrix, p.order
	indices := func() []int32 { return make([]int32, 0, (m.Len()+n)/2) }
	upper := &sparse.Pattern{Rows: n, Cols: n, ColStart: make([]int32, n+1), RowIndex: indices()}
	f := &ldlFactor{linearProblem: p, source: indices(), mirror: indices()}
	for j := range n {
		for k := m.ColStart[j]; k < m.ColStart[j+1] && int(m.RowIndex[k]) <= j; k++ {
			i := m.RowIndex[k]
			rows, _ := m.Column(int(i))
			if at, found := slices.BinarySearch(rows, int32(j)); found {
				upper.RowIndex, f.source, f.mirror = append(upper.RowIndex, i), append(f.source, k), append(f.mirror, m.ColStart[i]+int32(at))
			}
		}
		upper.ColStart[j+1] = int32(upper.Len())
	}
	const mirrored = 0.9
	if float64(2*upper.Len()-n) < mirrored*float64(m.Len()) {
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

// gather fills upper, and reports whether the skew part is small enough to leave to GMRES.
func (f *ldlFactor) gather() bool {
	const mostSkew = 0.02
	skew, size := 0.0, 0.0
	for k, source := range f.source {
		a, b := f.matrix.Values[source]/2, f.matrix.Values[f.mirror[k]]/2
		f.upper.Values[k] = a + b
		skew, size = skew+math.Abs(a-b), size+math.Abs(a+b)
	}
	f.skewed = skew > 0
	return skew <= mostSkew*size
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
