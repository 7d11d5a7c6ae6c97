package symbolic

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/order"
)

type builder struct {
	*Plan
	upper Upper
	graph order.Graph

	supernodeOf []int32 // for each column
	parent      []int32 // for each supernode
	entryEnd    []int32 // for each column, in Sources
}

// arrange numbers the fronts, their supernodes and their columns.
func (b *builder) arrange(t *Tree, c chains) {
	frontOf, parent := amalgamate(c)
	b.linkFronts(parent)
	next := make([]int32, len(b.Fronts))
	for _, f := range frontOf {
		next[f+1]++
	}
	for f := range b.Len() {
		next[f+1] += next[f]
		b.Fronts[f+1].Supernode = next[f+1]
	}
	rank := frontOf
	b.Supernodes, b.parent = make([]kernel.Supernode, len(rank)), filled(len(rank), None)
	for s, f := range frontOf {
		rank[s] = next[f]
		next[f]++
		b.Supernodes[rank[s]] = kernel.Supernode{Width: c.width[s], Height: c.width[s] + c.rows[s]}
	}
	for s, p := range c.parent {
		if p != None {
			b.parent[rank[s]] = rank[p]
		}
	}
	column := b.measureFronts()
	b.Perm, b.supernodeOf = make([]int32, len(t.Perm)), make([]int32, len(t.Perm))
	for j, v := range t.Perm {
		s := rank[c.of[j]]
		b.Perm[column[s]], b.supernodeOf[column[s]] = v, s
		column[s]++
	}
	b.Inverse = invert(b.Perm)
}

func (b *builder) linkFronts(parent []int32) {
	b.Fronts = make([]Front, len(parent)+1)
	for f, p := range parent {
		b.Fronts[f] = Front{Parent: p, Child: None, Sibling: None, Lowest: int32(f)}
	}
	for f, p := range parent {
		if p != None {
			front, above := &b.Fronts[f], &b.Fronts[p]
			front.Sibling, above.Child = above.Child, int32(f)
			above.Lowest = min(above.Lowest, front.Lowest)
		}
	}
}

// measureFronts sums the supernodes of each front, and returns their first columns.
func (b *builder) measureFronts() []int32 {
	first := make([]int32, len(b.Supernodes))
	for f := range b.Len() {
		front, next := &b.Fronts[f], &b.Fronts[f+1]
		next.First, next.Index, next.Value = front.First, front.Index, front.Value
		for s := front.Supernode; s < next.Supernode; s++ {
			node := b.Supernodes[s]
			first[s] = next.First
			next.First += node.Width
			next.Index += int(node.Height)
			next.Value += kernel.Entries(int(node.Width), int(node.Height))
		}
		front.Width = next.First - front.First
	}
	return first
}

// listSupernodeRows gives row i to the supernodes on the paths from its entries
// up to its diagonal. Taking the rows in order leaves each list sorted.
func (b *builder) listSupernodeRows(ctx context.Context) error {
	b.Indices = make([]int32, b.Fronts[b.Len()].Index)
	type cursor struct {
		next            int
		parent, lastRow int32
	}
	cursors, start := make([]cursor, len(b.Supernodes)), 0
	for s, node := range b.Supernodes {
		cursors[s] = cursor{next: start, parent: b.parent[s], lastRow: None}
		start += int(node.Height)
	}
	for row, v := range b.Perm {
		if row&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		i, own := int32(row), &cursors[b.supernodeOf[row]]
		b.Indices[own.next], own.next, own.lastRow = i, own.next+1, i
		for _, u := range b.graph.Adjacent[b.graph.Start[v]:b.graph.Start[v+1]] {
			if j := b.Inverse[u]; j < i {
				for c := &cursors[b.supernodeOf[j]]; c.lastRow != i; c = &cursors[c.parent] {
					b.Indices[c.next], c.next, c.lastRow = i, c.next+1, i
				}
			}
		}
	}
	return nil
}

