package sparse

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/base/vector"
)

// LU is a factorisation P·R·A·Q = L·U of a square matrix, complete or
// incomplete. R scales the rows, Q limits the fill, and P follows Q for as long
// as threshold pivoting allows. Use one LU per goroutine.
//
// A complete factor with much fill and a nearly symmetric pattern is supernodal: it runs on the
// dense kernels and threads of [LDL], many times faster. If a pivot of that fixed order fails
// the threshold, the LU goes on as a scalar one, which can exchange rows.
type LU struct {
	pattern *Pattern
	opts    LUOptions
	plan    luPlan

	supernodal *supernodalLU // or nil, and then the factor is in lower, upper and pivots
	spare      int64         // bytes that are reserved and not in use

	rowScale     []float64 // R, by row of A
	stepOfRow    []int32   // P
	lower, upper luColumns // without their diagonals
	pivots       []float64 // U's diagonal
	valid        bool      // the last factorisation succeeded

	work   []float64 // zero between calls of a scalar factor
	search luSearch
}

// LUOptions controls an LU. The zero value gives a complete factorisation.
type LUOptions struct {
	// Drop, if positive, makes the factorisation incomplete, for use as a preconditioner:
	// it drops the entries below this share of their column's largest, and never finds a
	// matrix singular. 1e-4 is a good start.
	Drop float64
	// Reserve, if set, is asked for the bytes of the factor before they are allocated,
	// and for more whenever pivoting makes it grow. An error from it is passed on.
	Reserve func(bytes int64) error
	// Threads is the most threads that are used. Zero: one for each processor. It never changes a result.
	Threads int
}

// SingularError reports a column for which an LU has no pivot.
type SingularError struct {
	Column int // in the caller's numbering
}

func (e *SingularError) Error() string {
	return fmt.Sprintf("sparse: matrix is singular: column %d is zero or depends on the others; "+
		"remove it, or add a diagonal shift", e.Column)
}

const (
	// pivotThreshold is the share of its column's largest entry that the planned pivot must have.
	pivotThreshold = 0.01
	// reuseThreshold is the same for a pivot kept from the last factorisation, or of a supernodal one.
	reuseThreshold = 0.001
	// columnsPerCheck is how often a factorisation looks at its context.
	columnsPerCheck = 16
)

// NewLU orders m and allocates its factor. The values of m guide the choice of
// pivots, so they should be typical of those that Factorize will be given.
func NewLU(ctx context.Context, m Matrix, opts LUOptions) (*LU, error) {
	if err := checkSquare(m.Pattern); err != nil {
		return nil, err
	}
	f := &LU{pattern: m.Pattern, opts: opts, rowScale: make([]float64, m.Cols), work: make([]float64, m.Cols)}
	err := f.scaleRows(m.Values)
	if err != nil {
		return nil, err
	}
	if f.plan, f.supernodal, err = planLU(ctx, m, f.rowScale, opts); err != nil {
		return nil, err
	}
	if err := f.allocate(); err != nil {
		return nil, err
	}
	return f, nil
}

// allocate makes the supernodal factor if there is a plan for one, or else the scalar.
func (f *LU) allocate() error {
	if s, threads := f.supernodal, threadsOrAll(f.opts.Threads); s != nil {
		if err := f.reserveBytes(s.bytes(threads)); err != nil {
			return err
		}
		s.allocate(f.pattern, threads)
		return nil
	}
	if err := f.reserve(2 * f.plan.entries); err != nil {
		return err
	}
	n := f.pattern.Cols
	f.stepOfRow, f.pivots, f.search = make([]int32, n), make([]float64, n), newLUSearch(n)
	f.lower, f.upper = newLUColumns(n, f.plan.entries), newLUColumns(n, f.plan.entries)
	return nil
}

// Factorize computes the factor from values in pattern order. A complete factor
// keeps its last pivots while they are stable, which needs no search and no allocation.
// After an error, f may be factorised again but not solved with.
func (f *LU) Factorize(ctx context.Context, values []float64) error {
	reusable := f.valid && f.opts.Drop <= 0
	f.valid = false
	if err := f.scaleRows(values); err != nil {
		return err
	}
	a := Matrix{Pattern: f.pattern, Values: values}
	if s := f.supernodal; s != nil {
		stable, err := s.factorize(ctx, a, f.rowScale)
		if f.valid = stable; stable || err != nil {
			return err
		}
		f.supernodal, f.spare, reusable = nil, s.bytes(threadsOrAll(f.opts.Threads)), false
	}
	if f.pivots == nil {
		if err := f.allocate(); err != nil {
			return err
		}
	}
	if reusable && f.refactorize(ctx, a) {
		f.valid = true
		return nil
	}
	clear(f.work)
	err := f.factorizeWithPivoting(ctx, a)
	f.valid = err == nil
	return err
}

