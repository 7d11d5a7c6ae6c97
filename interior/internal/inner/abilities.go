package inner

import (
	"context"
	"time"

	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/sparse"
)

// What a solver can do beyond Solver is an optional interface. Each function here says what stands in for one.

// Tally counts factorisations.
type Tally struct {
	Count int
	Spent time.Duration
}

func (t *Tally) add(since time.Time) {
	t.Count++
	t.Spent += time.Since(since)
}

// wrapper is a solver that passes its work, and so its abilities, to another.
type wrapper interface{ current() Solver }

func ability[Ability any](s Solver) (Ability, bool) {
	if w, ok := s.(wrapper); ok {
		s = w.current()
	}
	able, ok := s.(Ability)
	return able, ok
}

// TakeTally returns the factorisations made since it was last called, from a solver that may
// make none for an Update or several within a Solve. For any other it returns otherwise.
func TakeTally(s Solver, otherwise Tally) Tally {
	if able, ok := ability[interface{ takeTally() Tally }](s); ok {
		return able.takeTally()
	}
	return otherwise
}

// UseDouble ends any use of single precision, so that the next factorisations reveal the inertia.
func UseDouble(s Solver) {
	if able, ok := ability[interface{ useDouble() }](s); ok {
		able.useDouble()
	}
}

// WithInertia returns a solver that knows the curvature of k, on the factor of s if that can.
func WithInertia(ctx context.Context, s Solver, k *kkt.Matrix, config Config) (Solver, error) {
	if able, ok := ability[interface{ withInertia() Solver }](s); ok {
		return able.withInertia(), nil
	}
	return newDirect(ctx, k, config)
}

// Inertia returns that of the last factorisation of the whole matrix, or nil if s makes none.
func Inertia(s Solver) *sparse.Inertia {
	if able, ok := ability[interface{ lastInertia() sparse.Inertia }](s); ok {
		return new(able.lastInertia())
	}
	return nil
}

// Forget drops what s has learnt from earlier matrices, and keeps its memory.
func Forget(s Solver) {
	if able, ok := s.(interface{ forget() }); ok {
		able.forget()
	}
}

// ForgetAllButOrder is Forget for matrices much like the last, which would call for the same change of order again.
func ForgetAllButOrder(s Solver) {
	if able, ok := s.(interface{ forgetAllButOrder() }); ok {
		able.forgetAllButOrder()
	} else {
		Forget(s)
	}
}
