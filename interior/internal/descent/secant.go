package descent

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// All empirical.
const (
	mostProducts   = 10
	differenceStep = 1e-3 // of the spans: long, for the noise of estimated gradients
	exhausted      = 1e-8 // of the first residual
)

// withoutHessian runs conjugate gradients on the Lagrangian's Hessian, whose products are differences of gradients,
// until they meet a direction that does not curve up. The secant matrix keeps each direction within the active constraints.
func (f *Finder) withoutHessian(ctx context.Context, at Site) (Finding, error) {
	if _, err := f.system.FactorizeAt(ctx, at.At); err != nil {
		return Finding{}, err
	}
	for j, span := range f.spans {
		f.rest[j] = f.random.NormFloat64() / span
	}
	clear(f.direction)
	freedom, first, previous := at.At.Form.N-len(at.At.Form.Equalities), 0.0, math.Inf(1)
	for step := range min(freedom, mostProducts) {
		if _, err := f.system.Respond(ctx, f.product, f.rest); err != nil {
			return Finding{}, err
		}
		energy := vector.Dot(f.rest, f.product)
		if step == 0 {
			first = energy
		}
		if !(energy > exhausted*first) {
			return Finding{}, nil
		}
		vector.AddScaled(f.direction, f.product, energy/previous, f.direction)
		factor := f.normalize()
		curvature, err := f.multiply(ctx, at)
		if err != nil || factor == 0 || math.IsNaN(curvature) {
			return Finding{}, err
		}
		if curvature <= flatShare*at.Energy {
			if _, alpha, err := f.probe(ctx, at); alpha > 0 || err != nil {
				return Finding{Alpha: alpha}, err
			}
			return Finding{Unverified: untested}, nil
		}
		vector.AddScaled(f.rest, f.rest, -energy*factor/curvature, f.product)
		previous = energy * factor
	}
	if freedom > mostProducts {
		return Finding{Unverified: untested}, nil
	}
	return Finding{}, nil
}

const untested = "with no Hessian, only a few directions were tried for a lower point"

// multiply sets product to the Hessian times the direction, and returns the curvature along that. It is NaN if no step has room.
func (f *Finder) multiply(ctx context.Context, at Site) (float64, error) {
	v, t := at.At, at.Trial
	for _, sign := range signs {
		if f.room(at, sign) < differenceStep {
			continue
		}
		t.Move(v, at.Step, iterate.Lengths{Primal: differenceStep})
		if defined, err := at.Model.At(ctx, t, form.Gradients); err != nil {
			return 0, err
		} else if defined {
			t.MeasureDual()
			for j := range f.product {
				f.product[j] = (t.Dual[j] - v.Dual[j]) / (sign * differenceStep)
			}
			return vector.Dot(f.direction, f.product), nil
		}
	}
	return math.NaN(), nil
}
