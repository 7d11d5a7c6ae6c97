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
	"github.com/saddle/saddle/interior/internal/units"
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

// Push says how far inside its bounds a point is moved: by a share of the larger of a bound and the variable's unit.
type Push struct {
	Share float64
	Kind  PushKind
	tiny  []bool // see units.TinyStarts
}

// PushKind refines a Push.
type PushKind int

// The kinds.
const (
	Plain    PushKind = iota
	Gentle            // a value that is inside already moves by at most that share of itself
	Sparing           // a value that is inside already stays
	Absolute          // the unit is the user's, as in Ipopt
)

func (p Push) inside(f *form.Form, j int, x float64) float64 {
	switch {
	case p.Kind == Sparing && f.Lower[j] < x && x < f.Upper[j]:
		return x
	case p.Kind == Absolute:
		return f.InsideBy(j, x, p.Share/f.Unit(j), p.Share, ColdPush)
	case p.Kind == Gentle && f.Lower[j] < x && x < f.Upper[j] && (math.Abs(x) > units.Residue || p.tiny != nil && p.tiny[j]):
		return f.InsideBy(j, x, p.Share*min(1, math.Abs(x)), p.Share, p.Share)
	default:
		return f.Inside(j, x, p.Share)
	}
}

// Enter moves v inside the bounds and evaluates it. Where the model is undefined, it tries points nearby.
func (s Starter) Enter(ctx context.Context, v *iterate.Point, push Push) error {
	f := v.Form
	v.SetX(func(j int) float64 { return push.inside(f, j, v.X[j]) })
	if defined, err := s.Model.At(ctx, v, form.Hessians); defined || err != nil {
		return err
	}
	given, undefined := slices.Clone(v.X), judge.UndefinedAtStart(f.User, s.Model.Undefined)
	random := rand.New(rand.NewPCG(2, 2))
	for try := range decades*triesPerDecade - 1 {
		distance := math.Pow(10, float64(nearestDecade+try/triesPerDecade))
		v.SetX(func(j int) float64 {
			noise := random.Float64()
			if (try+1)%triesPerDecade == 0 {
				noise = 2*noise - 1
			}
			return f.Inside(j, given[j]+distance*max(1, math.Abs(given[j]))*noise, max(push.Share, retryPush))
		})
		if defined, err := s.Model.At(ctx, v, form.Hessians); defined || err != nil {
			return err
		}
	}
	return undefined
}
