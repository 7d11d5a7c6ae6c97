package inner

import (
	"context"

	"github.com/saddle/saddle/sparse"
)

// A row that is eliminated before all its variables has only its shift for a pivot, and adds the inverse
// of that to them, which drowns their own shift. A larger shift survives, but a long chain of rows has
// singular values smaller still, so that refinement crawls. Eliminating each row just after a variable
// of its own needs no larger shift. It costs fill, so it waits until the usual order has failed.

// longChain is the number of rows from which the sturdy shift slows refinement. Empirical.
const longChain = 10_000

func (d *direct) mayPair() bool {
	return !d.paired && !d.triedPairs && d.k.Cols-d.k.Variables >= longChain
}

// pair changes to an order with pairs, unless there are few or their factor is too dear.
func (d *direct) pair(ctx context.Context) error {
	const mostFill = 3 // times the entries of the usual factor. Empirical
	d.triedPairs = true
	pairs := d.k.PairAnyRows()
	if len(pairs) < longChain {
		return nil
	}
	symbolic, err := d.config.Analyses.of(ctx, d.k.Pattern, sparse.AnalyzeOptions{Threads: d.config.Threads, Pairs: pairs})
	if err != nil || symbolic.Entries() > mostFill*d.usual.Entries() {
		return err
	}
	// The new factor takes the place of the old, and its plan is about as large again.
	if more := 2*symbolic.Bytes() - d.usual.Bytes() - d.reservedForPairs; more > 0 && d.config.Reserve != nil {
		if d.config.Reserve(more) != nil {
			return ctx.Err() // the sturdy shift needs no memory
		}
		d.reservedForPairs += more
	}
	d.useOrder(symbolic)
	return nil
}

// useOrder drops the factors of any other order.
func (d *direct) useOrder(symbolic *sparse.Symbolic) {
	if symbolic != d.symbolic {
		d.symbolic, d.static, d.pivoted, d.factor = symbolic, nil, nil, nil
	}
}
