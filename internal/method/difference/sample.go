package difference

import (
	"errors"
	"fmt"
	"math"

	"github.com/saddle/saddle/internal/base/vector"
)

// Function sets dst = f(x), with NaN where f is undefined. An error ends the work.
type Function func(dst, x []float64) error

// UndefinedError reports a variable that cannot be moved either way.
type UndefinedError struct{ Row, Column int }

func (e *UndefinedError) Error() string {
	return fmt.Sprintf("no finite difference exists along variable %d", e.Column)
}

func isUndefined(err error) bool {
	_, undefined := errors.AsType[*UndefinedError](err)
	return undefined
}

// Foreseer is a model that gains by knowing where it will be evaluated, as one across a network does.
type Foreseer interface {
	// Foresee says that the next count evaluations will probably be at these points, in order.
	// The function point writes the k-th into dst. It is valid until the next call, and a nil one says that
	// nothing more is to come, and that the model may change.
	Foresee(count int, point func(dst []float64, k int))
}

// sampler evaluates a function near a point, and within bounds.
type sampler struct {
	lower, upper []float64
	foreseer     Foreseer // or nil

	f     Function
	x, fx []float64
	moved []float64 // equal to x between evaluations
}

// sample is f at x moved by offset[j] in each column j of a group.
type sample struct{ offset, f []float64 }

func newSample(rows, cols int) sample { return sample{make([]float64, cols), make([]float64, rows)} }

func (p *sampler) begin(f Function, x, fx []float64) {
	p.f, p.x, p.fx, p.moved = f, x, fx, append(p.moved[:0], x...)
}

// side is where a difference would rather look.
type side int

const (
	bothSides side = iota
	above
	below
)

// offsets returns three distinct moves of variable j, about h apart, that stay within its bounds.
func (p *sampler) offsets(j int32, h float64, want side) [3]float64 {
	lower, upper := p.bounds(j)
	up, down := upper-p.x[j], p.x[j]-lower
	switch {
	case want == bothSides && up >= 2*h && down >= h:
		return [...]float64{h, -h, 2 * h}
	case want == below && down >= 3*h, up < 3*h && down > up:
		h = -min(h, down/3)
	default:
		h = min(h, up/3)
	}
	return [...]float64{h, 2 * h, 3 * h}
}

// bounds returns those of variable j, widened to hold x.
func (p *sampler) bounds(j int32) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if p.lower != nil {
		lower = min(p.lower[j], p.x[j])
	}
	if p.upper != nil {
		upper = max(p.upper[j], p.x[j])
	}
	return lower, upper
}

func (p *sampler) shifted(j int32, offset float64) float64 {
	lower, upper := p.bounds(j)
	return min(max(p.x[j]+offset, lower), upper)
}

// foresee announces a series of samples, each for every group in turn.
func (p *sampler) foresee(groups [][]int32, samples int, offset func(j int32, sample int) float64) {
	if p.foreseer != nil {
		p.foreseer.Foresee(len(groups)*samples, p.series(groups, samples, offset))
	}
}

// series returns the function that writes the k-th point of such a series.
func (p *sampler) series(groups [][]int32, samples int, offset func(j int32, sample int) float64) func(dst []float64, k int) {
	return func(dst []float64, k int) {
		copy(dst, p.x)
		for _, j := range groups[k/samples] {
			dst[j] = p.shifted(j, offset(j, k%samples))
		}
	}
}

// evaluate fills s.f, and corrects s.offset to the steps that rounding allowed.
func (p *sampler) evaluate(s sample, group []int32) error {
	for _, j := range group {
		p.moved[j] = p.shifted(j, s.offset[j])
		s.offset[j] = p.moved[j] - p.x[j]
	}
	err := p.f(s.f, p.moved)
	for _, j := range group {
		p.moved[j] = p.x[j]
	}
	if i := vector.FirstNonFinite(s.f); err == nil && i >= 0 {
		return &UndefinedError{Row: i, Column: int(group[0])}
	}
	return err
}

// Irregular returns the j-th of a sequence in [0.5, 1) that never repeats, so that
// errors weighted by it do not cancel.
func Irregular(j int32) float64 {
	_, fraction := math.Modf(float64(j+1) * math.Phi)
	return (1 + fraction) / 2
}
