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
	longest, lengthRatio       = 0.5, 4 // the steps that are tried, as shares of the spans
	fewestLengths, mostLengths = 7, 26
	toBoundary                 = 0.9
	keptPromise                = 0.25 // of the fall that the curvature promises
	clearance                  = 16   // how many times a fall must exceed what noise and the barrier can cause
)

var signs = [...]float64{1, -1}

// room sets the step along the direction, and returns how far the bounds let it go.
func (f *Finder) room(at Site, sign float64) float64 {
	at.At.Along(at.Step, f.direction, sign)
	shape := at.At.Form
	for k, side := range shape.Sides { // an active side is kept only to rounding, which can be more than its slack
		if change := at.Step.S[k]; at.At.S[k]+change < 0 && -change <= moved*f.reach(at.At, side) {
			if at.Step.S[k] = 0; k < shape.BoundSides {
				at.Step.X[side.Body] = 0
			}
		}
	}
	return iterate.StepToBoundary(at.At.S, at.Step.S, toBoundary)
}

// reach is how much a side can change when the variables do by their spans.
func (f *Finder) reach(p *iterate.Point, side form.Side) (sum float64) {
	if int(side.Body) < p.Form.N {
		return f.spans[side.Body]
	}
	variables, slopes := p.Gradients.Column(p.Form.RowOf(side))
	for e, j := range variables {
		sum += math.Abs(slopes[e]) * f.spans[j]
	}
	return sum
}

// rise returns how much higher the Lagrangian is along the step, or NaN if it has no value there, and the least change that means anything.
func (f *Finder) rise(ctx context.Context, at Site, alpha float64) (rise, doubt float64, err error) {
	v, t, shape := at.At, at.Trial, at.At.Form
	t.Move(v, at.Step, iterate.Lengths{Primal: alpha})
	t.StayInside()
	if defined, err := at.Model.At(ctx, t, form.Values); !defined {
		return math.NaN(), 0, err
	}
	rise, size := t.Objective-v.Objective, math.Abs(v.Objective)
	for i, y := range v.Y {
		rise -= y * (t.Bodies[shape.N+i] - v.Bodies[shape.N+i])
		size += math.Abs(y) * f.judge.RowTerms(i)
	}
	doubt = vector.Epsilon*size + v.Gap + math.Abs(shape.Scale.Objective)*v.Raw.Noise.Objective
	return rise, clearance*doubt + alpha*math.Abs(vector.Dot(v.Dual, at.Step.X)), nil
}

// slide returns the longest step along which the Lagrangian falls as its negative curvature promises, or 0.
// The spans may be far too long, so the steps shrink for as long as the promised fall could be seen.
func (f *Finder) slide(ctx context.Context, at Site, curvature float64) (float64, error) {
	visible := true
	for i, share := 0, longest; i < fewestLengths || visible && i < mostLengths; i, share = i+1, share/lengthRatio {
		visible = false
		for _, sign := range signs {
			alpha := min(share, f.room(at, sign))
			rise, doubt, err := f.rise(ctx, at, alpha)
			promise := keptPromise * curvature * alpha * alpha / 2
			if err != nil || rise < min(-doubt, promise) {
				if err == nil && i >= fewestLengths {
					f.shrinkSpans(alpha * lengthRatio)
				}
				return alpha, err
			}
			visible = visible || promise < -doubt
		}
	}
	return 0, nil
}

// shrinkSpans tells the judge that the variables which the direction moves are no larger than a step of this length.
func (f *Finder) shrinkSpans(alpha float64) {
	for j, change := range f.direction {
		if math.Abs(change) >= longest*f.spans[j] {
			f.judge.Shrink(j, alpha*f.spans[j])
		}
	}
}

// probe goes along a flat direction by ever longer steps, until the Lagrangian rises. It returns the length at which
// that was lowest if it fell, or 0, and whether it stayed level throughout.
func (f *Finder) probe(ctx context.Context, at Site) (level bool, alpha float64, err error) {
	const first = 3 // shorter steps show nothing of third order
	level = true
	for _, sign := range signs {
		room, lowest := f.room(at, sign), 0.0
		for share := longest / math.Pow(lengthRatio, first); share <= min(longest, room); share *= lengthRatio {
			rise, doubt, err := f.rise(ctx, at, share)
			if err != nil {
				return false, 0, err
			}
			if rise < min(lowest, -doubt) {
				alpha, lowest = share, rise
			} else if !(rise <= lowest+doubt) {
				level = false
				break
			}
		}
		if alpha > 0 {
			return false, alpha, nil
		}
	}
	return level, 0, nil
}
