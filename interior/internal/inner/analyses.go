package inner

import (
	"context"
	"slices"
	"sync"

	"github.com/saddle/saddle/sparse"
)

// Analyses keeps the orderings and symbolic factors of one model, which are immutable,
// for its later solves. Goroutines may share it. The zero value is ready for use.
type Analyses struct {
	lock sync.Mutex
	kept []analysis
}

type analysis struct {
	pattern  *sparse.Pattern
	pairs    [][2]int32
	symbolic *sparse.Symbolic
}

// Len is how many analyses are kept.
func (a *Analyses) Len() int {
	a.lock.Lock()
	defer a.lock.Unlock()
	return len(a.kept)
}

func (a *Analyses) of(ctx context.Context, upper *sparse.Pattern, opts sparse.AnalyzeOptions) (*sparse.Symbolic, error) {
	if a == nil {
		return sparse.Analyze(ctx, upper, opts)
	}
	a.lock.Lock()
	defer a.lock.Unlock()
	// Pairs follow the values, which differ from solve to solve, so only a pattern's latest are kept.
	rival := func(kept analysis) bool {
		return (len(kept.pairs) == 0) == (len(opts.Pairs) == 0) &&
			slices.Equal(kept.pattern.ColStart, upper.ColStart) && slices.Equal(kept.pattern.RowIndex, upper.RowIndex)
	}
	if k := slices.IndexFunc(a.kept, rival); k >= 0 && slices.Equal(a.kept[k].pairs, opts.Pairs) {
		return a.kept[k].symbolic, nil
	}
	symbolic, err := sparse.Analyze(ctx, upper, opts)
	if err == nil {
		a.kept = append(slices.DeleteFunc(a.kept, rival), analysis{upper, opts.Pairs, symbolic})
	}
	return symbolic, err
}

// analyze returns the symbolic factor of a pattern, and reserves the memory of one numeric factor.
func (c Config) analyze(ctx context.Context, upper *sparse.Pattern, pairs [][2]int32) (*sparse.Symbolic, error) {
	symbolic, err := c.Analyses.of(ctx, upper, sparse.AnalyzeOptions{Threads: c.Threads, Pairs: pairs})
	if err == nil {
		err = c.reserve(symbolic.Bytes())
	}
	return symbolic, err
}

func (c Config) reserve(bytes int64) error {
	if c.Reserve == nil {
		return nil
	}
	return c.Reserve(bytes)
}
