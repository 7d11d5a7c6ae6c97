package interior

import (
	"context"
	"errors"
	"time"

	"github.com/saddle/saddle/sparse"
)

// direct factorises the whole matrix as LDLᵀ and refines the solution.
//
// The fast path pivots in a fixed order, which a small shift of the diagonal
// makes safe and refinement then undoes. When refinement fails, threshold
// pivoting takes over, for longer each time.
type direct struct {
	k        *KKT
	opts     Options
	symbolic *sparse.Symbolic
	paired   bool // the rows are those of a discretised operator
	scaled   *equilibration
	refiner  *refiner

	static  *sparse.LDL
	pivoted *sparse.PivotedLDL
	factor  interface{ Solve([]float64) } // whichever is current, or nil after a breakdown
	inertia sparse.Inertia
	tally   factorTally

	single            bool // large fronts are updated in single precision, until that first fails
	sturdy            bool // the usual shift was lost to cancellation
	pivotFor, penalty int  // how many more matrices get pivoting, and how many the next failure adds
	snowballed        bool // pivoting filled in without limit, so it is not tried again
}

func newDirect(ctx context.Context, k *KKT, opts Options) (InnerSolver, error) {
	return buildDirect(ctx, k, opts)
}

func buildDirect(ctx context.Context, k *KKT, opts Options) (*direct, error) {
	pairs := k.pairRows()
	symbolic, err := analyze(ctx, k.Pattern, pairs, opts)
	if err != nil {
		return nil, err
	}
	d := &direct{k: k, opts: opts, symbolic: symbolic, paired: pairs != nil, scaled: newEquilibration(k, opts.Threads), penalty: 4}
	d.refiner = newRefiner(k, d.applyInverse, 10, opts.Threads)
	return d, nil
}

func analyze(ctx context.Context, upper *sparse.Pattern, pairs [][2]int32, opts Options) (*sparse.Symbolic, error) {
	symbolic, err := sparse.Analyze(ctx, upper, sparse.AnalyzeOptions{Threads: opts.Threads, Pairs: pairs})
	if err == nil && opts.Reserve != nil {
		err = opts.Reserve(symbolic.Bytes())
	}
	return symbolic, err
}

func (d *direct) Update(ctx context.Context) (Curvature, error) {
	if d.pivotFor > 0 {
		d.pivotFor--
		return d.factorizePivoted(ctx)
	}
	return d.factorizeStatic(ctx)
}

func (d *direct) factorizeStatic(ctx context.Context) (Curvature, error) {
	began := time.Now()
	d.scaled.update(d.k)
	d.shiftDiagonal()
	if d.static == nil {
		d.static = d.symbolic.NewLDL(d.opts.Threads)
	}
	d.static.SinglePrecision = d.single
	var err error
	d.inertia, err = d.static.Factorize(ctx, d.scaled.values,
		sparse.Regularization{Positive: d.k.Variables, Threshold: 1e-14, Replacement: 1e-7})
	d.tally.add(began)
	if err = d.adopt(d.static, err); err != nil {
		return UnknownCurvature, err
	}
	switch { // The shifted matrix is not singular, so if it seems to be, the fixed order has failed.
	case d.single && d.curvature() != UnknownCurvature:
		return d.factorizeInDouble(ctx)
	case d.curvature() != SingularCurvature:
		return d.curvature(), nil
	case !d.sturdy && d.k.Variables < d.k.Cols:
		d.sturdy = true
		return d.factorizeStatic(ctx)
	case d.snowballed:
		return SingularCurvature, nil
	default:
		return d.fallBack(ctx)
	}
}

func (d *direct) factorizeInDouble(ctx context.Context) (Curvature, error) {
	d.single = false
	return d.factorizeStatic(ctx)
}

// shiftDiagonal makes the scaled matrix quasidefinite where its diagonal vanishes.
func (d *direct) shiftDiagonal() {
	const slight, usual, sturdy = 1e-13, 1e-9, 1e-6
	weak := usual
	if d.sturdy {
		weak = sturdy
	}
	for j, end := range d.k.ColStart[1:] {
		switch diagonal := &d.scaled.values[end-1]; {
		case j >= d.k.Variables:
			*diagonal -= usual
		case *diagonal > 1e-3 || d.k.Variables == d.k.Cols:
			*diagonal += slight
		default:
			*diagonal += weak
		}
	}
}

func (d *direct) fallBack(ctx context.Context) (Curvature, error) {
	d.sturdy = false
	d.pivotFor, d.penalty = d.penalty, min(2*d.penalty, 1<<20)
	return d.factorizePivoted(ctx)
}

func (d *direct) factorizePivoted(ctx context.Context) (Curvature, error) {
	if d.pivoted == nil {
		d.pivoted = d.symbolic.NewPivotedLDL(d.opts.Threads)
		d.pivoted.Threshold, d.pivoted.Reserve = 1e-6, d.opts.Reserve
	}
	began := time.Now()
	d.scaled.update(d.k)
	var err error
	d.inertia, err = d.pivoted.Factorize(ctx, d.scaled.values)
	d.tally.add(began)
	if errors.Is(err, sparse.ErrTooManyDelays) {
		d.snowballed, d.pivotFor = true, 0
		return d.factorizeStatic(ctx)
	}
	err = d.adopt(d.pivoted, err)
	return d.curvature(), err
}

func (d *direct) adopt(factor interface{ Solve([]float64) }, err error) error {
	if d.factor = nil; err == nil {
		d.factor = factor
	}
	return ignoreBreakdown(err)
}

func (d *direct) curvature() Curvature {
	if d.factor == nil {
		return SingularCurvature
	}
	curvature := d.k.curvatureOf(d.inertia)
	if d.single && curvature == PositiveCurvature {
		return UnknownCurvature // single precision may hide a small negative eigenvalue
	}
	return curvature
}

func (d *direct) applyInverse(dst, x []float64) {
	d.scaled.apply(dst, x)
	if d.factor != nil {
		d.factor.Solve(dst)
	}
	d.scaled.apply(dst, dst)
}

func (d *direct) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (Curvature, error) {
	const strictest = 0.1
	for {
		converged, err := d.refiner.solve(ctx, dst, rhs, tol, progress)
		switch {
		case converged || err != nil:
			return d.curvature(), err
		case d.single:
			_, err = d.factorizeInDouble(ctx)
		case d.snowballed || d.factor == nil:
			return SingularCurvature, nil
		case d.factor == d.static:
			_, err = d.fallBack(ctx)
		case d.pivoted.Threshold < strictest && d.inertia.Zero == 0:
			d.pivoted.Threshold = min(strictest, 100*d.pivoted.Threshold)
			_, err = d.factorizePivoted(ctx)
		default:
			return SingularCurvature, nil
		}
		if err != nil {
			return UnknownCurvature, err
		}
	}
}