// listFrontRows unites the rows of each front's supernodes and children.
func (b *builder) listFrontRows(ctx context.Context) error {
	seenBy, rows := filled(len(b.Perm), None), []int32(nil)
	for f := range int32(b.Len()) {
		if f&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		front, next := &b.Fronts[f], &b.Fronts[f+1]
		add := func(candidates []int32) {
			for _, i := range candidates {
				if i >= next.First && seenBy[i] != f {
					seenBy[i], rows = f, append(rows, i)
				}
			}
		}
		last := next.Index - int(b.Supernodes[next.Supernode-1].Height)
		add(b.Indices[last:next.Index])
		sorted := len(rows)
		add(b.Indices[front.Index:last])
		for c := front.Child; c != None; c = b.Fronts[c].Sibling {
			add(rows[b.Fronts[c].Row:b.Fronts[c+1].Row])
		}
		if len(rows) > sorted {
			slices.Sort(rows[front.Row:])
		}
		front.Rows, next.Row = int32(len(rows)-front.Row), len(rows)
		if int64(front.Bands())*int64(front.Stride()) > math.MaxUint32 {
			return fmt.Errorf("the factor has a dense block of %d×%d, which is too large; use an iterative method",
				front.Width+front.Rows, front.Width)
		}
	}
	b.Rows = slices.Clone(rows) // without the spare capacity
	return nil
}

// sortEntries groups the matrix's entries by front. For now Targets holds their rows.
func (b *builder) sortEntries(context.Context) error {
	a, n := b.upper, len(b.upper.RowIndex)
	next := make([]int32, len(b.Perm)+1)
	for v, j := range b.Inverse {
		for _, u := range a.RowIndex[a.ColStart[v]:a.ColStart[v+1]] {
			next[min(j, b.Inverse[u])+1]++
		}
	}
	for j := range b.Perm {
		next[j+1] += next[j]
	}
	for f := range b.Fronts {
		b.Fronts[f].Entry = next[b.Fronts[f].First]
	}
	b.Sources, b.Targets = make([]int32, n, n+kernel.Lookahead), make([]uint32, n)
	for v, j := range b.Inverse {
		for k := a.ColStart[v]; k < a.ColStart[v+1]; k++ {
			i := b.Inverse[a.RowIndex[k]]
			at := &next[min(i, j)]
			b.Sources[*at], b.Targets[*at] = k, uint32(max(i, j))
			*at++
		}
	}
	b.entryEnd = next
	return nil
}

// mapFronts turns the rows of entries, supernodes and children into places in their front.
func (b *builder) mapFronts(ctx context.Context) error {
	b.Positions, b.Offsets = make([]int32, len(b.Rows)), make([]uint32, len(b.Indices))
	place, offset := make([]int32, len(b.Perm)), make([]uint32, len(b.Perm))
	for f := range b.Len() {
		if f&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		front, next := &b.Fronts[f], &b.Fronts[f+1]
		stride := uint32(front.Stride())
		put := func(i int32, at uint32) { place[i], offset[i] = int32(at), at/kernel.Lanes*stride+at%kernel.Lanes }
		for j := range front.Width {
			put(front.First+j, uint32(j))
		}
		for k, i := range b.Rows[front.Row:next.Row] {
			put(i, uint32(kernel.Lanes*front.PivotBands()+k))
		}
		for k := front.Index; k < next.Index; k++ {
			b.Offsets[k] = offset[b.Indices[k]]
		}
		for j, k := int32(0), front.Entry; j < front.Width; j++ {
			for ; k < b.entryEnd[front.First+j]; k++ {
				b.Targets[k] = offset[b.Targets[k]] + kernel.Lanes*uint32(j)
			}
		}
		for c := front.Child; c != None; c = b.Fronts[c].Sibling {
			child := &b.Fronts[c]
			rows := b.Rows[child.Row:][:child.Rows]
			for k, i := range rows {
				b.Positions[child.Row+k] = place[i]
			}
			inherited, _ := slices.BinarySearch(rows, next.First)
			child.Inherited = int32(inherited)
		}
	}
	b.cutPieces()
	return nil
}

func (b *builder) cutPieces() {
	b.Pieces = make([]kernel.Piece, 0, len(b.Rows)/3)
	for f := range b.Len() {
		b.Pieces = kernel.AppendPieces(b.Pieces, b.Positions[b.Fronts[f].Row:b.Fronts[f+1].Row])
		b.Fronts[f+1].Piece = len(b.Pieces)
	}
}
