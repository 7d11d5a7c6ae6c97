package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/newton"
)

// restated is a compiled restatement.
type restated struct {
	interior.Problem // as the user wrote it
	description      interior.Description

	form   interior.Problem
	starts interior.Problem // its rows are the starts of the hidden variables
	source *expressions
	hidden
}

func (p *restated) Describe() *interior.Description { return &p.description }

// DescribeRestated gives the sizes and patterns of the form that is solved.
func (p *restated) DescribeRestated() *interior.Description { return p.form.Describe() }

// Redescribed returns the problem with another start, other bounds or other duals.
func (p *restated) Redescribed(d interior.Description) interior.Problem {
	other := *p
	other.description = d
	return &other
}

// SolveRestated is what interior.Solve does with the problem. The norms
// of the errors are those of the restated form, on which the verdict rests.
func (p *restated) SolveRestated(ctx context.Context, opts interior.Options, observe interior.Observer) (interior.Result, error) {
	if !sameBounds(&p.description, p.Problem.Describe()) {
		return p.solveAnew(ctx, opts, observe)
	}
	s := &restatedSolve{restated: p, extended: p.extend(p.description, *p.form.Describe())}
	s.user = interior.Evaluation{Order: interior.Values, RowValues: make([]float64, len(p.description.RowLower))}
	s.startHiddenVariables()
	reportIterates := opts.ReportIterates
	var mapped interior.Observer
	if observe.Started != nil {
		mapped.Started = func(started interior.Started) {
			if started = s.started(started); !reportIterates {
				started.X = nil
			}
			observe.Started(started)
		}
	}
	if observe.Iteration != nil {
		opts.ReportIterates = true // the user's objective is found from x
		mapped.Iteration = func(it interior.Iteration) {
			it.X, it.Duals = it.X[:len(p.description.Start)], s.userDuals(it.Duals)
			if it.Objective = s.evaluateUser(it.X); !reportIterates {
				it.X = nil
			}
			observe.Iteration(it)
		}
	}
	result, err := s.solve(ctx, opts, mapped)
	if err != nil {
		return result, err
	}
	return s.withPairBodies(s.result(result), result), nil
}

func sameBounds(a, b *interior.Description) bool {
	n, inf := len(a.Start), math.Inf(1)
	return slices.Equal(orFilled(a.Lower, n, -inf), orFilled(b.Lower, n, -inf)) && slices.Equal(orFilled(a.Upper, n, inf), orFilled(b.Upper, n, inf)) &&
		slices.Equal(a.RowLower, b.RowLower) && slices.Equal(a.RowUpper, b.RowUpper)
}

// solveAnew restates the problem for its new bounds, which decide which corners can be removed.
func (p *restated) solveAnew(ctx context.Context, opts interior.Options, observe interior.Observer) (interior.Result, error) {
	d, x, limits := &p.description, p.source, p.source.limits
	for _, pair := range x.pairs {
		if variableRange(d, pair.variable) != pair.bounds || d.RowLower[pair.row] != 0 || d.RowUpper[pair.row] != 0 {
			return interior.Result{}, &interior.FieldError{Field: "bounds", Reason: fmt.Sprintf(
				"those of variable %s and row %s state a complementarity; leave them as they were", nameOrIndex(d.Names, pair.variable), nameOrIndex(d.RowNames, pair.row))}
		}
	}
	if limits.Reserver = nil; opts.Reserve != nil {
		limits.Reserver = reserverFunc(opts.Reserve)
	}
	// An end of ctx is for the solver to report, with a result.
	smooth, err := x.restate(context.WithoutCancel(ctx), &redescribed{x.plain, *d}, limits)
	if err != nil {
		return interior.Result{}, err
	}
	return interior.Solve(ctx, smooth, opts, observe)
}

type redescribed struct {
	interior.Problem
	description interior.Description
}

func (p *redescribed) Describe() *interior.Description { return &p.description }

type reserverFunc func(bytes int64) error

func (f reserverFunc) Reserve(bytes int64) error { return f(bytes) }

func (s *restatedSolve) solve(ctx context.Context, opts interior.Options, observe interior.Observer) (interior.Result, error) {
	if len(s.restated.pairs) > 0 {
		return s.solvePairs(ctx, opts, observe)
	}
	return interior.Solve(ctx, s, opts, observe)
}

