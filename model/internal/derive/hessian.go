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
	entries := p.entries
	if entries == nil {
		entries = e.Hessian
	}
	clear(entries)
	p.findAdjoints(e)
	for _, b := range p.batches {
		if len(b.hessianSlots) > 0 {
			p.addTermHessians(entries, b)
		}
	}
	for k, row := range p.updatedRows {
		if k%rowsPerCheck == rowsPerCheck-1 && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, u := range p.updates[row.updates.from:row.updates.to] {
			p.apply(u)
		}
		collect(entries[row.entries.from:], p.work, p.hessianColumns[row.entries.from:row.entries.to])
	}
	if p.entries != nil {
		copy(e.Hessian, entries[p.firstEntry:])
	}
	return nil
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
			if !anyZero {
				addWeighted(entries, slots, weights, results)
				continue
			}
			for t, slot := range slots {
				entries[slot] += product(weights[t], results[t])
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

// apply adds g[p]·r + (r[p] + d·g[p])·g to the work row.
func (p *Problem) apply(u update) {
	row, scale := p.hessianRows[u.intermediate], 0.0
	if u.rowAt >= 0 {
		scale = p.entries[u.rowAt]
	}
	if u.gradientAt >= 0 {
		g := p.partials[u.gradientAt]
		if p.hessianColumns[row.to-1] == p.variables+u.intermediate {
			scale += product(p.entries[row.to-1], g)
		}
		if u.rowSize > 0 {
			p.addToWork(p.hessianColumns[row.from:][:u.rowSize], p.entries[row.from:], g)
		}
	}
	from := p.gradients[u.intermediate].from
	p.addToWork(p.columns[from:][:u.gradientSize], p.partials[from:], scale)
}

func (p *Problem) addToWork(at []int32, values []float64, scale float64) {
	switch {
	case scale == 0:
	case expr.Finite(scale):
		addScaled(p.work, at, values, scale)
	default:
		for k, node := range at {
			p.work[node] += product(scale, values[k])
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
