package derive

import (
	"slices"

	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/kernel"
)

// The Hessian starts as the weighted sum W of the functions' local Hessians,
// over variables and intermediates, kept as the rows of its lower triangle. An
// intermediate z with gradient g, whose row is r with d on the diagonal, is
// removed by
//
//	W += g·rᵀ + r·gᵀ + d·g·gᵀ,
//
// latest first. This is edge pushing (Gower and Mello), arranged so that each
// row collects all its updates at once and nothing is stored per multiplication.
type hessian struct {
	// The rows lie from the last node to the first, so the variables' rows end the pool.
	hessianColumns []int32
	firstEntry     int32 // of the variables' rows
	updatedRows    []updatedRow
	updates        []update
	links          []link
}

// updatedRow is a row of W, with its span of updates.
type updatedRow struct{ entries, updates span }

// update adds to row p of W what one intermediate gives it, in columns up to p.
type update struct {
	gradient   span  // the entries of g up to p, in partials
	row        span  // those of r, in entries; empty without g[p]
	gradientAt int32 // the place of g[p], or −1
	rowAt      int32 // that of r[p], or −1
	diagonalAt int32 // that of d, or −1, as it is without g[p]
}

// link says that a function reads an intermediate, with the local derivative at slot.
type link struct{ function, intermediate, slot int32 }

// hessianPlanner finds the pattern of W, row by row.
type hessianPlanner struct {
	*builder
	// slots holds a column for each second derivative of each term, and then its place in the pool.
	slots    []int32
	byRow    []int32 // places in slots, sorted by row
	rowStart []int32
	pending  [][]update // by node
	waiting  int        // the number of those
	set      *nodeSet
	position []int32 // by node, in the row in hand
}

func (p *builder) planHessian() error {
	h := hessianPlanner{builder: p, set: newNodeSet(p.firstOutput), position: make([]int32, p.firstOutput)}
	h.sortTermEntries()
	if p.firstOutput > p.variables {
		h.pending = budget.Make[[]update](p.Budget, int(p.firstOutput))
	}
	for node := p.firstOutput - 1; node >= p.variables; node-- {
		if err := h.queueUpdates(node, h.planRow(node)); err != nil {
			return err
		}
	}
	p.firstEntry = int32(len(p.hessianColumns))
	budget.Expect[update](p.Budget, max(0, h.waiting-cap(p.updates)))
	p.updates = slices.Grow(p.updates, h.waiting-len(p.updates))
	sizes := make([]int32, p.variables)
	for node := p.variables - 1; node >= 0; node-- {
		sizes[node] = int32(h.planRow(node).len())
		if err := p.checkSize(len(p.hessianColumns)-int(p.firstEntry), len(p.hessianColumns)); err != nil {
			return err
		}
	}
	p.hessianColumns, p.updates = trim(p.hessianColumns), trim(p.updates)
	p.describeHessian(sizes)
	p.planAdjoints()
	return nil
}

func (h *hessianPlanner) sortTermEntries() {
	total := 0
	for _, b := range h.batches {
		total += len(b.Outputs[kernel.Hessians]) * len(b.owners)
	}
	const tables = 3
	budget.Expect[int32](h.Budget, tables*total)
	h.slots, h.byRow, h.rowStart = make([]int32, 0, total), make([]int32, total), make([]int32, h.firstOutput+2)
	rows := make([]int32, 0, total)
	for _, b := range h.batches {
		from := len(h.slots)
		for _, out := range b.Outputs[kernel.Hessians] {
			h.meter.Spend(len(b.owners))
			others := b.Sources(out.J)
			for t, node := range b.Sources(out.I) {
				row := max(node, others[t])
				rows, h.slots = append(rows, row), append(h.slots, min(node, others[t]))
				h.rowStart[row+2]++
			}
		}
		b.hessianSlots = h.slots[from:]
	}
	for node := range h.firstOutput {
		h.rowStart[node+2] += h.rowStart[node+1]
	}
	for k, row := range rows {
		h.byRow[h.rowStart[row+1]] = int32(k)
		h.rowStart[row+1]++
	}
}

