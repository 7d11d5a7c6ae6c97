package interior

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/ledger"
	"github.com/saddle/saddle/newton"
)

// Session solves one problem many times, as its parameters and bounds change. It keeps the analysis of
// the structure and the memory of a solve, and starts each solve from the latest optimal one.
//
// One goroutine uses it at a time. Between solves, the problem's functions may change in any way that keeps their patterns.
type Session struct {
	opts    Options
	memory  *ledger.Ledger
	problem Problem
	// description is the problem's, with the bounds in force and the start of the next solve.
	description Description

	origin  point // the problem's own start
	answer  point // the latest optimal one; nil until there is one
	given   point // what a Change has given the next solve
	start   point // of the latest solve
	cold    bool  // a Change has asked the next solve to forget the answer
	current bool  // the answer is that of the problem as it stands

	solver   *solver // nil until the first solve, and when the structure has changed
	reach    float64 // the size of the answer that the solver's units were chosen for, or −1 if they are stale
	names    *catalogue
	proposal Description // the bounds of a Change that is being checked
	moved    *Evaluation // of Parameters.Bounds
}

// point is a start. Any of its vectors may be empty.
type point struct {
	x     []float64
	duals Duals
}

func (p *point) set(x []float64, duals Duals) {
	p.x = append(p.x[:0], x...)
	p.duals = Duals{append(p.duals.Row[:0], duals.Row...), append(p.duals.Lower[:0], duals.Lower...), append(p.duals.Upper[:0], duals.Upper...)}
}

func (d Duals) given() bool { return len(d.Row)+len(d.Lower)+len(d.Upper) > 0 }

// NewSession checks the problem and the options. The work of analysis is left to the first solve.
// Options.Reserve is asked for the most that the session needs at once, however many solves it makes.
func NewSession(problem Problem, opts Options) (*Session, error) {
	opts, err := opts.resolved()
	if err != nil {
		return nil, err
	}
	d := problem.Describe()
	if err := d.validate(); err != nil {
		return nil, err
	}
	s := &Session{opts: opts, memory: ledger.New(opts.Reserve), problem: problem, description: *d, origin: point{d.Start, d.Duals}}
	if opts.Reserve != nil {
		s.opts.Reserve = s.memory.Reserve
	}
	s.description.Lower, s.description.Upper = boundsOrNone(d.Lower, len(d.Start), -1), boundsOrNone(d.Upper, len(d.Start), 1)
	s.description.RowLower, s.description.RowUpper = slices.Clone(d.RowLower), slices.Clone(d.RowUpper)
	if err := s.moveBounds(context.Background(), &s.description); err != nil {
		return nil, err
	}
	return s, nil
}

func boundsOrNone(bounds []float64, n, sign int) []float64 {
	if len(bounds) == 0 {
		return slices.Repeat([]float64{math.Inf(sign)}, n)
	}
	return slices.Clone(bounds)
}

// Problem returns a view of the problem that follows every Update. Its start is that of the latest solve.
func (s *Session) Problem() Problem { return sessionProblem{s} }

type sessionProblem struct{ session *Session }

func (p sessionProblem) Describe() *Description { return &p.session.description }

func (p sessionProblem) Evaluate(ctx context.Context, e *Evaluation) error {
	return p.session.problem.Evaluate(ctx, e)
}

// Solve is the function [Solve], on the problem as it stands. It starts warm from the latest optimal
// solve, unless an Update has said otherwise. So one that fails, or returns an error, leaves no trace.
func (s *Session) Solve(ctx context.Context, observe Observer) (Result, error) {
	opts := s.opts
	opts.WarmStart = s.chooseStart()
	s.given.set(nil, Duals{})
	s.cold, s.current = false, false
	result, err := s.run(ctx, opts, s.description.Parameters.hideFrom(observe))
	if err != nil {
		return Result{}, err
	}
	if s.current = result.Status == newton.Optimal; s.current {
		s.answer.set(result.X, result.Duals)
	}
	result.X, result.Duals = s.description.Parameters.hide(result.X), s.description.Parameters.hideDuals(result.Duals)
	result.EstimatedGradient = s.description.Parameters.hide(result.EstimatedGradient)
	return result, nil
}

// chooseStart puts the start in the description, and reports whether it is a warm one.
func (s *Session) chooseStart() (warm bool) {
	d, from, warm := &s.description, s.origin, s.opts.WarmStart
	if s.cold {
		warm = false
	} else if s.answer.x != nil {
		from, warm = s.answer, true
	}
	s.start.set(from.x, from.duals)
	if len(s.given.x) > 0 {
		copy(s.start.x, s.given.x)
	}
	if s.given.duals.given() {
		s.start.set(s.start.x, s.given.duals)
		warm = true
	}
	first := len(d.Lower) - d.Parameters.Count
	copy(s.start.x[first:], d.Lower[first:])
	d.Start, d.Duals = s.start.x, s.start.duals
	return warm && s.opts.Mode == newton.Auto
}

func (s *Session) run(ctx context.Context, opts Options, observe Observer) (Result, error) {
	began := time.Now()
	if p, ok := s.problem.(restated); ok {
		s.memory.Clear()
		d := s.description
		d.Parameters = Parameters{}
		return p.Redescribed(d).(restated).SolveRestated(ctx, opts, observe)
	}
	if s.solver != nil && s.solver.follow(s.problem, &s.description) {
		s.memory.Release()
		return s.solveAgain(ctx, opts, observe, began)
	}
	s.solver = nil
	s.memory.Clear()
	defer s.memory.Keeping()()
	built, err := opts.newSolver(adapt(s.problem, &s.description))
	if err != nil {
		return Result{}, err
	}
	s.solver = built
	result, err := s.solveInNewUnits(ctx, opts, observe, began)
	if err != nil { // its factors may be half made
		s.solver = nil
	}
	return result, err
}

// follow takes in the bounds and the start of d. It reports whether the structure is still the same.
func (s *solver) follow(problem Problem, d *Description) bool {
	s.user.problem = problem
	own := s.user.Describe() // which shares the bounds of d
	own.Start, own.Duals = d.Start, form.Duals(d.Duals)
	return s.workspace.Form.Fits(own)
}
