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
	marquardt      *marquardt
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
		const advice = "so try another start, scale the rows, or check the Jacobian with check_derivatives"
		return &verdict{Stalled, fmt.Sprintf("‖F‖ fell by less than 1%% in %d iterations, %s", s.guard.idle, advice)}
	}
	var failed *verdict
	if s.guard.trustsNewton(it.ResidualNorm) {
		if err := s.newtonStep(ctx, it); !errors.As(err, &failed) {
			return err
		}
	}
	if s.system.matrixFree() {
		return s.matrixFreeStep(ctx, it)
	}
	if s.guard.resumeBelow == 0 {
		s.guard.resumeBelow = recovery * s.best.norm
	}
	it.Alpha = 1
	if moved, err := s.regularizedStep(ctx, it); moved || err != nil {
		return err
	}
	stuck := s.diagnose()
	if moved, err := s.escape(ctx, it); moved || err != nil {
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
func (s *solver) escape(ctx context.Context, it *Iteration) (moved bool, err error) {
	const directions, clearly = 4, 1 - 1e-10
	try := func(alpha float64) (bool, error) {
		better := func(norm float64) bool { return norm < clearly*it.ResidualNorm }
		norm, err := s.try(ctx, alpha, better)
		// The linear model knows nothing of this step, so η̄ is what (8) allows.
		it.Forcing, it.InnerResidualNorm, it.Regularization = norm/it.ReferenceNorm, it.ResidualNorm, 0
		return better(norm), err
	}
	s.guard.marquardt.damping = 0
	it.Rule = RuleRestoration
	if s.best.norm < clearly*it.ResidualNorm {
		floats.SubTo(s.step, s.best.x, s.current.x)
		if moved, err = try(1); moved || err != nil {
			return moved, err
		}
	}
	it.Rule = RuleCurvature
	for range directions {
		if err := s.guard.marquardt.weakDirection(ctx, s.step); err != nil {
			return false, err
		}
		floats.Scale(max(1, floats.Norm(s.current.x, math.Inf(1)))/floats.Norm(s.step, math.Inf(1)), s.step)
		for _, alpha := range [...]float64{1, -1, 0.1, -0.1, 1e-2, -1e-2, 1e-4, -1e-4} {
			if moved, err = try(alpha); moved || err != nil {
				return moved, err
			}
		}
	}
	return false, nil
}
