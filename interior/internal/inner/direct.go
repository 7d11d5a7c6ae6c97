package inner

import (
	"context"
	"math"
	"time"

	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/sparse"
)

// The shifts and thresholds below apply to the equilibrated matrix. All are empirical.
const (
	slightShift = 1e-13 // of a diagonal that is a pivot already
	usualShift  = 1e-9
	sturdyShift = 1e-6 // once the usual shift has been lost to cancellation
	soundPivot  = 1e-3

	tinyPivot, tinyPivotReplacement = 1e-14, 1e-7

	firstThreshold, strictestThreshold, thresholdGrowth = 1e-6, 0.1, 100 // of threshold pivoting
	firstPenalty, longestPenalty                        = 4, 1 << 20     // matrices that are pivoted after a failure
	usualFill, mostOverrun                              = 5, 1e10        // times the planned operations, and what a solve may take beyond that

	directKrylovSteps = 10
)

// direct factorises the whole matrix as LDLᵀ and refines the solution.
//
// The fast path pivots in a fixed order, which a small shift of the diagonal
// makes safe and refinement then undoes. If the shift is lost to cancellation,
// the order or the shift is made sturdier. When refinement fails, threshold
// pivoting takes over, for longer each time, unless it fills the factor.
type direct struct {
	k        *kkt.Matrix
	config   Config
	symbolic *sparse.Symbolic // in use
	usual    *sparse.Symbolic // with which a solve begins
	paired   bool             // the rows are those of a discretised operator
	scaled   *kkt.Equilibration
	refiner  *kkt.Refiner

	static  *sparse.LDL
	pivoted *sparse.PivotedLDL
	factor  interface{ Solve([]float64) } // whichever is current, or nil after a breakdown
	inertia sparse.Inertia
	tally   Tally

	reservedForPairs int64

	mixed bool // a solve begins in single precision
	directHistory
}

// directHistory is what the matrices of one solve have taught.
type directHistory struct {
	single                       bool // large fronts are updated in single precision, until that first fails
	sturdy                       bool // the usual shift was lost to cancellation
	pivotFor, penalty            int  // how many more matrices get pivoting, and how many the next failure adds
	threshold                    float64
	triedPairs, keepsPoorFactors bool
	passes                       int     // that refinement has added to the solves with the latest pivoted factor
	overrun                      float64 // operations that pivoting has taken beyond usualFill
	snowballed                   bool    // pivoting filled in too much, so it is not tried again
}

func newDirect(ctx context.Context, k *kkt.Matrix, config Config) (Solver, error) {
	return buildDirect(ctx, k, config)
}

func buildDirect(ctx context.Context, k *kkt.Matrix, config Config) (*direct, error) {
	pairs := k.PairRows()
	symbolic, err := config.analyze(ctx, k.Pattern, pairs)
	if err != nil {
		return nil, err
	}
	d := &direct{k: k, config: config, symbolic: symbolic, paired: pairs != nil, scaled: kkt.NewEquilibration(k)}
	d.usual = symbolic
	d.refiner = kkt.NewRefiner(k, d.applyInverse, directKrylovSteps)
	if !config.ExactInertia {
		d.static = symbolic.NewLDL(config.Threads)
	}
	d.forget()
	return d, nil
}

func (d *direct) Name() string { return Direct }

func (d *direct) forget() {
	d.useOrder(d.usual)
	d.forgetAllButOrder()
}

func (d *direct) forgetAllButOrder() {
	d.directHistory = directHistory{triedPairs: d.symbolic != d.usual, single: d.mixed, penalty: firstPenalty, threshold: max(firstThreshold, d.config.Threshold)}
	if d.config.ExactInertia {
		d.pivotFor = math.MaxInt
	}
}

func (d *direct) takeTally() (taken Tally) {
	taken, d.tally = d.tally, Tally{}
	return taken
}

func (d *direct) useDouble() { d.single = false }

func (d *direct) withInertia() Solver {
	d.useDouble()
	return d
}

