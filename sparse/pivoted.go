package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/pivoting"
)

// ErrTooManyDelays is wrapped by the error of a [PivotedLDL] whose delayed pivots have
// taken eight times the planned factor or twenty times the planned work, plus an allowance that
// lets any matrix of a few thousand rows through.
var ErrTooManyDelays = pivoting.ErrTooManyDelays

// PivotedLDL is a factorisation P·A·Pᵀ = L·D·Lᵀ of any symmetric matrix, singular ones included.
// D has blocks of order 1 and 2, and P departs from the analysis wherever stability requires.
// It is slower than [LDL], and works best once A is scaled so that the largest entry
// in each row is about 1. Use one PivotedLDL per goroutine.
type PivotedLDL struct {
	// Threshold is the relative pivot tolerance u, from 1e-8 to 0.5, and at first 0.01. No entry of L
	// exceeds about 1/u. A larger one is more accurate, but delays more pivots and so fills more.
	Threshold float64
	// Reserve, if set, is called before the factor grows, with the further bytes that it may
	// take. An error from it ends the factorisation, and is wrapped in Factorize's.
	// Calls come one at a time, from any goroutine.
	Reserve func(bytes int64) error

	factor        *pivoting.Factor
	size, entries int
	counts        pivoting.Counts // of the last factorisation
	valid         bool
}

// NewPivotedLDL returns a factor that will use at most the given number of threads, or one for each
// processor if that is zero. Results are the same for any number. Its storage grows
// during Factorize, and is kept for the next.
func (s *Symbolic) NewPivotedLDL(threads int) *PivotedLDL {
	return &PivotedLDL{
		Threshold: 0.01,
		factor:    pivoting.New(s.plan, kernel.Best(), threadsOrAll(threads)),
		size:      len(s.plan.Perm), entries: len(s.plan.Sources),
	}
}

// Factorize takes the values of A in pattern order. A row that elimination reduces to rounding
// error counts in Inertia.Zero, and is no error. A value that is not finite is a [*PivotError].
// After an error, f may be factorised again but not solved with.
func (f *PivotedLDL) Factorize(ctx context.Context, values []float64) (Inertia, error) {
	f.valid = false
	if len(values) != f.entries {
		return Inertia{}, fmt.Errorf("sparse: %d values for a pattern of %d entries; give one for each", len(values), f.entries)
	}
	if !(f.Threshold >= 1e-8 && f.Threshold <= 0.5) {
		return Inertia{}, fmt.Errorf("sparse: the pivot threshold is %g; it must be from 1e-8 to 0.5", f.Threshold)
	}
	counts, err := f.factor.Factorize(ctx, values, f.Threshold, f.Reserve)
	if bad, ok := errors.AsType[*pivoting.NotFiniteError](err); ok {
		return Inertia{}, &PivotError{Column: bad.Column, Pivot: bad.Value}
	}
	if err != nil {
		return Inertia{}, fmt.Errorf("sparse: %w", err)
	}
	f.valid, f.counts = true, counts
	return Inertia{Positive: f.size - counts.Negative - counts.Zero, Negative: counts.Negative, Zero: counts.Zero}, nil
}

// Flops is the number of floating-point operations that the last successful Factorize took.
// Delayed pivots can make that far more than [Symbolic.Flops].
func (f *PivotedLDL) Flops() float64 { return float64(f.counts.Flops) }

// Solve overwrites x with a solution of A·y = x, in which each row counted in Inertia.Zero has a zero.
// It fills x with NaN if x is too short or the last Factorize did not succeed.
func (f *PivotedLDL) Solve(x []float64) {
	if !f.valid || len(x) < f.size {
		for i := range x {
			x[i] = math.NaN()
		}
		return
	}
	f.factor.Solve(x)
}
