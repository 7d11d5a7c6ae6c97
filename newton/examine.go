package newton

import (
	"cmp"
	"context"
	"math"

	"github.com/saddle/saddle/internal/method/difference"
)

// errRoot ends a solve whose root has been kept.
var errRoot = &verdict{status: Optimal}

// examine linearises F at the iterate, and applies the root test to it. It returns errRoot if the solve is over.
// An iterate that passes but has not settled is kept, and is the answer unless the next one passes too.
func (s *solver) examine(ctx context.Context) error {
	at := s.current
	if at.norm == 0 {
		return s.conclude(at)
	}
	if err := s.jacobian.linearize(ctx, at); err != nil {
		return err
	}
	if err := s.jacobian.measure(s.test.terms, s.test.slopes, at.x); err != nil {
		return s.explain(err)
	}
	s.test.noteTerms()
	level := strict
	if s.slow {
		level = noisy
	}
	passes := s.test.passes(at, level)
	if !passes && s.slow && at.norm < recovery*s.normAtNoise {
		if err := s.measureNoise(ctx); err != nil {
			return err
		}
		passes = s.test.passes(at, level)
	}
	switch passedBefore := s.root != nil; {
	case passes && s.test.settled(at, passedBefore):
		return s.conclude(at)
	case passes:
		s.keep(at)
		return nil
	case passedBefore:
		return errRoot
	}
	const underflowing = 1e-290
	if i := s.test.worstRow(at); at.f[i] != 0 && math.Abs(at.f[i]) < underflowing {
		return &verdict{Stalled, s.system.row(i) + " fades without crossing zero as x runs off, so try another start"}
	}
	return s.tryZeros(ctx, level)
}

// tryZeros looks for a root at which some variables are exactly zero. A row of those
// alone shrinks with its terms, and so never passes on the way there.
func (s *solver) tryZeros(ctx context.Context, level leniency) error {
	p := s.trial
	if !s.test.zeroVanishing(p.x, s.current.x) {
		return nil
	}
	if defined, err := s.system.evaluate(ctx, p, false, func(float64) bool { return false }); !defined {
		return err
	}
	if p.norm == 0 || s.passesNearby(p, level) {
		return s.conclude(p)
	}
	return nil
}

// passesNearby tests a point that has no Jacobian of its own, with the iterate's.
func (s *solver) passesNearby(p *point, level leniency) bool {
	if s.system.matrixFree() {
		return false
	}
	s.jacobian.measureMatrix(s.test.terms, s.test.slopes, p.x)
	defer s.jacobian.measureMatrix(s.test.terms, s.test.slopes, s.current.x)
	return s.test.passes(p, level)
}

// excuse is asked when a step has failed. It returns errRoot if that is because the solve is at a root.
func (s *solver) excuse(ctx context.Context, level leniency) error {
	if s.root != nil {
		return errRoot
	}
	if !s.test.passes(s.current, level) {
		if err := s.measureNoise(ctx); err != nil || !s.test.passes(s.current, level) {
			return err
		}
	}
	return s.conclude(s.current)
}

// measureNoise measures that of F at the iterate, if it could make a difference.
func (s *solver) measureNoise(ctx context.Context) error {
	at := s.current
	if !s.test.mayBeNoise(at) {
		return nil
	}
	if s.gauge == nil {
		s.gauge = difference.NewGauge(len(at.x), len(at.x), nil, nil)
	}
	for j, x := range at.x {
		s.rhs[j] = s.test.size(j, x)
	}
	s.normAtNoise = at.norm
	defer func(undefined string) { s.system.undefined = undefined }(s.system.undefined)
	return s.gauge.Measure(s.test.noise, s.system.function(ctx), at.x, at.f, s.rhs)
}

func (s *solver) keep(root *point) {
	s.root = cmp.Or(s.root, new(point))
	s.root.set(root)
}

func (s *solver) conclude(root *point) error {
	s.keep(root)
	return errRoot
}
