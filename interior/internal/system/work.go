package system

import (
	"time"

	"github.com/saddle/saddle/interior/internal/inner"
)

// Work counts and times the linear algebra of a solve.
type Work struct {
	Factorizations, InnerIterations     int
	Analysis, Factorization, InnerSolve time.Duration
}

func (w *Work) updated(solver inner.Solver, since time.Time) {
	w.Factorizations += inner.TakeTally(solver, inner.Tally{Count: 1}).Count
	w.Factorization += time.Since(since)
}

func (w *Work) solved(solver inner.Solver, since time.Time) {
	renewals := inner.TakeTally(solver, inner.Tally{})
	w.Factorizations += renewals.Count
	w.Factorization += renewals.Spent
	w.InnerSolve += time.Since(since) - renewals.Spent
}
