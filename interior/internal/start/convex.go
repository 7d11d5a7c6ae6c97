package start

import (
	"context"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
)

// From Mehrotra (1992), section 7.
const (
	pastWorst    = 1.5 // times the most negative s or w
	balanceShare = 0.5
)

// Centred is Mehrotra's start for a linear or convex quadratic program: the nearest
// point that satisfies the rows and the nearest multipliers, each moved at least spread inside.
func (s Starter) Centred(ctx context.Context, v *iterate.Point, spread float64) error {
	f := v.Form
	if err := s.System.FactorizeProjection(ctx, v); err != nil {
		return err
	}
	change := make([]float64, f.M)
	for i, value := range v.Bodies[f.N:] {
		change[i] = min(max(value, f.Lower[f.N+i]), f.Upper[f.N+i]) - value
	}
	dx, _, err := s.System.Project(ctx, nil, change)
	if err != nil {
		return err
	}
	v.Gradients.MulTransVec(change, dx)
	v.MoveLinearly(dx, change)
	z, y, err := s.System.Project(ctx, v.Gradient, nil)
	if err != nil {
		return err
	}
	v.Set(iterate.Unknowns{Y: y})
	v.SetSides(func(k int, at form.Side) (slack, w float64) {
		if k < f.BoundSides {
			w = at.Sign * z[at.Body]
		} else {
			w = at.Sign * y[f.RowOf(at)]
		}
		if !at.Single {
			w = max(0, w)
		}
		return v.Distance(at), w
	})
	primal, dual := centring(v.S, v.W)
	v.Shift(max(primal, spread), max(dual, spread))
	return nil
}

// centring returns what takes s and w, of any sign, to positive values of comparable products.
func centring(s, w []float64) (primal, dual float64) {
	for k := range s {
		primal, dual = max(primal, -pastWorst*s[k]), max(dual, -pastWorst*w[k])
	}
	var sumS, sumW, gap float64
	for k := range s {
		sumS, sumW, gap = sumS+s[k]+primal, sumW+w[k]+dual, gap+(s[k]+primal)*(w[k]+dual)
	}
	if gap > 0 {
		return primal + balanceShare*gap/sumW, dual + balanceShare*gap/sumS
	}
	return primal, dual
}
