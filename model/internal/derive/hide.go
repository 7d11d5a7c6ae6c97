package derive

import (
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/kernel"
)

// A function of a sum of L variables fills L²/2 entries of the Hessian, and its factor
// costs L³/6. Hidden in the border, the sum costs L entries and two more unknowns. All empirical.
const (
	minHiddenLength = 64      // a shorter sum's block is factorised as quickly as its border
	minOwnVariables = 4       // sums that overlap share one block, so a sum must have this many to itself
	minSavedEntries = 1 << 17 // below which the whole Hessian is factorised in a few milliseconds
)

// longSum is an intermediate that would fill a block of the Hessian.
type longSum struct {
	function int32
	inputs   []int32 // variables, and earlier long sums
	width    int     // estimates the variables behind them
}

// chooseHidden returns, in increasing order, the intermediates that are cheaper to keep than to remove.
func (p *builder) chooseHidden() (hidden []int32) {
	sums := p.findLongSums()
	if len(sums) == 0 {
		return nil
	}
	readers := budget.Make[int32](p.Budget, int(p.firstOutput))
	for _, sum := range sums {
		for _, node := range sum.inputs {
			readers[node]++
		}
	}
	saved := 0.0
	for _, sum := range sums {
		own := 0.0
		for _, node := range sum.inputs {
			own += 1 / float64(readers[node])
		}
		if own >= minOwnVariables {
			hidden = append(hidden, sum.function)
			saved += own * float64(sum.width) / 2
		}
	}
	if saved < minSavedEntries {
		return nil
	}
	return hidden
}

// findLongSums follows the inputs of each intermediate down to the variables, or to an earlier long sum.
// So a long recurrence is cut into links.
func (p *builder) findLongSums() (sums []longSum) {
	if p.firstOutput == p.variables {
		return nil
	}
	set, inputs := newNodeSet(p.firstOutput), budget.Make[[]int32](p.Budget, int(p.firstOutput-p.variables))
	widths := make([]int, len(inputs))
	for f, partners := range p.countPartners() {
		if partners < minHiddenLength {
			continue
		}
		set.reset()
		for _, node := range p.nodesIn(p.local(int32(f))) {
			if node < p.variables {
				set.add(node)
			} else {
				set.add(inputs[node-p.variables]...)
			}
		}
		p.meter.Spend(1 + len(set.nodes))
		inputs[f] = append(budget.Grow[int32](p.Budget, nil, len(set.nodes)), set.nodes...)
		if len(set.nodes) >= minHiddenLength {
			for _, node := range set.nodes {
				if node < p.variables {
					widths[f]++
				} else {
					widths[f] += widths[node-p.variables]
				}
			}
			widths[f] = min(widths[f], int(p.variables))
			sums = append(sums, longSum{int32(f), inputs[f], widths[f]})
			inputs[f] = []int32{p.variables + int32(f)}
		}
	}
	return sums
}

// countPartners counts, up to minHiddenLength, the variables with which each intermediate
// has a second derivative. Another intermediate, or itself, counts as that many.
func (p *builder) countPartners() []int32 {
	partners := make([]int32, p.firstOutput-p.variables)
	add := func(node, count int32) {
		partners[node-p.variables] = min(partners[node-p.variables]+count, minHiddenLength)
	}
	for _, b := range p.batches {
		for _, out := range b.Outputs[kernel.Hessians] {
			p.meter.Spend(len(b.owners))
			others := b.Sources(out.J)
			for t, node := range b.Sources(out.I) {
				switch first, last := min(node, others[t]), max(node, others[t]); {
				case first >= p.variables:
					add(first, minHiddenLength)
					add(last, minHiddenLength)
				case last >= p.variables:
					add(last, 1)
				}
			}
		}
	}
	for f := int32(len(partners)) - 1; f >= 0; f-- {
		for _, node := range p.intermediatesIn(p.local(f)) {
			add(node, partners[f])
		}
	}
	return partners
}
