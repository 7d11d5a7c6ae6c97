package derive

import (
	"slices"

	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/kernel"
)

// minForwardSize is the number of variables up to which an intermediate's gradient is always expanded.
const minForwardSize = 8

// chain holds the chain rule for first derivatives.
type chain struct {
	// gradients holds the entries of each function's gradient. An output's is by
	// the variables; an intermediate's is too, or else it is the local one.
	gradients []span
	sweeps    []sweep
	swept     []int32
	jacobian  []span // the rows' gradients, with neighbours joined
}

// sweep expands the local gradient of a function through the intermediates in a span of swept, latest first.
type sweep struct {
	function int32
	through  span
}

// planGradients finds the pattern of each gradient. Carrying an intermediate's
// gradient forward costs its number of variables, and sweeping back through it
// costs the number of outputs that depend on it: each takes the cheaper way.
func (p *builder) planGradients() error {
	p.placeTermGradients()
	p.dropZeroEntries()
	functions, intermediates := int32(len(p.constants)), p.firstOutput-p.variables
	dependents := p.countDependents()
	p.gradients = make([]span, functions)
	set, entries := newNodeSet(p.firstOutput), 0
	for f := range functions {
		p.gradients[f] = p.local(f)
		p.meter.Spend(1 + len(set.nodes))
		switch {
		case !p.readsIntermediate(p.gradients[f]):
		case f >= intermediates:
			p.reach(set, f)
			p.addSweep(set, f)
		case p.reachForward(set, f, max(minForwardSize, int(dependents[f]))):
			p.addSweep(set, f)
		}
		if f >= intermediates && f < functions-1 {
			entries += p.gradients[f].len()
		}
		if err := p.checkSize(entries, len(p.columns)+len(p.swept)); err != nil {
			return err
		}
	}
	p.describeJacobian(entries)
	return nil
}

// placeTermGradients finds the local entry to which each derivative of each term adds.
func (p *builder) placeTermGradients() {
	for _, b := range p.batches {
		b.gradientSlots = budget.Make[int32](p.Budget, len(b.Outputs[kernel.Gradients])*len(b.owners))[:0]
		for _, out := range b.Outputs[kernel.Gradients] {
			for t, source := range b.Sources(out.I) {
				p.meter.Spend(1)
				local := p.local(b.owners[t] - p.variables)
				b.gradientSlots = append(b.gradientSlots, local.from+find(p.columns[local.from:local.to], source))
			}
		}
	}
}

// dropZeroEntries removes local entries that are always zero, such as those that only a condition reads.
func (p *builder) dropZeroEntries() {
	used := make([]bool, len(p.columns))
	for k, coefficient := range p.linear {
		used[k] = coefficient != 0
	}
	for _, b := range p.batches {
		for _, slot := range b.gradientSlots {
			used[slot] = true
		}
	}
	if !slices.Contains(used, false) {
		return
	}
	moved, kept := make([]int32, len(used)+1), int32(0)
	for k := range used {
		if used[k] {
			p.columns[kept], p.linear[kept] = p.columns[k], p.linear[k]
			kept++
		}
		moved[k+1] = kept
	}
	p.columns, p.linear = p.columns[:kept], p.linear[:kept]
	renumber(p.localStart, moved)
	for _, b := range p.batches {
		renumber(b.gradientSlots, moved)
	}
}

// countDependents bounds the number of outputs that depend on each intermediate, by counting paths.
func (p *builder) countDependents() []int32 {
	intermediates := p.firstOutput - p.variables
	outputs := int32(len(p.constants)) - intermediates
	dependents := make([]int32, intermediates)
	for f := intermediates + outputs - 1; f >= 0 && intermediates > 0; f-- {
		paths := int32(1)
		if f < intermediates {
			paths = dependents[f]
		}
		for _, node := range p.intermediatesIn(p.local(f)) {
			dependents[node-p.variables] = min(dependents[node-p.variables]+paths, outputs)
		}
	}
	return dependents
}

func (p *Problem) readsIntermediate(s span) bool {
	return s.len() > 0 && p.columns[s.to-1] >= p.variables
}

func (p *Problem) intermediatesIn(s span) []int32 {
	from := s.to
	for from > s.from && p.columns[from-1] >= p.variables {
		from--
	}
	return p.columns[from:s.to]
}

func (p *Problem) nodesIn(s span) []int32 { return p.columns[s.from:s.to] }

// reach collects the nodes on which function f depends.
func (p *builder) reach(set *nodeSet, f int32) {
	set.reset()
	next := 0
	for set.add(p.nodesIn(p.local(f))...); next < len(set.nodes); next++ {
		if node := set.nodes[next]; node >= p.variables {
			set.add(p.nodesIn(p.gradients[node-p.variables])...)
		}
	}
}

// reachForward is reach, if every input of f has its gradient by the variables
// and f depends on at most limit of them.
func (p *builder) reachForward(set *nodeSet, f int32, limit int) bool {
	inputs := p.intermediatesIn(p.local(f))
	for _, node := range inputs {
		if gradient := p.gradients[node-p.variables]; p.readsIntermediate(gradient) || gradient.len() > limit {
			return false
		}
	}
	p.reach(set, f)
	return len(set.nodes)-len(inputs) <= limit
}

func (p *builder) addSweep(set *nodeSet, f int32) {
	nodes := set.sorted(p.firstOutput - 1)
	variables := find(nodes, p.variables)
	slices.Reverse(nodes[variables:])
	p.gradients[f] = span{int32(len(p.columns)), int32(len(p.columns)) + variables}
	p.columns = append(budget.Grow(p.Budget, p.columns, int(variables)), nodes[:variables]...)
	from := int32(len(p.swept))
	p.swept = append(budget.Grow(p.Budget, p.swept, len(nodes)), nodes[variables:]...)
	p.sweeps = append(p.sweeps, sweep{f, span{from, int32(len(p.swept))}})
}

func (p *builder) describeJacobian(entries int) {
	rows := budget.Make[int32](p.Budget, entries)[:0]
	for i, gradient := range p.gradients[p.firstOutput-p.variables : len(p.gradients)-1] {
		p.meter.Spend(gradient.len())
		for range gradient.len() {
			rows = append(rows, int32(i))
		}
		if last := len(p.jacobian) - 1; last >= 0 && p.jacobian[last].to == gradient.from {
			p.jacobian[last].to = gradient.to
		} else {
			p.jacobian = append(p.jacobian, gradient)
		}
	}
	jacobian := &p.description.Jacobian
	jacobian.Row = rows
	if len(p.jacobian) == 1 {
		jacobian.Col = slices.Clip(p.nodesIn(p.jacobian[0]))
		return
	}
	jacobian.Col = budget.Make[int32](p.Budget, entries)[:0]
	for _, run := range p.jacobian {
		jacobian.Col = append(jacobian.Col, p.nodesIn(run)...)
	}
}