func (d *direct) lastInertia() sparse.Inertia { return d.inertia }

func (d *direct) Update(ctx context.Context) (kkt.Curvature, error) {
	if d.pivotFor > 0 {
		d.pivotFor--
		return d.factorizePivoted(ctx)
	}
	return d.factorizeStatic(ctx)
}

func (d *direct) factorizeStatic(ctx context.Context) (kkt.Curvature, error) {
	began := time.Now()
	d.scaled.Update()
	d.shiftDiagonal()
	if d.static == nil {
		d.static = d.symbolic.NewLDL(d.config.Threads)
	}
	d.static.SinglePrecision = d.single
	var err error
	d.inertia, err = d.static.Factorize(ctx, d.scaled.Values,
		sparse.Regularization{Positive: d.k.Variables, Threshold: tinyPivot, Replacement: tinyPivotReplacement})
	d.tally.add(began)
	if err = d.adopt(d.static, err); err != nil {
		return kkt.Unknown, err
	}
	switch { // The shifted matrix is not singular, so if it seems to be, the fixed order has failed.
	case d.single && d.curvature() != kkt.Unknown:
		return d.factorizeInDouble(ctx)
	case d.curvature() != kkt.Singular:
		return d.curvature(), nil
	case d.mayPair():
		if err := d.pair(ctx); err != nil {
			return kkt.Unknown, err
		}
		return d.factorizeStatic(ctx)
	case !d.sturdy && d.k.Variables < d.k.Cols:
		d.sturdy = true
		return d.factorizeStatic(ctx)
	case d.snowballed:
		return kkt.Singular, nil
	default:
		return d.fallBack(ctx)
	}
}

func (d *direct) factorizeInDouble(ctx context.Context) (kkt.Curvature, error) {
	d.single = false
	return d.factorizeStatic(ctx)
}

// shiftDiagonal makes the scaled matrix quasidefinite where its diagonal vanishes.
func (d *direct) shiftDiagonal() {
	weak := usualShift
	if d.sturdy {
		weak = sturdyShift
	}
	for j, end := range d.k.ColStart[1:] {
		switch diagonal := &d.scaled.Values[end-1]; {
		case j >= d.k.Variables:
			*diagonal -= usualShift
		case *diagonal > soundPivot || d.k.Variables == d.k.Cols:
			*diagonal += slightShift
		default:
			*diagonal += weak
		}
	}
}

func (d *direct) adopt(factor interface{ Solve([]float64) }, err error) error {
	if d.factor = nil; err == nil {
		d.factor = factor
	}
	return ignoreBreakdown(err)
}

func (d *direct) curvature() kkt.Curvature {
	if d.factor == nil {
		return kkt.Singular
	}
	curvature := d.k.CurvatureOf(d.inertia)
	if d.single && curvature == kkt.Positive {
		return kkt.Unknown // single precision may hide a small negative eigenvalue
	}
	return curvature
}

func (d *direct) applyInverse(dst, x []float64) {
	d.passes++
	d.scaled.Apply(dst, x)
	if d.factor != nil {
		d.factor.Solve(dst)
	}
	d.scaled.Apply(dst, dst)
}

func (d *direct) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (kkt.Curvature, error) {
	if err := d.replacePoorFactor(ctx); err != nil {
		return kkt.Unknown, err
	}
	for {
		d.passes-- // every solve needs one
		converged, err := d.refiner.Solve(ctx, dst, rhs, tol, progress)
		switch {
		case converged || err != nil:
			return d.curvature(), err
		case d.single:
			_, err = d.factorizeInDouble(ctx)
		case d.snowballed || d.factor == nil:
			return kkt.Singular, nil
		case d.factor == d.static:
			_, err = d.fallBack(ctx)
		case d.mayTighten():
			err = d.tighten(ctx)
		default:
			return kkt.Singular, nil
		}
		if err != nil {
			return kkt.Unknown, err
		}
	}
}
