package interior

import (
	"context"

	"github.com/saddle/saddle/newton"
)

// begin sets up v₀ and announces the solve.
func (s *solver) begin(ctx context.Context) error {
	if s.form.user.Supplies == Values {
		s.model.problem = withDifferences(s.model.problem)
	}
	for j, variable := range s.form.variables {
		s.cur.x[j] = s.form.user.Start[variable]
	}
	defer s.announce() // callers hear of every solve, even one that cannot start
	if err := s.form.user.crossedBounds(); err != nil {
		return err
	}
	if err := s.mode.start(ctx); err != nil {
		return err
	}
	s.judge.start(s.cur)
	s.record()
	s.started = true
	if s.judge.violatesConstantRow(s.cur, s.opts.AcceptableTol) {
		return conclude(newton.Infeasible, "a row that depends on no free variable is outside its bounds")
	}
	if s.system.inner == nil { // built now, so that the caller can be told which it is
		s.system.linearize(s.cur)
		s.system.setDiagonal(shift{})
		return s.system.buildInner(ctx)
	}
	return nil
}

// checkStart runs the optional derivative check at the current x, which must have been evaluated.
func (s *solver) checkStart(ctx context.Context) (err error) {
	if s.opts.CheckDerivatives && s.form.user.Supplies != Values {
		s.warnings, err = checkDerivatives(ctx, s.model.problem, s.cur.raw.X)
	}
	return err
}

func (s *solver) announce() {
	if s.observe.Started == nil {
		return
	}
	d := s.form.user
	started := Started{
		Variables: len(d.Start), JacobianEntries: d.Jacobian.Len(), HessianEntries: d.Hessian.Len(),
		Inner: s.opts.nameOf(s.system.inner), Threads: s.opts.Threads,
		ResidualNorm: s.cur.norm, Measures: s.quality.Measures, Warnings: s.warnings,
	}
	for i, lower := range d.RowLower {
		started.Equalities += btoi(lower == d.RowUpper[i])
	}
	started.Inequalities = len(d.RowLower) - started.Equalities
	s.observe.Started(started)
}

func (d *Description) crossedBounds() error {
	const crossed = "%s has a lower bound of %g above its upper bound of %g"
	for j := range d.Start {
		if lower, upper := d.bounds(j); lower > upper {
			return conclude(newton.Infeasible, crossed, d.variableLabel(j), lower, upper)
		}
	}
	for i := range d.RowLower {
		if lower, upper := d.rowBounds(i); lower > upper {
			return conclude(newton.Infeasible, crossed, d.rowLabel(i), lower, upper)
		}
	}
	return nil
}

// undefinedAt is the verdict on a model that has no value where the solver needs one.
func (s *solver) undefinedAt(where, fix string) error {
	why := s.model.undefined
	return conclude(newton.Undefined, "%s is undefined %s: %s; %s", s.form.user.rowLabel(why.Row), where, why.Operation, fix)
}

func (s *solver) undefinedAtStart() error {
	return s.undefinedAt("at the start", "give a start, or bounds, inside its domain")
}