// planRow appends the pattern of a node's row to the pool.
func (h *hessianPlanner) planRow(node int32) span {
	fromTerms := h.byRow[h.rowStart[node]:h.rowStart[node+1]]
	h.meter.Spend(1 + len(fromTerms))
	h.set.reset()
	for _, k := range fromTerms {
		h.set.add(h.slots[k])
	}
	var updates []update
	if h.pending != nil {
		updates, h.pending[node] = h.pending[node], nil
	}
	for _, u := range updates {
		if len(h.set.nodes) > int(node) {
			break // the row is full
		}
		h.meter.Spend(u.row.len() + u.gradient.len())
		h.set.add(h.hessianColumns[u.row.from:u.row.to]...)
		h.set.add(h.nodesIn(u.gradient)...)
	}
	columns := h.set.sorted(node)
	h.meter.Spend(len(columns))
	row := span{int32(len(h.hessianColumns)), int32(len(h.hessianColumns) + len(columns))}
	h.hessianColumns = append(budget.Grow(h.Budget, h.hessianColumns, len(columns)), columns...)
	for k, column := range columns {
		h.position[column] = row.from + int32(k)
	}
	for _, k := range fromTerms {
		h.slots[k] = h.position[h.slots[k]]
	}
	if len(updates) > 0 {
		from := int32(len(h.updates))
		h.updates = append(budget.Grow(h.Budget, h.updates, len(updates)), updates...)
		h.updatedRows = append(h.updatedRows, updatedRow{row, span{from, int32(len(h.updates))}})
	}
	return row
}

// queueUpdates walks g and r together, and leaves an update for each node in either.
func (h *hessianPlanner) queueUpdates(node int32, row span) error {
	gradient := h.gradients[node-h.variables]
	g, r := h.nodesIn(gradient), h.hessianColumns[row.from:row.to]
	diagonal := len(r) > 0 && r[len(r)-1] == node
	if len(r) == 0 {
		return nil
	}
	if diagonal {
		r = r[:len(r)-1]
	}
	h.meter.Spend(len(g) + len(r))
	h.waiting += len(g) + len(r)
	dense := 0
	if variables := int(find(g, h.variables)); diagonal {
		dense = variables * (variables + 1) / 2
	}
	if err := h.checkSize(dense, len(h.hessianColumns)+h.waiting); err != nil {
		return err
	}
	for i, k := 0, 0; i < len(g) || k < len(r); {
		u := update{gradientAt: -1, rowAt: -1, diagonalAt: -1}
		inGradient, inRow := i < len(g) && (k == len(r) || g[i] <= r[k]), k < len(r) && (i == len(g) || r[k] <= g[i])
		var target int32
		if inRow {
			target, u.rowAt = r[k], row.from+int32(k)
			k++
		}
		if inGradient {
			target, u.gradientAt, u.row = g[i], gradient.from+int32(i), span{row.from, row.from + int32(k)}
			if diagonal {
				u.diagonalAt = row.to - 1
			}
			i++
		}
		if inRow || diagonal {
			u.gradient = span{gradient.from, gradient.from + int32(i)}
		}
		if u.gradient.len()+u.row.len() > 0 {
			h.pending[target] = append(budget.Grow(h.Budget, h.pending[target], 1), u)
		}
	}
	return nil
}

func (p *builder) describeHessian(sizes []int32) {
	columns := slices.Clip(p.hessianColumns[p.firstEntry:])
	rows := budget.Make[int32](p.Budget, len(columns))[:0]
	for node, size := range slices.Backward(sizes) {
		p.meter.Spend(int(size))
		for range size {
			rows = append(rows, int32(node))
		}
	}
	p.description.Hessian.Row, p.description.Hessian.Col = rows, columns
	for _, b := range p.batches {
		for k := range b.hessianSlots {
			b.hessianSlots[k] -= p.firstEntry
			b.mixed = b.mixed || b.hessianSlots[k] < 0
		}
	}
}

// planAdjoints lists the links from the last function to the first.
func (p *builder) planAdjoints() {
	for f := int32(len(p.constants)) - 1; f >= 0 && p.firstOutput > p.variables; f-- {
		local := p.local(f)
		inputs := p.intermediatesIn(local)
		for k, node := range inputs {
			p.links = append(budget.Grow(p.Budget, p.links, 1), link{p.variables + f, node, local.to - int32(len(inputs)-k)})
		}
	}
}