// restatedSolve is the restated form, for the length of one solve.
type restatedSolve struct {
	restated *restated
	extended interior.Description
	user     interior.Evaluation // the values of the model as the user wrote it
}

func (s *restatedSolve) Describe() *interior.Description { return &s.extended }

func (s *restatedSolve) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	err := s.restated.form.Evaluate(ctx, e)
	if undefined, ok := errors.AsType[*newton.UndefinedError](err); ok {
		undefined.Row = s.restated.owner(undefined.Row, len(s.user.RowValues))
	}
	return err
}

// startHiddenVariables leaves at zero those whose start is undefined: the solver looks for the domain itself.
func (s *restatedSolve) startHiddenVariables() {
	d, n := &s.extended, len(s.restated.description.Start)
	e := interior.Evaluation{Order: interior.Values, X: make([]float64, n), RowValues: d.Start[n:]}
	for j := range e.X {
		e.X[j] = min(max(d.Start[j], d.Lower[j]), d.Upper[j])
	}
	_ = s.restated.starts.Evaluate(context.Background(), &e)
	for k, start := range e.RowValues {
		if !expr.Finite(start) {
			e.RowValues[k] = 0
		}
	}
}

// evaluateUser returns the user's objective at x, and leaves the rows in s.user. What is undefined is NaN.
func (s *restatedSolve) evaluateUser(x []float64) (objective float64) {
	s.user.X = x
	_ = s.restated.Evaluate(context.Background(), &s.user)
	return s.user.Objective
}

func (s *restatedSolve) started(started interior.Started) interior.Started {
	p := s.restated
	started.Variables -= len(p.lower)
	started.X, started.Duals = started.X[:min(len(started.X), started.Variables)], s.userDuals(started.Duals)
	for k, lower := range p.rowLower {
		if lower == p.rowUpper[k] {
			started.Equalities--
		} else {
			started.Inequalities--
		}
	}
	return started
}

// userDuals drops those of the hidden rows and variables.
func (s *restatedSolve) userDuals(d interior.Duals) interior.Duals {
	if d.Lower == nil {
		return d
	}
	n, m := len(s.restated.description.Start), len(s.user.RowValues)
	return interior.Duals{Row: d.Row[:m:m], Lower: d.Lower[:n:n], Upper: d.Upper[:n:n]}
}

func (s *restatedSolve) result(r interior.Result) interior.Result {
	n, m := len(s.restated.description.Start), len(s.user.RowValues)
	r.X, r.RowValues = r.X[:n:n], r.RowValues[:m:m]
	r.Duals = s.userDuals(r.Duals)
	if !math.IsNaN(r.Objective) { // or else no point was evaluated
		r.Objective, r.RowValues = s.evaluateUser(r.X), s.user.RowValues
	}
	violations := r.Violations
	r.Violations = nil
	for _, v := range violations {
		owner := s.restated.owner(v.Row, m)
		if owner != v.Row {
			r.Message = strings.Replace(r.Message, fmt.Sprintf("row %d by", v.Row), "a part of "+s.label(owner)+" by", 1)
		}
		if owner != newton.Objective && !slices.ContainsFunc(r.Violations, func(v interior.Violation) bool { return v.Row == owner }) {
			r.Violations = append(r.Violations, s.violation(owner, v.Amount))
		}
	}
	slices.SortStableFunc(r.Violations, func(a, b interior.Violation) int { return cmp.Compare(b.Amount, a.Amount) })
	return r
}

// violation measures a row as the user wrote it. If it is within its bounds, what it broke is a hidden row.
func (s *restatedSolve) violation(row int, hiddenAmount float64) interior.Violation {
	d, value := &s.restated.description, s.user.RowValues[row]
	v := interior.Violation{Row: row, Amount: max(d.RowLower[row]-value, value-d.RowUpper[row])}
	if !(v.Amount > 0) {
		v.Amount = hiddenAmount
	}
	if row < len(d.RowNames) {
		v.Name = d.RowNames[row]
	}
	return v
}

func (s *restatedSolve) label(row int) string {
	if row == newton.Objective {
		return "the objective"
	}
	return "row " + nameOrIndex(s.restated.description.RowNames, row)
}
