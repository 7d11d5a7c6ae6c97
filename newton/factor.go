package newton

import (
	"context"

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
		f.lu, err = sparse.NewLU(ctx, f.matrix, sparse.LUOptions{Drop: f.drop, Reserve: f.opts.Reserve, Threads: f.opts.Threads})
		if stop(); err != nil {
			return err
		}
	}
	defer timed(&f.tally.Timings.Factorization)()
	f.tally.Factorizations++
	return f.lu.Factorize(ctx, f.matrix.Values)
}

func (f *luFactor) solve(dst, rhs []float64) { f.lu.Solve(dst, rhs) }

func (f *luFactor) entries() int64 { return f.lu.Entries() / 2 }
