package symbolic

import (
	"context"
	"slices"

	"github.com/saddle/saddle/sparse/internal/order"
)

// All empirical.
const (
	columnOverhead = 8    // the time of a column, beyond that of its entries
	thinPath       = 16   // how many times longer than its longest column a path must be
	mostFill       = 1.05 // that keeping pairs together may add
)

// Centre roots a tree that is a long path at its middle (Liu, SIAM J. Sci. Stat. Comput. 9, 1988). Minimum
// degree eliminates a chain from one end, which leaves a second thread nothing to do. From both ends it
// fills no more. Any other tree is returned as it is. For leader, see NewPlan.
func Centre(ctx context.Context, g order.Graph, t *Tree, leader []int32) (*Tree, error) {
	entries, _ := t.Size()
	if entries < smallestSplit {
		return t, nil
	}
	path := t.pathFromMiddle()
	longest := int32(0)
	for _, j := range path {
		longest = max(longest, t.Count[j])
	}
	if len(path) <= thinPath*int(longest+columnOverhead) {
		return t, nil
	}
	centred, err := NewTree(ctx, g, t.reverse(g, path, leader))
	if err != nil {
		return nil, err
	}
	if filled, _ := centred.Size(); float64(filled) > mostFill*float64(entries) {
		return t, nil
	}
	return centred, nil
}

// pathFromMiddle lists, upwards, the columns whose subtrees have over half the work.
func (t *Tree) pathFromMiddle() (path []int32) {
	work, total := make([]int64, len(t.Perm)), int64(0)
	for j, p := range t.Parent {
		own := int64(t.Count[j]) + columnOverhead
		work[j], total = work[j]+own, total+own
		if p != None {
			work[p] += work[j]
		}
	}
	for j := range work {
		if 2*work[j] > total {
			path = append(path, int32(j))
		}
	}
	return path
}

// reverse returns an ordering that ends with the path's vertices, by the step at which each first
// enters a column of the path, latest first. Each then has only neighbours that it had there.
func (t *Tree) reverse(g order.Graph, path, leader []int32) []int32 {
	n, steps := len(t.Perm), int32(len(path))
	joins := filled(n, steps) // by vertex: the step of its lowest ancestor on the path
	for j, step := n-1, steps-1; j >= 0; j-- {
		if step >= 0 && path[step] == int32(j) {
			joins[t.Perm[j]] = step
			step--
		} else if p := t.Parent[j]; p != None {
			joins[t.Perm[j]] = joins[t.Perm[p]]
		}
	}
	enters := filled(n, steps) // by vertex; those off the path keep the latest
	for _, j := range path {
		v := t.Perm[j]
		enters[v] = joins[v]
		for _, u := range g.Adjacent[g.Start[v]:g.Start[v+1]] {
			enters[v] = min(enters[v], joins[u])
		}
		if leader != nil && leader[v] != None {
			enters[v] = min(enters[v], enters[leader[v]])
			enters[leader[v]] = enters[v]
		}
	}
	return t.sortDown(enters, steps, leader)
}

// sortDown orders the vertices by falling key, and otherwise as they were, with each just after its leader.
func (t *Tree) sortDown(key []int32, largest int32, leader []int32) []int32 {
	end := make([]int32, largest+2)
	for _, k := range key {
		end[k]++
	}
	for k := largest; k >= 0; k-- {
		end[k] += end[k+1]
	}
	perm := make([]int32, len(key))
	place := func(v int32) {
		end[key[v]]--
		perm[end[key[v]]] = v
	}
	for j, v := range slices.Backward(t.Perm) {
		if t.Parent[j] != None && t.leads(leader, int32(j)) {
			continue
		}
		if place(v); leader != nil && leader[v] != None {
			place(leader[v])
		}
	}
	return perm
}
