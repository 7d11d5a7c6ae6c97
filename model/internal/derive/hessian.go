package derive

import (
	"context"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/model/internal/kernel"
)

// rowsPerCheck is how many rows of a Hessian are updated between looks at the context.
const rowsPerCheck = 64

// findHessian fills e.Hessian, at the point of the last findGradients. Throughout,
// a factor of zero gives zero even if the other factor is undefined.
func (w *workspace) findHessian(ctx context.Context, e *interior.Evaluation) error {
	if w.border != nil {
		return w.findBorderedHessian(ctx, e)
	}
	clear(w.entries)
	clear(e.Hessian)
	w.findAdjoints(e)
	w.runPass(kernel.Hessians, w.hessianBlocks, e.Hessian)
	for k, row := range w.updatedRows {
		if k%rowsPerCheck == rowsPerCheck-1 && ctx.Err() != nil {
			return ctx.Err()
		}
		if row.entries.from < w.firstEntry {
			w.updateRow(w.entries[row.entries.from:], row)
		} else {
			w.updateRow(e.Hessian[row.entries.from-w.firstEntry:], row)
		}
	}
	return nil
}

// updateRow works in place if the row has no gaps, and otherwise in the work vector.
func (w *workspace) updateRow(entries []float64, row updatedRow) {
	columns, updates := w.hessianColumns[row.entries.from:row.entries.to], w.updates[row.updates.from:row.updates.to]
	if first := columns[0]; int(columns[len(columns)-1]-first) == len(columns)-1 {
		w.apply(entries, first, updates)
		return
	}
	w.apply(w.work, 0, updates)
	collect(entries, w.work, columns)
}

// findAdjoints finds the derivative of the Lagrangian by each function.
func (w *workspace) findAdjoints(e *interior.Evaluation) {
	adjoints := w.adjoints
	clear(adjoints[w.variables:w.firstOutput])
	copy(adjoints[w.firstOutput:], e.RowWeights)
	adjoints[len(adjoints)-1] = e.ObjectiveWeight
	for _, l := range w.links {
		adjoints[l.intermediate] += product(adjoints[l.function], w.partials[l.slot])
	}
}

func (w *workspace) addHessians(entries []float64, b block, terms *kernel.Workspace) {
	count, outputs, weights := len(b.owners), b.Outputs[kernel.Hessians], w.blockWeights[:b.to-b.from]
	anyZero := weigh(weights, b.weights[b.from:b.to], b.owners[b.from:b.to], w.adjoints)
	for k := range outputs {
		slots, results := b.hessianSlots[k*count:][b.from:b.to], b.Result(terms, &outputs[k], b.from, b.to)
		if !anyZero && !b.mixed {
			addWeighted(entries, slots, weights, results)
			continue
		}
		for t, slot := range slots {
			if v := product(weights[t], results[t]); slot >= 0 {
				entries[slot] += v
			} else {
				w.entries[w.firstEntry+slot] += v
			}
		}
	}
}

//go:noinline
func weigh(dst, weights []float64, owners []int32, adjoints []float64) (anyZero bool) {
	dst, weights = dst[:len(owners)], weights[:len(owners)]
	for t, owner := range owners {
		if dst[t] = weights[t] * adjoints[owner]; dst[t] == 0 {
			anyZero = true
		}
	}
	return anyZero
}

// apply adds each update's g[p]·r + (r[p] + d·g[p])·g to a row that starts at column first.
func (w *workspace) apply(dst []float64, first int32, updates []update) {
	for k := range updates {
		u, scale := &updates[k], 0.0
		if u.rowAt >= 0 {
			scale = w.entries[u.rowAt]
		}
		if u.diagonalAt >= 0 {
			scale += product(w.entries[u.diagonalAt], w.partials[u.gradientAt])
		}
		if u.row.len() > 0 {
			addProducts(dst, first, w.hessianColumns[u.row.from:u.row.to], w.entries[u.row.from:], w.partials[u.gradientAt])
		}
		at, g := w.nodesIn(u.gradient), w.partialsIn(u.gradient)
		if len(at) >= minRun || scale == 0 || !expr.Finite(scale) {
			addProducts(dst, first, at, g, scale)
			continue
		}
		for k, v := range g[:len(at)] { // too short to be worth a call
			dst[at[k]-first] += scale * v
		}
	}
}

// addProducts is addScaled, with the rule for zeros.
func addProducts(dst []float64, first int32, at []int32, values []float64, scale float64) {
	switch {
	case scale == 0:
	case expr.Finite(scale):
		addScaled(dst, first, at, values, scale)
	default:
		for k, node := range at {
			dst[node-first] += product(scale, values[k])
		}
	}
}

// collect adds the entries at of work to dst, leaving zeros.
func collect(dst, work []float64, at []int32) {
	dst = dst[:len(at)]
	for k, node := range at {
		dst[k] += work[node]
		work[node] = 0
	}
}

func product(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// dropFixedEntries zeroes what is not finite in the rows and columns of fixed
// variables, such as the curvature of x^1.5 with x held at 0. No step uses it.
func (w *workspace) dropFixedEntries(entries []float64) {
	d := &w.description
	for k, v := range entries {
		if notFinite(v) && (w.isFixed(d.Hessian.Row[k]) || w.isFixed(d.Hessian.Col[k])) {
			entries[k] = 0
		}
	}
}

func (w *workspace) isFixed(j int32) bool {
	d := &w.description
	return d.Lower != nil && d.Upper != nil && j < w.variables && d.Lower[j] == d.Upper[j]
}
