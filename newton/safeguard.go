package newton

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// extraPatience is how many Newton steps, beyond N, may pass without progress.
	extraPatience = 10
	// hopeless is how many steps of any kind, beyond those, may pass without progress.
	hopeless = 500
	// progress is the share of its record that ‖F‖ must fall below to count as progress.
	progress = 0.99
	// recovery is the share of its value at a failure that ‖F‖ must fall below before Newton steps resume.
	recovery = 0.1
)

// guard decides, in mode Auto, when Newton steps give way to regularised ones.
type guard struct {
	patience, idle int
	record         float64 // ‖F‖ at the last progress
	resumeBelow    float64 // 0 while Newton steps are trusted
	troubled       bool    // the last step was shortened, or gained little
	best           point   // in the norm that judges steps
	bestNorm       float64
	marquardt      *marquardt
}

// restart forgets what was measured in another norm.
func (g *guard) restart() {
	g.idle, g.record, g.resumeBelow, g.bestNorm = 0, math.Inf(1), 0, math.Inf(1)
}

// remember keeps p if it is the best point so far, and reports whether it is.
func (g *guard) remember(p *point, b *balance) bool {
	norm := b.norm(p)
	if !(norm < g.bestNorm) {
		return false
	}
	g.best.set(p)
	g.bestNorm = norm
	return true
}

func (g *guard) trustsNewton(norm float64) bool {
	if g.idle++; norm < progress*g.record {
		g.record, g.idle = norm, 0
	}
	if norm < g.resumeBelow {
		g.resumeBelow, g.idle = 0, 0
	}
	return g.resumeBelow == 0 && g.idle <= g.patience
}

// safeguardedStep is a Newton step while those work, and otherwise one that reduces ‖F‖ directly.
func (s *solver) safeguardedStep(ctx context.Context, it *Iteration) error {
	if s.guard.idle >= hopeless+s.guard.patience {
		const advice = "so try another start, or check the Jacobian with check_derivatives"
		return &verdict{Stalled, fmt.Sprintf("‖F‖ fell by less than 1%% in %d iterations, %s", s.guard.idle, advice)}
	}
	if s.guard.troubled && s.rebalance() {
		*it = s.begin(it.K)
	}
	for s.guard.trustsNewton(it.ResidualNorm) || s.root != nil {
		err := s.newtonStep(ctx, it)
		if failed, ok := errors.AsType[*verdict](err); !ok || failed == errRoot {
			return err
		}
		if s.rebalance() {
			*it = s.begin(it.K)
			continue
		}
		if err := s.excuse(ctx, noisy); err != nil {
			return err
		}
		break
	}
	if s.system.matrixFree() {
		return s.matrixFreeStep(ctx, it)
	}
	if s.guard.resumeBelow == 0 {
		s.guard.resumeBelow = recovery * s.guard.bestNorm
	}
	it.Alpha = 1
	if moved, err := s.regularizedStep(ctx, it); moved || err != nil {
		return err
	}
	stuck := s.diagnose()
	if moved, err := s.escape(ctx, it, stuck.status == LocalMinimum); moved || err != nil {
		return err
	}
	return stuck
}

// matrixFreeStep stands in for the regularised step, which needs F′ᵀ. A Newton step
// that is solved accurately is a descent direction, and it may be shortened much further.
func (s *solver) matrixFreeStep(ctx context.Context, it *Iteration) error {
	const accurate, backtracks = 1e-4, 40
	s.forcing.term, s.backtracking.MaxBacktracks = min(accurate, s.forcing.term), max(backtracks, s.opts.MaxBacktracks)
	err := s.newtonStep(ctx, it)
	s.forcing.term, s.backtracking.MaxBacktracks = s.opts.Eta, s.opts.MaxBacktracks
	if failed := (*verdict)(nil); errors.As(err, &failed) && failed.status == Stalled {
		return &verdict{Stalled, "no Newton step reduces ‖F‖, and regularised steps need the Jacobian's pattern"}
	}
	return err
}

// escape leaves a point at which no regularised step helps. It goes back to a better
// iterate if there was one. Otherwise it probes the directions in which F′ is
// weakest, which shows whether ‖F‖ has a maximum or a saddle here.
func (s *solver) escape(ctx context.Context, it *Iteration, stationary bool) (moved bool, err error) {
	const directions, clearly = 4, 1 - 1e-10
	changed, decades := false, 3
	if stationary {
		decades = 12
	}
	try := func(alpha float64) (bool, error) {
		better := func(norm float64) bool { return norm < clearly*it.ResidualNorm }
		norm, err := s.try(ctx, alpha, better)
		changed = changed || !(norm*clearly <= it.ResidualNorm)
		// The linear model knows nothing of this step, so η̄ is what (8) allows.
		it.Forcing, it.InnerResidualNorm, it.Regularization = norm/it.ReferenceNorm, it.ResidualNorm, 0
		return better(norm), err
	}
	s.guard.marquardt.damping = 0
	it.Rule = RuleRestoration
	if s.guard.bestNorm < clearly*it.ResidualNorm {
		floats.SubTo(s.step, s.guard.best.x, s.current.x)
		if moved, err = try(1); moved || err != nil {
			return moved, err
		}
	}
	it.Rule = RuleCurvature
	for range directions {
		if err := s.guard.marquardt.weakDirection(ctx, s.step); err != nil {
			return false, err
		}
		longest := 0.0
		for j, x := range s.current.x {
			longest = max(longest, math.Abs(s.step[j])/s.test.size(j, x))
		}
		floats.Scale(1/longest, s.step)
		// A size may be a guess, so the probes lengthen until the norm changes, and then shorten until it does not.
		for _, factor := range [...]float64{10, 0.1} {
			for k, alpha := 0, min(factor, 1); k <= decades; k, alpha = k+1, alpha*factor {
				changed = false
				for _, alpha := range [...]float64{alpha, -alpha} {
					if moved, err = try(alpha); moved || err != nil {
						return moved, err
					}
				}
				if changed == (factor > 1) {
					break
				}
			}
		}
	}
	return false, nil
}
