package safeguarded

import (
	"context"

	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/internal/base/vector"
)

// feasibility ends a solve at a feasible point of a constant objective.
// Zero multipliers are exact there, even where the rows are degenerate.
type feasibility struct {
	objectiveVaries bool
}

func (f *feasibility) finish(ctx context.Context, r *loop.Run) (cleared bool, err error) {
	v, t := r.Cur, r.Trial
	f.objectiveVaries = f.objectiveVaries || v.Raw.Objective != r.Judge.StartObjective() || vector.MaxAbs(v.Gradient) != 0
	if f.objectiveVaries || r.K == 0 || !r.Quality.Feasible || r.Quality.Optimal {
		return false, nil
	}
	t.Set(v.Unknowns)
	t.ClearMultipliers()
	defined, err := r.Model.Complete(ctx, t)
	if f.objectiveVaries = !defined || t.Form.LargestCurvature(t.Raw.Hessian) != 0; f.objectiveVaries {
		return false, err
	}
	r.Accept()
	return true, nil
}
