package interior

import (
	"time"

	"github.com/saddle/saddle/newton"
)

// work counts and times what a solve does.
type work struct {
	began                                                    time.Time
	timings                                                  newton.Timings
	evaluations, factorizations, innerIterations, backtracks int
}

func (w *work) evaluated(since time.Time) {
	w.evaluations++
	w.timings.Evaluation += time.Since(since)
}

// factorTally is the factorisations that direct has made and not yet reported.
// It may make none for an Update, under gmres, and several within a Solve.
type factorTally struct {
	count int
	spent time.Duration
}

func (t *factorTally) add(since time.Time) {
	t.count++
	t.spent += time.Since(since)
}

// takeTally empties the tally of inner, or returns otherwise if it keeps none.
func takeTally(inner InnerSolver, otherwise factorTally) (taken factorTally) {
	d := directIn(inner)
	if d == nil {
		return otherwise
	}
	taken, d.tally = d.tally, factorTally{}
	return taken
}

func (w *work) updated(inner InnerSolver, since time.Time) {
	w.factorizations += takeTally(inner, factorTally{count: 1}).count
	w.timings.Factorization += time.Since(since)
}

func (w *work) solved(inner InnerSolver, since time.Time) {
	renewals := takeTally(inner, factorTally{})
	w.factorizations += renewals.count
	w.timings.Factorization += renewals.spent
	w.timings.InnerSolve += time.Since(since) - renewals.spent
}
