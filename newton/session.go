package newton

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/saddle/saddle/internal/base/ledger"
	"github.com/saddle/saddle/internal/base/vector"
)

// Session solves one system many times. It keeps the analysis of the Jacobian and its
// factors, and starts each solve from the latest root.
//
// One goroutine uses it at a time. Between solves, the system's values may change, but not its Description.
type Session struct {
	system System
	opts   Options
	memory *ledger.Ledger
	root   []float64 // nil until there is one
	solver *solver   // of the latest solve, if that found a root
}

// NewSession checks the system and the options.
// Options.Reserve is asked for the most that the session needs at once, however many solves it makes.
func NewSession(system System, opts Options) (*Session, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	if system == nil {
		return nil, errors.New("newton: the system is nil")
	}
	if err := system.Describe().check(); err != nil {
		return nil, fmt.Errorf("newton: %w", err)
	}
	s := &Session{system: system, opts: opts, memory: ledger.New(opts.Reserve)}
	if opts.Threads == 0 {
		s.opts.Threads = runtime.GOMAXPROCS(0)
	}
	if opts.Reserve != nil {
		s.opts.Reserve = s.memory.Reserve
	}
	return s, nil
}

// Solve is the function [Solve], from the given start. If that is empty, it starts
// from the latest root or, until there is one, from the system's own start.
func (s *Session) Solve(ctx context.Context, start []float64, observe Observer) (Result, error) {
	if err := s.checkStart(start); err != nil {
		return Result{}, err
	}
	if len(start) == 0 {
		start = s.root
	}
	earlier := s.solver
	if s.solver = nil; earlier == nil {
		s.memory.Clear()
		defer s.memory.Keeping()()
	}
	s.memory.Release()
	run, err := newSolver(s.system, s.opts, start, earlier)
	if err != nil {
		return Result{}, err
	}
	result, err := run.solve(ctx, observe)
	if err == nil && result.Status == Optimal { // what a failure has taught the inner solver would mislead the next
		s.solver, s.root = run, slices.Clone(result.X)
	}
	return result, err
}

func (s *Session) checkStart(start []float64) error {
	if len(start) == 0 {
		return nil
	}
	if n := len(s.system.Describe().Start); len(start) != n {
		return fmt.Errorf("newton: the start has %d values; give %d, or none", len(start), n)
	}
	if j := vector.FirstNonFinite(start); j >= 0 {
		return fmt.Errorf("newton: start[%d] is %v; give a finite number", j, start[j])
	}
	return nil
}
