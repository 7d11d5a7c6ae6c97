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
func (p *Problem) findHessian(ctx context.Context, e *interior.Evaluation) error {
	clear(p.entries)
	clear(e.Hessian)
	p.findAdjoints(e)
	for _, b := range p.batches {
		if len(b.hessianSlots) > 0 {
			p.addTermHessians(e.Hessian, b)
		}
	}
	for k, row := range p.updatedRows {
		if k%rowsPerCheck == rowsPerCheck-1 && ctx.Err() != nil {
			return ctx.Err()
		}
		if row.entries.from < p.firstEntry {
			p.updateRow(p.entries[row.entries.from:], row)
		} else {
			p.updateRow(e.Hessian[row.entries.from-p.firstEntry:], row)
		}
	}
	return nil
}

// updateRow works in place if the row has no gaps, and otherwise in the work vector.
func (p *Problem) updateRow(entries []float64, row updatedRow) {
	columns, updates := p.hessianColumns[row.entries.from:row.entries.to], p.updates[row.updates.from:row.updates.to]
	if first := columns[0]; int(columns[len(columns)-1]-first) == len(columns)-1 {
		p.apply(entries, first, updates)
		return
	}
	p.apply(p.work, 0, updates)
	collect(entries, p.work, columns)
}

// findAdjoints finds the derivative of the Lagrangian by each function.
func (p *Problem) findAdjoints(e *interior.Evaluation) {
	adjoints := p.adjoints
	clear(adjoints[p.variables:p.firstOutput])
	copy(adjoints[p.firstOutput:], e.RowWeights)
	adjoints[len(adjoints)-1] = e.ObjectiveWeight
	for _, l := range p.links {
		adjoints[l.intermediate] += product(adjoints[l.function], p.partials[l.slot])
	}
}

func (p *Problem) addTermHessians(entries []float64, b *batch) {
	count, outputs := len(b.owners), b.Outputs[kernel.Hessians]
	for from := 0; from < count; from += kernel.Block {
		to := min(from+kernel.Block, count)
		weights := p.blockWeights[:to-from]
		anyZero := weigh(weights, b.weights[from:to], b.owners[from:to], p.adjoints)
		b.Run(kernel.Hessians, from, to, p.values)
		for k := range outputs {
			slots, results := b.hessianSlots[k*count:][from:to], b.Result(&outputs[k], from, to)
			if !anyZero && !b.mixed {
				addWeighted(entries, slots, weights, results)
				continue
			}
			for t, slot := range slots {
				if v := product(weights[t], results[t]); slot >= 0 {
					entries[slot] += v
				} else {
					p.entries[p.firstEntry+slot] += v
				}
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
func (p *Problem) apply(dst []float64, first int32, updates []update) {
	for k := range updates {
		u, scale := &updates[k], 0.0
		if u.rowAt >= 0 {
			scale = p.entries[u.rowAt]
		}
		if u.diagonalAt >= 0 {
			scale += product(p.entries[u.diagonalAt], p.partials[u.gradientAt])
		}
		if u.row.len() > 0 {
			addProducts(dst, first, p.hessianColumns[u.row.from:u.row.to], p.entries[u.row.from:], p.partials[u.gradientAt])
		}
		at, g := p.nodesIn(u.gradient), p.partialsIn(u.gradient)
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
func (p *Problem) dropFixedEntries(entries []float64) {
	d := &p.description
	if d.Lower == nil || d.Upper == nil {
		return
	}
	for k, v := range entries {
		if i, j := d.Hessian.Row[k], d.Hessian.Col[k]; notFinite(v) && (d.Lower[i] == d.Upper[i] || d.Lower[j] == d.Upper[j]) {
			entries[k] = 0
		}
	}
}
