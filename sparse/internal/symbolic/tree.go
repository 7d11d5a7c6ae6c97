package symbolic

import (
	"context"

	"github.com/saddle/saddle/sparse/internal/order"
)

// None stands for the parent of a root, and for any other missing index.
const None = -1

// pollMask spaces out the looks at the context in loops over columns.
const pollMask = 1<<12 - 1

// Tree is an elimination tree in postorder, with the size of each column of L.
type Tree struct {
	Perm   []int32 // Perm[new] = old
	Parent []int32
	Count  []int32 // entries below the diagonal
}

// NewTree returns the tree of g under an ordering equivalent to perm.
func NewTree(ctx context.Context, g order.Graph, perm []int32) (*Tree, error) {
	parent, err := parents(ctx, g, perm)
	if err != nil {
		return nil, err
	}
	rank, size := postorder(parent)
	t := &Tree{Perm: make([]int32, len(perm)), Parent: make([]int32, len(perm))}
	first := make([]int32, len(perm))
	for j, k := range rank {
		t.Perm[k], t.Parent[k], first[k] = perm[j], None, k+1-size[j]
		if parent[j] != None {
			t.Parent[k] = rank[parent[j]]
		}
	}
	return t, t.countColumns(ctx, g, first)
}

// Size returns the entries of L, diagonal included, and the operations that compute them.
func (t *Tree) Size() (entries int64, flops float64) {
	for _, count := range t.Count {
		entries += int64(count) + 1
		flops += float64(count+1) * float64(count+1)
	}
	return entries, flops
}

// parents is Liu's algorithm: column k adopts the root of each earlier neighbour's tree.
func parents(ctx context.Context, g order.Graph, perm []int32) ([]int32, error) {
	position, parent, shortcut := invert(perm), filled(len(perm), None), filled(len(perm), None)
	for column, v := range perm {
		if column&pollMask == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		k := int32(column)
		for _, u := range g.Adjacent[g.Start[v]:g.Start[v+1]] {
			for j := position[u]; j < k; {
				next := shortcut[j]
				shortcut[j] = k
				if next == None {
					parent[j] = k
					break
				}
				j = next
			}
		}
	}
	return parent, nil
}

// postorder ranks the nodes of a forest in which parents follow their children.
// The largest subtree goes first, so that few finished siblings wait for it.
func postorder(parent []int32) (rank, size []int32) {
	n := len(parent)
	size, largest := filled(n, 1), filled(n, None)
	for v, p := range parent {
		if p == None {
			continue
		}
		size[p] += size[v]
		if largest[p] == None || size[v] > size[largest[p]] {
			largest[p] = int32(v)
		}
	}
	rank, free := make([]int32, n), make([]int32, n) // ranks below free[p] are left for p's children
	freeForRoots := int32(n)
	for v := n - 1; v >= 0; v-- {
		switch p := parent[v]; {
		case p == None:
			rank[v] = freeForRoots - 1
			freeForRoots -= size[v]
		case largest[p] == int32(v):
			rank[v] = rank[p] - size[p] + size[v]
		default:
			rank[v] = free[p] - 1
			free[p] -= size[v]
		}
		free[v] = rank[v]
	}
	return rank, size
}

// countColumns follows Gilbert, Ng and Peyton. Row i of L is a subtree. A weight
// of 1 on its leaves, and of −1 on i and where consecutive leaves meet, sums to 1
// under exactly the columns that have an entry in that row.
// first[j] is the lowest descendant of j.
func (t *Tree) countColumns(ctx context.Context, g order.Graph, first []int32) error {
	n := len(t.Perm)
	position, weight := invert(t.Perm), make([]int32, n)
	lastLeaf, merged := filled(n, None), filled(n, None)
	for column, v := range t.Perm {
		if column&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		j := int32(column)
		for _, u := range g.Adjacent[g.Start[v]:g.Start[v+1]] {
			i := position[u]
			if i < j || lastLeaf[i] >= first[j] {
				continue
			}
			weight[j]++
			if lastLeaf[i] == None {
				weight[i]--
			} else {
				weight[representative(merged, lastLeaf[i])]--
			}
			lastLeaf[i] = j
		}
		merged[j] = t.Parent[j]
	}
	for j, p := range t.Parent {
		if p != None {
			weight[p] += weight[j]
		}
	}
	t.Count = weight
	return nil
}

// representative follows the links from v to their end, and shortens them.
func representative(link []int32, v int32) int32 {
	root := v
	for link[root] != None {
		root = link[root]
	}
	for v != root {
		v, link[v] = link[v], root
	}
	return root
}

func invert(perm []int32) []int32 {
	inverse := make([]int32, len(perm))
	for k, v := range perm {
		inverse[v] = int32(k)
	}
	return inverse
}

func filled(n int, value int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = value
	}
	return s
}
