package safeguarded

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/loop"
	"github.com/saddle/saddle/interior/internal/start"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// anchorFade is the share of its weight that an anchor loses in each step. Empirical.
const anchorFade = 0.4

// anchor keeps the first steps of a restoration near where it began. Later ones may go as far as they must.
type anchor struct {
	weights []float64 // of the change in each of the outer variables
}

func (a *anchor) pull(s *system.System, rho float64) {
	s.AddToDiagonal(math.Sqrt(rho), a.weights)
	vector.AddScaled(a.weights, a.weights, -anchorFade, a.weights)
}

// restorer is the inner solve of a restoration: the same loop, on the elastic model.
type restorer struct {
	model  *elasticModel
	run    *loop.Run
	mode   *Mode
	excess []float64 // of each outer row
}

func newRestorer(outer *loop.Run) (*restorer, error) {
	f := outer.Form
	elastics := len(f.Sides) - f.BoundSides + 2*len(f.Equalities)
	if err := outer.Reserve(f.N+f.M+elastics, f.Gradients.Len()+f.User.Hessian.Len()+elastics); err != nil {
		return nil, err
	}
	model := newElasticModel(f, &outer.Model)
	workspace, err := outer.Sibling(model.Describe())
	if err != nil {
		return nil, err
	}
	settings := outer.Settings
	settings.MaxIter, settings.WarmStart = math.MaxInt, false
	run := workspace.NewRun(model, settings, outer.Work)
	s := &restorer{model: model, run: run, mode: New(run), excess: make([]float64, outer.Form.M)}
	s.mode.anchor = &anchor{make([]float64, outer.Form.N)}
	s.mode.guards.tactics = tacticsFor(outer.Form.User.Linear)
	return s, nil
}

// start puts the inner solve at an outer iterate or, if afresh, where any linear program would start.
// It reports whether the model is defined there.
func (s *restorer) start(ctx context.Context, from *iterate.Point, rho float64, afresh bool) (defined bool, err error) {
	v, g := s.run.Cur, s.mode.guards
	rho = max(rho, vector.MaxAbs(from.Primal.Rows), vector.MaxAbs(from.Primal.Sides))
	s.placeAt(from, rho)
	if afresh {
		v.SetX(func(int) float64 { return 0 })
		clear(s.mode.anchor.weights)
		if err := starter(s.run).Enter(ctx, v, start.Push{Share: start.ColdPush}); err != nil {
			return false, err
		}
		if err := starter(s.run).Centred(ctx, v, 1); err != nil {
			return false, err
		}
	}
	if defined, err = s.run.Model.Complete(ctx, v); !defined {
		return false, err
	}
	g.reset(v)
	if g.barrier.Set(rho); !g.tactics.exactModel {
		g.barrier.HoldForGood(rho)
	}
	s.mode.resume()
	s.run.Adopt()
	return true, nil
}

func (s *restorer) placeAt(from *iterate.Point, rho float64) {
	f, v, elastics := from.Form, s.run.Cur, s.model.elastics
	copy(s.excess, from.Primal.Rows)
	for k := f.BoundSides; k < len(f.Sides); k++ {
		s.excess[f.RowOf(f.Sides[k])] = f.Sides[k].Sign * from.Primal.Sides[k]
	}
	for j, x := range from.X {
		s.mode.anchor.weights[j] = 1 / max(1, x*x)
	}
	v.SetX(func(j int) float64 {
		if j < f.N {
			return from.X[j]
		}
		return elastics[j-f.N].relaxed(s.excess[elastics[j-f.N].row], rho)
	})
	v.SetSides(func(k int, at form.Side) (slack, w float64) {
		switch {
		case k < f.BoundSides:
			slack = from.S[k]
		case k < f.BoundSides+len(elastics):
			slack = v.X[at.Body]
		default:
			slack = from.S[k-len(elastics)]
		}
		return slack, min(rho/slack, elasticCost)
	})
	v.ClearLambda()
}

// project moves an outer point to the inner iterate, with the given multipliers of its sides.
func (s *restorer) project(p *iterate.Point, w []float64) {
	v := s.run.Cur
	p.Set(iterate.Unknowns{X: v.X})
	p.SetSides(func(k int, _ form.Side) (float64, float64) { return v.S[s.side(k)], w[k] })
	p.ClearLambda()
}

// side is the inner index of an outer side. The elastics' sides come between those of the variables and those of the rows.
func (s *restorer) side(k int) int {
	if k < s.model.at.Form.BoundSides {
		return k
	}
	return k + len(s.model.elastics)
}

// report describes the inner solve's last step as the outer one.
func (s *restorer) report(st *loop.Step) {
	last := &s.run.Step
	st.Rule, st.Backtracks = newton.RuleRestoration, st.Backtracks+last.Backtracks
	st.Alpha, st.DualAlpha, st.Regularization = last.Alpha, last.DualAlpha, last.Regularization
	st.Delta, st.Sigma, st.Mu, st.Forcing = last.Delta, last.Sigma, last.Mu, last.Forcing
	st.InnerResidualNorm = last.InnerResidualNorm
}

// reweigh multiplies the weight of the outer objective, and goes on from the same point.
func (s *restorer) reweigh(ctx context.Context, factor float64) error {
	g, v := s.mode.guards, s.run.Cur
	s.model.weight *= factor
	if err := s.mode.trial.mustEvaluate(ctx, v); err != nil {
		return err
	}
	rho := max(g.barrier.Rho(), leastRhoShare*s.model.weight)
	g.reset(v)
	g.barrier.HoldForGood(rho)
	s.mode.resume()
	s.run.Adopt()
	return nil
}
