package start

import (
	"context"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// largestLambda is λ_max of Wächter and Biegler (2006), section 3.6.
const largestLambda = 1e3

// All empirical.
const (
	leastBarrier, barrierPerSlope = 10, 3 // the weight of all the bounds together, against ‖∇f‖₁
	largestProduct                = 1e3   // a far bound must not dominate μ
)

// Weight is the multiplier for each bound of v. Over many bounds, one of 1 would swamp an objective that is a mean of small terms.
func Weight(v *iterate.Point) float64 {
	if total := vector.SumAbs(v.Gradient); total > 0 {
		return min(1, max(leastBarrier, barrierPerSlope*total)/float64(len(v.S)))
	}
	return 1
}

// Cold sets s from the rows and the bounds, w to about the weight, and λ by least squares.
func (s Starter) Cold(ctx context.Context, v *iterate.Point, weight float64) error {
	v.SetSlacks(ColdPush)
	v.SetSides(func(k int, at form.Side) (slack, w float64) {
		if slack = v.S[k]; at.Single {
			slack = max(slack, -v.Distance(at)) // a slack far below its row's violation would block every step
		}
		return slack, weight * min(1, largestProduct/slack)
	})
	return s.FitLambda(ctx, v)
}

// FitLambda sets λ to minimise ‖∇ₓL‖, or to zero if that makes it huge.
func (s Starter) FitLambda(ctx context.Context, v *iterate.Point) error {
	v.ClearLambda()
	v.Measure()
	if len(v.Form.Equalities) == 0 || vector.MaxAbs(v.Dual) == 0 {
		return nil
	}
	if err := s.System.FactorizeProjection(ctx, v); err != nil {
		return err
	}
	_, y, err := s.System.Project(ctx, v.Dual, nil)
	if err == nil && vector.MaxAbs(y) <= largestLambda {
		v.Set(iterate.Unknowns{Y: y})
	}
	return err
}
