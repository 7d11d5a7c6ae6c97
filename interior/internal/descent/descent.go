// Package descent tests whether a stationary point is a minimum, which ‖H‖ cannot tell, by looking for a way down from it.
//
// It finds directions that keep the active constraints and along which the Lagrangian
// curves down or is flat. Only the model's own values decide whether one leads lower.
package descent

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
)

// Finder holds the scratch of the search.
type Finder struct {
	system *system.System
	judge  *judge.Judge
	random *rand.Rand
	seed   *rand.PCG

	spans, metric []float64 // how far each variable may move, and the curvature that counts for it
	direction     []float64
	approach      []float64 // the last step
	product, rest []float64
	blind         bool // the inner solver could not tell the inertia
}

// New returns a finder for the points of f.
func New(f *form.Form, s *system.System, j *judge.Judge) *Finder {
	seed, vector := rand.NewPCG(0, 0), func() []float64 { return make([]float64, f.N) }
	return &Finder{
		system: s, judge: j, random: rand.New(seed), seed: seed,
		spans: vector(), metric: vector(), direction: vector(), approach: vector(), product: vector(), rest: vector(),
	}
}

// Site is a stationary point, which the judge assessed last, and the room to try others.
type Site struct {
	Model     *iterate.Evaluator
	At, Trial *iterate.Point
	Step      iterate.Unknowns
	Energy    float64 // see judge.Quality
	// Definite says that the system holds a factor from near the point, with the inertia of a minimum.
	Definite bool
	// Creeping says that the last step was not much shorter than the one before. Trial must then hold the point that it left.
	Creeping bool
}

// Finding is the outcome of a search.
type Finding struct {
	Alpha      float64 // of a step along Site.Step that leads lower, or 0
	Unverified string  // if there is none: why one may exist all the same
}

// Find looks for a way down.
func (f *Finder) Find(ctx context.Context, at Site) (Finding, error) {
	shape := at.At.Form
	if shape.N == 0 {
		return Finding{}, nil
	}
	f.seed.Seed(1, 1)
	f.measure(at)
	if !f.system.HasHessian() {
		return f.withoutHessian(ctx, at)
	}
	if at.Creeping {
		vector.AddScaled(f.approach, at.At.X, -1, at.Trial.X)
	}
	if f.blind = false; !at.Definite {
		defer f.system.KeepSolver()()
		if curvature, err := f.findNegative(ctx, at.At); err != nil {
			return Finding{}, err
		} else if curvature < 0 {
			if alpha, err := f.slide(ctx, at, curvature); alpha > 0 || err != nil {
				return Finding{Alpha: alpha}, err
			}
		}
	}
	if f.blind {
		return Finding{Unverified: "the Hessian is not convex and there was no memory to factorise it, so only a search found no direction in which it curves down"}, nil
	}
	if at.Definite && shape.N <= len(shape.Equalities) {
		return Finding{}, nil
	}
	if at.Creeping {
		if alpha, err := f.probeApproach(ctx, at); alpha > 0 || err != nil {
			return Finding{Alpha: alpha}, err
		}
	}
	return f.probeFlat(ctx, at)
}

// Promise is how much a Newton step would lower the Lagrangian at p, by the latest matrix.
func (f *Finder) Promise(ctx context.Context, p *iterate.Point) (float64, error) {
	curvature, err := f.system.Respond(ctx, f.direction, p.Dual)
	return curvature / 2, err
}

// measure sets the spans and the metric. Each variable has its own, so a stiff one hides no other's curvature.
func (f *Finder) measure(at Site) {
	for j := range f.spans {
		f.spans[j] = f.judge.Span(j)
	}
	f.system.Stiffness(f.metric, at.At, f.spans)
	for j, span := range f.spans {
		f.metric[j] = (f.metric[j] + flatShare*at.Energy/span) / span
	}
}

// scatter fills dst with forces that are random, and alike for the size of each variable.
func (f *Finder) scatter(dst []float64) {
	for j := range dst {
		dst[j] = f.random.NormFloat64() * f.metric[j] * f.spans[j]
	}
}

// normalize scales the direction so that some variable moves by its span, and returns the factor, or 0 if none moves.
func (f *Finder) normalize() float64 {
	largest := 0.0
	for j, change := range f.direction {
		largest = vector.Larger(largest, math.Abs(change)/f.spans[j])
	}
	if !vector.IsFinite(1/largest) || vector.FirstNonFinite(f.direction) >= 0 {
		return 0
	}
	for j := range f.direction {
		f.direction[j] /= largest
	}
	return 1 / largest
}
