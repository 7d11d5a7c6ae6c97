package symbolic

import (
	"slices"

	"github.com/saddle/saddle/sparse/internal/kernel"
)

// chains is a partition of a tree's columns into paths, the supernodes, which
// are numbered so that parents follow their children.
type chains struct {
	of                  []int32 // for each column
	parent, width, rows []int32 // for each supernode; rows counts those below it
}

// findChains lets each column continue the supernode of its fullest child if
// that stores few zeros. A vertex v always continues that of leader[v].
func findChains(t *Tree, leader []int32) chains {
	n := len(t.Perm)
	below, width := filled(n, None), filled(n, 1)
	continued, total := make([]bool, n), n
	for j := range n {
		if c := below[j]; c != None {
			// A new supernode costs the solves a list of rows and a mispredicted loop.
			zeros := int64(width[c]) * int64(t.Count[j]+1-t.Count[c])
			if zeros <= 6+int64(t.Count[j])/4 || t.leads(leader, c) {
				width[j], continued[c] = width[c]+1, true
				total--
			}
		}
		if p := t.Parent[j]; p != None {
			if c := below[p]; c == None || t.leads(leader, int32(j)) || t.Count[j] >= t.Count[c] && !t.leads(leader, c) {
				below[p] = int32(j)
			}
		}
	}
	c := chains{of: below, parent: filled(total, None), width: make([]int32, total), rows: make([]int32, total)}
	for j := n - 1; j >= 0; j-- {
		if continued[j] {
			c.of[j] = c.of[t.Parent[j]]
			continue
		}
		total--
		c.of[j], c.width[total], c.rows[total] = int32(total), width[j], t.Count[j]
		if p := t.Parent[j]; p != None {
			c.parent[total] = c.of[p]
		}
	}
	return c
}

// leads reports whether column j is paired with its parent.
func (t *Tree) leads(leader []int32, j int32) bool {
	return leader != nil && leader[t.Perm[t.Parent[j]]] == t.Perm[j]
}

// frontCost estimates the processor cycles that a front takes.
func frontCost(width, rows int32) float64 {
	const (
		perFront, perPivot = 450, 30
		perPanelTile       = 100 // clearing and eliminating
		perUpdateTile      = 100 // storing, and adding to the parent
		perTileProduct     = 8   // for each column of the operands
	)
	w, r := float64(kernel.Bands(int(width))), float64(kernel.Bands(int(rows)))
	panel, update := w*(w+1)/2+w*r, r*(r+1)/2
	products := update*float64(width) + kernel.Lanes*w*(w-1)*(r/2+(w+1)/6)
	return perFront + perPivot*float64(width) + perPanelTile*panel + perUpdateTile*update + perTileProduct*products
}

// amalgamation gathers supernodes into fronts. Fronts may hold many zeros,
// because only the supernodes are kept for the solves.
type amalgamation struct {
	chains
	merged         []int32 // a later supernode of the same front, or None
	child, sibling []int32 // lists in increasing order; the last child is that of all roots
}

// amalgamate returns the front of each supernode and the parent of each front,
// with the fronts in postorder.
func amalgamate(c chains) (frontOf, parent []int32) {
	n := len(c.parent)
	a := amalgamation{chains: c, merged: filled(n, None), child: filled(n+1, None), sibling: make([]int32, n)}
	a.parent, a.width, a.rows = slices.Clone(c.parent), slices.Clone(c.width), slices.Clone(c.rows)
	for s := n - 1; s >= 0; s-- {
		p := c.parent[s]
		if p == None {
			p = int32(n)
		}
		a.sibling[s], a.child[p] = a.child[p], int32(s)
	}
	for p := range int32(n) {
		height := c.width[p] + c.rows[p]
		a.absorbChildren(p)
		a.joinSiblings(a.child[p], height)
	}
	a.joinSiblings(a.child[n], 0)
	return a.number()
}

func (a *amalgamation) cost(s int32) float64 { return frontCost(a.width[s], a.rows[s]) }

func (a *amalgamation) absorbChildren(p int32) {
	for s := a.child[p]; s != None; s = a.sibling[s] {
		if width := a.width[s] + a.width[p]; frontCost(width, a.rows[p]) <= a.cost(s)+a.cost(p) {
			a.merged[s], a.width[p] = p, width
		}
	}
}

// joinSiblings merges neighbours in a list of children whose parent has the given height.
func (a *amalgamation) joinSiblings(first, height int32) {
	previous := int32(None)
	for s := first; s != None; s = a.sibling[s] {
		if a.merged[s] != None {
			continue
		}
		if previous != None {
			width, rows := a.width[previous]+a.width[s], min(a.rows[previous], height-a.rows[s])+a.rows[s]
			if frontCost(width, rows) <= a.cost(previous)+a.cost(s) {
				a.merged[previous], a.width[s], a.rows[s] = s, width, rows
			}
		}
		previous = s
	}
	a.queueSiblings(first, height)
}

// queueSiblings keeps the updates that wait for one parent from filling memory,
// as they would under a block of dense rows. Once they outweigh the parent
// several times, each passes through the next sibling's front.
func (a *amalgamation) queueSiblings(first, height int32) {
	const crowd, smallest = 8, 32
	if height < smallest {
		return
	}
	previous, waiting := int32(None), 0.0
	for s := first; s != None; s = a.sibling[s] {
		if a.merged[s] != None || 2*a.rows[s] < height {
			continue
		}
		share := float64(a.rows[s]) / float64(height)
		if waiting += share * share; waiting > crowd {
			a.parent[previous] = s
		}
		previous = s
	}
}

func (a *amalgamation) number() (frontOf, parent []int32) {
	frontOf = make([]int32, len(a.merged))
	var tops []int32
	for s, into := range a.merged {
		if into == None {
			frontOf[s], tops = int32(len(tops)), append(tops, int32(s))
		}
	}
	for s := len(frontOf) - 1; s >= 0; s-- {
		if into := a.merged[s]; into != None {
			frontOf[s] = frontOf[into]
		}
	}
	for f, s := range tops {
		if tops[f] = a.parent[s]; tops[f] != None {
			tops[f] = frontOf[tops[f]]
		}
	}
	rank, _ := postorder(tops)
	parent = filled(len(tops), None)
	for f, p := range tops {
		if p != None {
			parent[rank[f]] = rank[p]
		}
	}
	for s, f := range frontOf {
		frontOf[s] = rank[f]
	}
	return frontOf, parent
}
