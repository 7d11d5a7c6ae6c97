package sparse

import (
	"context"
	"fmt"
	"math"

	"github.com/saddle/saddle/sparse/internal/frontal"
	"github.com/saddle/saddle/sparse/internal/kernel"
)

// Inertia counts the eigenvalues of a symmetric matrix by sign.
type Inertia struct{ Positive, Negative, Zero int }

// Regularization says how [LDL.Factorize] replaces small pivots. The zero value replaces none.
type Regularization struct {
	// Positive is the number of leading columns whose pivots are expected
	// to be positive. The rest are expected to be negative.
	Positive int
	// A pivot d with |d| ≤ Threshold becomes ±Replacement, by its expected sign,
	// and counts in Inertia.Zero only. If Replacement is zero it is an error.
	Threshold, Replacement float64
}

// PivotError reports the pivot at which a factorisation stopped.
type PivotError struct {
	Column int // in the caller's numbering, not the permuted one
	Pivot  float64

	definite bool
}

func (e *PivotError) Error() string {
	switch {
	case math.IsNaN(e.Pivot) || math.IsInf(e.Pivot, 0):
		return fmt.Sprintf("sparse: pivot %g at column %d; check that every value is finite, and scale the matrix", e.Pivot, e.Column)
	case e.definite:
		return fmt.Sprintf("sparse: matrix is not positive definite: pivot %.3g at column %d; "+
			"add a diagonal shift, or use LDL if it is quasidefinite", e.Pivot, e.Column)
	default:
		return fmt.Sprintf("sparse: pivot %.3g at column %d is too small; the matrix is singular or needs another "+
			"pivot order, so regularise it or pair the column with another", e.Pivot, e.Column)
	}
}

// static is what the factorisations with a fixed pivot order share.
type static struct {
	factor        *frontal.Factor
	size, entries int
	valid         bool
}

func (s *Symbolic) newStatic(threads int) static {
	return static{
		factor: frontal.New(s.plan, kernel.Best(), threadsOrAll(threads)),
		size:   len(s.plan.Perm), entries: len(s.plan.Sources),
	}
}

func (f *static) factorize(ctx context.Context, values []float64, rule frontal.Rule) (Inertia, error) {
	f.valid = false
	if len(values) != f.entries {
		return Inertia{}, fmt.Errorf("sparse: %d values for a pattern of %d entries; give one for each", len(values), f.entries)
	}
	outcome, err := f.factor.Factorize(ctx, values, rule)
	if err != nil {
		return Inertia{}, fmt.Errorf("sparse: %w", err)
	}
	if outcome.Refused {
		return Inertia{}, &PivotError{Column: outcome.Column, Pivot: outcome.Pivot, definite: rule.Definite}
	}
	f.valid = true
	return Inertia{Positive: f.size - outcome.Negative - outcome.Replaced, Negative: outcome.Negative, Zero: outcome.Replaced}, nil
}

func (f *static) solve(x []float64) {
	if !f.valid || len(x) < f.size {
		for i := range x {
			x[i] = math.NaN()
		}
		return
	}
	f.factor.Solve(x)
}

// LDL is a factorisation P·A·Pᵀ = L·D·Lᵀ with D diagonal and P fixed by the
// analysis. It exists for every P if A is quasidefinite. Use one LDL per goroutine.
type LDL struct {
	// SinglePrecision has Factorize take its large products in single precision, which saves
	// time on a 3-D mesh. Scale A to entries near 1 first, refine each solution, and doubt the inertia.
	SinglePrecision bool

	static
	refiner
}

// NewLDL allocates a factor and all its scratch. It will use at most the given number
// of threads, or one for each processor if that is zero. Results are the same for any number.
func (s *Symbolic) NewLDL(threads int) *LDL { return &LDL{static: s.newStatic(threads)} }

// Factorize takes the values of A in pattern order, and on one thread does not allocate.
// A pivot that is not finite, or is too small and not replaced, is a [*PivotError].
// After an error, f may be factorised again but not solved with.
func (f *LDL) Factorize(ctx context.Context, values []float64, reg Regularization) (Inertia, error) {
	if !(reg.Threshold >= 0 && reg.Replacement >= 0 && reg.Replacement <= math.MaxFloat64) {
		f.valid = false
		return Inertia{}, fmt.Errorf("sparse: regularisation has threshold %g and replacement %g; both must be finite and at least 0",
			reg.Threshold, reg.Replacement)
	}
	return f.factorize(ctx, values, frontal.Rule{
		Positive: reg.Positive, Threshold: reg.Threshold, Replacement: reg.Replacement, Single: f.SinglePrecision,
	})
}

// Solve overwrites x with A⁻¹·x. It fills x with NaN if x is too short or the last Factorize did not succeed.
func (f *LDL) Solve(x []float64) { f.solve(x) }

// Cholesky is a factorisation of a positive definite matrix, kept in the form
// without square roots, P·A·Pᵀ = L·D·Lᵀ with D > 0. Use one Cholesky per goroutine.
type Cholesky struct{ static }

// NewCholesky is like [Symbolic.NewLDL].
func (s *Symbolic) NewCholesky(threads int) *Cholesky { return &Cholesky{s.newStatic(threads)} }

// Factorize takes the values of A in pattern order, and on one thread does not allocate.
// It stops at the first pivot that is not positive and finite, with a [*PivotError].
// After an error, f may be factorised again but not solved with.
func (f *Cholesky) Factorize(ctx context.Context, values []float64) error {
	_, err := f.factorize(ctx, values, frontal.Rule{Definite: true})
	return err
}

// Solve overwrites x with A⁻¹·x. It fills x with NaN if x is too short or the last Factorize did not succeed.
func (f *Cholesky) Solve(x []float64) { f.solve(x) }
