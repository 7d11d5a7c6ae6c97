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

func (w *work) factorized(since time.Time) {
	w.factorizations++
	w.timings.Factorization += time.Since(since)
}