// Solve sets dst = A⁻¹·rhs. The two may be the same slice. It fills dst with NaN
// if either is too short, or the last Factorize did not succeed.
func (f *LU) Solve(dst, rhs []float64) {
	x := f.work
	if !f.valid || min(len(dst), len(rhs)) < len(x) {
		for i := range dst {
			dst[i] = math.NaN()
		}
		return
	}
	if f.supernodal != nil {
		f.supernodal.solve(x, rhs, f.rowScale)
		copy(dst, x)
		return
	}
	for i, step := range f.stepOfRow {
		x[step] = rhs[i] * f.rowScale[i]
	}
	for k := range x {
		f.lower.subtract(x, k, x[k])
	}
	for k := len(x) - 1; k >= 0; k-- {
		xk := x[k] / f.pivots[k]
		dst[f.plan.columns[k]], x[k] = xk, 0
		f.upper.subtract(x, k, xk)
	}
}

// Entries is the number of entries in L and U together.
func (f *LU) Entries() int64 {
	if s := f.supernodal; s != nil {
		return 2*int64(s.plan.Values()) + int64(f.pattern.Cols)
	}
	return int64(len(f.lower.index) + len(f.upper.index) + len(f.pivots))
}

// Supernodal reports whether the factor is, for now, the fast kind.
func (f *LU) Supernodal() bool { return f.supernodal != nil }

// scaleRows brings the largest entry of each row near 1, by a power of two, which rounds nothing.
func (f *LU) scaleRows(values []float64) error {
	if len(values) != f.pattern.Len() {
		return fmt.Errorf("sparse: %d values for a pattern of %d entries; give one per entry", len(values), f.pattern.Len())
	}
	if k := vector.FirstNonFinite(values); k >= 0 {
		next, _ := slices.BinarySearch(f.pattern.ColStart, int32(k+1))
		return fmt.Errorf("sparse: entry (%d, %d) is %v; every value must be finite", f.pattern.RowIndex[k], next-1, values[k])
	}
	clear(f.rowScale)
	for k, i := range f.pattern.RowIndex {
		f.rowScale[i] = max(f.rowScale[i], math.Abs(values[k]))
	}
	for i, largest := range f.rowScale {
		_, exponent := math.Frexp(largest)
		f.rowScale[i] = math.Ldexp(1, min(-exponent, 1023))
	}
	return nil
}

// refactorize reports whether the last pivots and pattern served for a.
func (f *LU) refactorize(ctx context.Context, a Matrix) bool {
	x := f.work
	for k, j := range f.plan.columns {
		if k%columnsPerCheck == 0 && ctx.Err() != nil {
			return false
		}
		rows, values := a.Column(int(j))
		for p, i := range rows {
			x[f.stepOfRow[i]] = values[p] * f.rowScale[i]
		}
		rows, values = f.upper.column(k)
		for p, step := range rows { // stored in an order that the elimination allows
			values[p], x[step] = x[step], 0
			f.lower.subtract(x, int(step), values[p])
		}
		f.pivots[k], x[k] = x[k], 0
		rows, values = f.lower.column(k)
		stable := f.pivots[k] != 0
		for p, i := range rows {
			values[p], x[i] = x[i]/f.pivots[k], 0
			stable = stable && math.Abs(values[p]) <= 1/reuseThreshold
		}
		if !stable {
			return false
		}
	}
	return true
}

func (f *LU) reserve(entries int) error {
	const bytesPerEntry = 12
	return f.reserveBytes(int64(entries) * bytesPerEntry)
}

func (f *LU) reserveBytes(bytes int64) error {
	if bytes > f.spare && f.opts.Reserve != nil {
		if err := f.opts.Reserve(bytes - f.spare); err != nil {
			return err
		}
	}
	f.spare = max(0, f.spare-bytes)
	return nil
}
