package interior

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

// Change is what differs from one solve of a [Session] to the next. What is left empty stays as it is.
// Its vectors have the lengths of a Result's, and the session copies them.
type Change struct {
	// Lower, Upper, RowLower and RowUpper replace the bounds. A bound that appears or goes, or that
	// starts or ceases to equal its opposite, changes the structure, which is then analysed again.
	Lower, Upper, RowLower, RowUpper []float64
	// Parameters are set after the bounds, in order.
	Parameters []Parameter
	// Problem, if not nil, replaces the functions. It has the same sizes, and its own bounds and start are not read.
	// If its patterns differ, the structure is analysed again.
	Problem Problem

	// Start and Duals replace those that the next solve starts from. With Duals, that solve is warm.
	Start []float64
	Duals Duals
	// Cold has the next solve start from the problem's own start, or from Start, as a first solve would.
	Cold bool
}

// Parameter gives new values to a parameter, or to any other variable that is fixed by equal bounds.
type Parameter struct {
	// Name is that of a variable, or its index in decimal. The name q also stands for q[0], q[1] and so on, in the problem's order.
	Name   string
	Values []float64
}

// Update makes a change. After an error, which is a *FieldError unless ctx has ended, the session is as it was.
func (s *Session) Update(ctx context.Context, c Change) error {
	d, next := &s.description, &s.proposal
	if err := s.check(c); err != nil {
		return err
	}
	next.Lower, next.Upper = overlay(next.Lower, d.Lower, c.Lower), overlay(next.Upper, d.Upper, c.Upper)
	next.RowLower, next.RowUpper = overlay(next.RowLower, d.RowLower, c.RowLower), overlay(next.RowUpper, d.RowUpper, c.RowUpper)
	for k, p := range c.Parameters {
		if field, err := s.setParameter(p); err != nil {
			return &FieldError{fmt.Sprintf("Parameters[%d].%s", k, field), err.Error()}
		}
	}
	if len(c.Parameters) > 0 {
		if err := s.moveBounds(ctx, next); err != nil {
			return err
		}
	}
	copy(d.Lower, next.Lower)
	copy(d.Upper, next.Upper)
	copy(d.RowLower, next.RowLower)
	copy(d.RowUpper, next.RowUpper)
	if c.Problem != nil {
		s.replace(c.Problem)
	}
	s.setStart(c)
	s.current = false
	return nil
}

func (s *Session) check(c Change) error {
	d := &s.description
	n, m := len(d.Start)-d.Parameters.Count, len(d.RowLower)
	err := checkArrays([]array{
		{"Lower", c.Lower, n, true, -1},
		{"Upper", c.Upper, n, true, 1},
		{"RowLower", c.RowLower, m, true, -1},
		{"RowUpper", c.RowUpper, m, true, 1},
		{"Start", c.Start, n, true, 0},
		{"Duals.Row", c.Duals.Row, m, true, 0},
		{"Duals.Lower", c.Duals.Lower, n, true, 0},
		{"Duals.Upper", c.Duals.Upper, n, true, 0},
	})
	if err != nil || c.Problem == nil {
		return err
	}
	other := c.Problem.Describe()
	if err := other.validate(); err != nil {
		fault, _ := errors.AsType[*FieldError](err)
		return &FieldError{"Problem." + fault.Field, fault.Reason}
	}
	if len(other.Start) != len(d.Start) || len(other.RowLower) != m || other.Parameters.Count != d.Parameters.Count {
		return &FieldError{"Problem", fmt.Sprintf("has %d variables and %d rows, not %d and %d; open a new session for a new size",
			len(other.Start)-other.Parameters.Count, len(other.RowLower), n, m)}
	}
	return nil
}

// overlay sets dst to base, and then its first items to those of top.
func overlay(dst, base, top []float64) []float64 {
	dst = append(dst[:0], base...)
	copy(dst, top)
	return dst
}

// setParameter changes the proposal, or else says which field of p is at fault.
func (s *Session) setParameter(p Parameter) (field string, err error) {
	next := &s.proposal
	variables, err := s.catalogue().fixed(p.Name, next)
	if err != nil {
		return "Name", err
	}
	if len(p.Values) != len(variables) {
		return "Values", fmt.Errorf("%.40q is given %d values; give %d", p.Name, len(p.Values), len(variables))
	}
	for k, j := range variables {
		value := p.Values[k]
		if !(-form.NoBound < value && value < form.NoBound) {
			return fmt.Sprintf("Values[%d]", k), fmt.Errorf("%.40q is given %v; give a number under %g in size", p.Name, value, form.NoBound)
		}
		next.Lower[j], next.Upper[j] = value, value
	}
	return "", nil
}

// moveBounds sets the bounds of d that follow its parameters.
func (s *Session) moveBounds(ctx context.Context, d *Description) error {
	p := s.description.Parameters
	if p.Bounds == nil {
		return nil
	}
	err := s.evaluateBounds(ctx, d, Values)
	undefined, _ := errors.AsType[*newton.UndefinedError](err)
	if err != nil && undefined == nil {
		return err
	}
	for k, at := range p.Moves {
		value := s.moved.RowValues[k]
		if !vector.IsFinite(value) || at.Lower && value >= form.NoBound || at.Upper && value <= -form.NoBound {
			names := form.Description{RowNames: s.description.RowNames}
			return &FieldError{"Parameters", fmt.Sprintf("they make a bound of %s %v; give values at which it is finite", names.RowLabel(at.Row), value)}
		}
		if at.Lower {
			d.RowLower[at.Row] = value
		}
		if at.Upper {
			d.RowUpper[at.Row] = value
		}
	}
	return nil
}

// evaluateBounds leaves in s.moved the bounds that follow the parameters of d.
func (s *Session) evaluateBounds(ctx context.Context, d *Description, order Order) error {
	p := s.description.Parameters
	if s.moved == nil {
		s.moved = p.Bounds.Describe().NewEvaluation()
	}
	first := len(d.Lower) - p.Count
	copy(s.moved.X[first:], d.Lower[first:])
	s.moved.Order = order
	return p.Bounds.Evaluate(ctx, s.moved)
}

// replace takes the functions of another problem.
func (s *Session) replace(problem Problem) {
	d, other := &s.description, problem.Describe()
	same := func(a, b sparse.Coordinates) bool { return slices.Equal(a.Row, b.Row) && slices.Equal(a.Col, b.Col) }
	if !same(d.Jacobian, other.Jacobian) || !same(d.Hessian, other.Hessian) || d.HessianBorder != other.HessianBorder ||
		d.Maximize != other.Maximize || d.Linear != other.Linear || cmp.Or(d.Supplies, Hessians) != cmp.Or(other.Supplies, Hessians) {
		s.solver = nil
	}
	d.Jacobian, d.Hessian, d.HessianBorder = other.Jacobian, other.Hessian, other.HessianBorder
	s.problem, d.Maximize, d.Linear, d.Supplies = problem, other.Maximize, other.Linear, other.Supplies
}

func (s *Session) setStart(c Change) {
	s.cold = s.cold || c.Cold
	if len(c.Start) > 0 {
		s.given.x = append(s.given.x[:0], c.Start...)
	}
	if !c.Duals.given() {
		return
	}
	s.given.set(s.given.x, c.Duals)
	for _, duals := range [...]*[]float64{&s.given.duals.Lower, &s.given.duals.Upper} {
		for len(*duals) > 0 && len(*duals) < len(s.description.Start) { // the parameters have none
			*duals = append(*duals, 0)
		}
	}
}
