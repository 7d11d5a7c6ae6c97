package safeguarded

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
)

// From Wächter and Biegler (2006), section 2.4.
const (
	mostCorrections = 4    // p_max
	correctionFall  = 0.99 // κ_soc: of the violation, for another to be tried
)

// correction bends a step back towards rows that curve away from it: the
// second-order correction of Wächter and Biegler, equations (24) to (27).
type correction struct {
	step iterate.Unknowns // the corrected direction

	goal      system.Goal
	residuals iterate.Residuals
	change    []float64
	count     int
	violation float64 // at the last point corrected
}

func newCorrection(f *form.Form) correction {
	return correction{step: iterate.NewUnknowns(f), residuals: iterate.NewResiduals(f), change: make([]float64, f.N)}
}

// begin takes the goal of the step that is to be corrected.
func (c *correction) begin(goal system.Goal) {
	copy(c.residuals.Rows, goal.Primal.Rows)
	copy(c.residuals.Sides, goal.Primal.Sides)
	c.goal, c.goal.Primal = goal, c.residuals
	c.count, c.violation = 0, math.Inf(1)
}

// next corrects the step for what a length alpha of it, or of the last correction, left at the point reached.
func (c *correction) next(
	ctx context.Context, s *system.System, step iterate.Unknowns, alpha float64, reached *iterate.Point,
) (found bool, err error) {
	if c.count == mostCorrections || !(reached.Violation < correctionFall*c.violation) {
		return false, nil
	}
	c.count, c.violation = c.count+1, reached.Violation
	vector.AddScaled(c.residuals.Rows, reached.Primal.Rows, alpha, c.residuals.Rows)
	vector.AddScaled(c.residuals.Sides, reached.Primal.Sides, alpha, c.residuals.Sides)
	if curvature, err := s.Solve(ctx, c.step, c.goal); err != nil || curvature.Faulty() {
		return false, err
	}
	vector.AddScaled(c.change, c.step.X, -1, step.X)
	return !(vector.Length(c.change) > vector.Length(step.X)), nil // a correction longer than the step is not of second order
}
