package start

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/units"
	"github.com/saddle/saddle/internal/base/vector"
)

// Method says where the units of a solve come from.
type Method int

// The methods.
const (
	FromModel Method = iota // at its start
	FromUser                // where the description has factors, and otherwise from the model
	Unscaled
)

// nearby is how far from the start, against the sizes of the variables, a second look at the slopes is taken. Empirical.
const nearby = 0.1

// Place chooses the units, and evaluates v at the user's start, moved inside its bounds. It overwrites spare.
func (s Starter) Place(ctx context.Context, v, spare *iterate.Point, method Method, push Push) error {
	f := v.Form
	if err := s.Enter(ctx, v, push); err != nil || method == Unscaled {
		return err
	}
	if push.tiny = units.TinyStarts(v); push.tiny != nil { // they were pushed as zeros are, to where the slopes are quite different
		v.Reset()
		if err := s.Enter(ctx, v, push); err != nil {
			return err
		}
	}
	var given form.Scale
	if method == FromUser {
		given = f.UserScale()
	}
	if variables := override(units.Variables(v), given.Variables); variables != nil {
		f.Rescale(form.Scale{Objective: 1, Variables: variables})
		v.Reset()
		if err := s.Enter(ctx, v, push); err != nil {
			return err
		}
	}
	slopes, err := s.measure(ctx, v, spare)
	if err != nil {
		return err
	}
	scale := slopes.Scale()
	f.Rescale(form.Scale{Objective: cmp.Or(given.Objective, scale.Objective), Rows: override(scale.Rows, given.Rows)})
	v.Rescale()
	return nil
}

func (s Starter) measure(ctx context.Context, v, spare *iterate.Point) (units.Slopes, error) {
	f, sizes := v.Form, units.Sizes(v)
	for j, size := range sizes {
		sizes[j] = max(math.Abs(v.X[j]), min(1, size))
	}
	stiffness := make([]float64, f.N)
	s.System.Stiffness(stiffness, v, sizes)
	energy := func(p *iterate.Point) (sum float64) {
		for j, size := range sizes {
			sum += size * (math.Abs(p.Gradient[j]) + stiffness[j])
		}
		return sum
	}
	slopes := units.SlopesAt(v, energy(v))
	if f.User.Linear || !slopes.SeemFlat() {
		return slopes, nil
	}
	random := rand.New(rand.NewPCG(4, 4))
	spare.SetX(func(j int) float64 {
		x, change := v.X[j], nearby*sizes[j]*(1+random.Float64())/2
		if f.Upper[j]-x < x-f.Lower[j] || !vector.IsFinite(f.Lower[j]) && random.IntN(2) == 0 {
			return max(x-change, (x+f.Lower[j])/2)
		}
		return min(x+change, (x+f.Upper[j])/2)
	})
	defined, err := s.Model.At(ctx, spare, form.Gradients)
	if defined {
		slopes.Confirm(units.SlopesAt(spare, energy(spare)))
	}
	return slopes, err
}

// override replaces each factor for which another is given. Nil stands for ones.
func override(factors, given []float64) []float64 {
	if factors == nil && given != nil {
		factors = slices.Repeat([]float64{1}, len(given))
	}
	for i, factor := range given {
		factors[i] = cmp.Or(factor, factors[i])
	}
	return factors
}
