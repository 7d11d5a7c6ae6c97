package inner

import (
	"context"
	"errors"
	"time"

	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/sparse"
)

// Threshold pivoting is what direct falls back on. Package sparse bounds the fill of one such factor, and chargeFill that of a whole solve.

func (d *direct) fallBack(ctx context.Context) (kkt.Curvature, error) {
	d.sturdy = false
	d.pivotFor, d.penalty = d.penalty, min(2*d.penalty, longestPenalty)
	return d.factorizePivoted(ctx)
}

func (d *direct) factorizePivoted(ctx context.Context) (kkt.Curvature, error) {
	if d.pivoted == nil {
		d.pivoted = d.symbolic.NewPivotedLDL(d.config.Threads)
	}
	d.pivoted.Threshold, d.pivoted.Reserve, d.passes = d.threshold, d.config.Reserve, 0
	began := time.Now()
	d.scaled.Update()
	var err error
	d.inertia, err = d.pivoted.Factorize(ctx, d.scaled.Values)
	d.tally.add(began)
	if errors.Is(err, sparse.ErrTooManyDelays) {
		d.snowballed, d.pivotFor = true, 0
		return d.factorizeStatic(ctx)
	}
	if err == nil {
		d.chargeFill()
	}
	err = d.adopt(d.pivoted, err)
	return d.curvature(), err
}

// chargeFill ends pivoting once its fill has cost too much in all. A shifted matrix is then the cheaper way to a step.
func (d *direct) chargeFill() {
	d.overrun += max(0, d.pivoted.Flops()-usualFill*d.symbolic.Flops())
	if d.overrun > mostOverrun && !d.config.ExactInertia {
		d.snowballed, d.pivotFor = true, 0
	}
}

func (d *direct) mayTighten() bool { return d.threshold < strictestThreshold && d.inertia.Zero == 0 }

func (d *direct) tighten(ctx context.Context) error {
	d.threshold = min(strictestThreshold, thresholdGrowth*d.threshold)
	_, err := d.factorizePivoted(ctx)
	return err
}

// replacePoorFactor pivots more strictly once refinement has cost as much as that would. On a
// small matrix neither matters. If the stricter factor fills in, the poor one returns for good.
func (d *direct) replacePoorFactor(ctx context.Context) error {
	const factorization = 10 // passes. Empirical
	if d.passes <= factorization || d.keepsPoorFactors || d.factor != d.pivoted || !d.mayTighten() || d.k.Cols-d.k.Variables < longChain {
		return nil
	}
	before := d.directHistory
	if err := d.tighten(ctx); err != nil || !d.snowballed {
		return err
	}
	d.directHistory = before
	d.keepsPoorFactors = true
	_, err := d.factorizePivoted(ctx)
	return err
}
