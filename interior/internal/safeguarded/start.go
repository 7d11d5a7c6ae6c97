package safeguarded

import (
	"context"

	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/start"
)

// Start scales the model, chooses the tactics, and sets v₀.
func (m *Mode) Start(ctx context.Context) error {
	r, v := m.run, m.run.Cur
	push := start.ColdPush
	if r.Settings.WarmStart {
		push = start.WarmPush
	}
	if err := starter(r).FindDomain(ctx, v, push); err != nil {
		return err
	}
	if err := r.Evaluated(ctx); err != nil {
		return err
	}
	start.Scale(v)
	m.guards.tactics = tacticsFor(r.Form.User.Linear && r.System.LooksConvex(v))
	if err := m.startMultipliers(ctx); err != nil {
		return err
	}
	if err := m.trial.mustEvaluate(ctx, v); err != nil {
		return err
	}
	m.guards.reset(v)
	return nil
}

func (m *Mode) startMultipliers(ctx context.Context) error {
	switch r, v := m.run, m.run.Cur; {
	case r.Settings.WarmStart:
		start.Warm(v)
		return nil
	case m.guards.tactics.startsCentred && len(v.S) > 0:
		return starter(r).Centred(ctx, v, 1)
	default:
		return starter(r).Cold(ctx, v, start.Weight(v))
	}
}

func starter(r *loop.Run) start.Starter { return start.Starter{Model: &r.Model, System: r.System} }
