// Package start chooses the units of a solve, and its first point v₀: cold, convex or warm.
package start

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/system"
)

// How far inside its bounds a start is moved, relative to their size and their width.
const (
	ColdPush = 1e-2 // κ₁ and κ₂ of Wächter and Biegler (2006), section 3.6
	WarmPush = 1e-9 // empirical
)

// Where the model is undefined, points are tried at each of these distances, relative to x. Empirical.
const (
	nearestDecade, decades = -2, 4
	triesPerDecade         = 3 // the last of them in both directions
	retryPush              = 1e-4
)

// Starter sets up points for one workspace.
type Starter struct {
	Model  *iterate.Evaluator
	System *system.System
}

// FindDomain moves v inside the bounds and evaluates it. Where the model is undefined, it tries points nearby.
func (s Starter) FindDomain(ctx context.Context, v *iterate.Point, push float64) error {
	if defined, err := s.evaluateInside(ctx, v, push); defined || err != nil {
		return err
	}
	given, undefined := slices.Clone(v.X), judge.UndefinedAtStart(v.Form.User, s.Model.Undefined)
	random := rand.New(rand.NewPCG(2, 2))
	for try := range decades*triesPerDecade - 1 {
		distance := math.Pow(10, float64(nearestDecade+try/triesPerDecade))
		v.SetX(func(j int) float64 {
			noise := random.Float64()
			if (try+1)%triesPerDecade == 0 {
				noise = 2*noise - 1
			}
			return given[j] + distance*max(1, math.Abs(given[j]))*noise
		})
		if defined, err := s.evaluateInside(ctx, v, max(push, retryPush)); defined || err != nil {
			return err
		}
	}
	return undefined
}

func (s Starter) evaluateInside(ctx context.Context, v *iterate.Point, push float64) (defined bool, err error) {
	v.SetX(func(j int) float64 { return v.Form.Inside(j, v.X[j], push) })
	return s.Model.At(ctx, v, form.Hessians)
}
