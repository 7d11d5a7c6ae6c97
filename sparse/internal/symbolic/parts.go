package symbolic

// A factor with fewer values than this is solved faster than threads start.
const smallestSplit = 1 << 18

// Part is a subtree whose solve touches no row that another part touches: for
// the rows above its root it has entries of its own, its border.
type Part struct {
	From, To int32 // its fronts
}

// findParts depends on the pattern alone, so that sums are formed in the same
// order however many threads there are.
func (b *builder) findParts() {
	total := b.Values()
	if total < smallestSplit {
		return
	}
	roots, covered := b.subtreesUpTo(total / 6)
	if 2*covered < total { // the tree is a few long paths, which no deeper cut divides
		roots, _ = b.subtreesUpTo(total / 3 * 2)
	}
	slot := make([]int32, len(b.Perm))
	for _, f := range roots {
		root, next := &b.Fronts[f], &b.Fronts[f+1]
		b.Parts = append(b.Parts, Part{From: root.Lowest, To: f + 1})
		for _, i := range b.Rows[root.Row:next.Row] {
			slot[i], b.Borders = int32(len(b.Perm)+len(b.Borders)), append(b.Borders, i)
		}
		indices := b.Indices[b.Fronts[root.Lowest].Index:next.Index]
		for k, i := range indices {
			if i >= next.First {
				indices[k] = slot[i]
			}
		}
	}
}

// subtreesUpTo returns the roots of the largest subtrees with at most so many values, and how many they have in all.
func (b *builder) subtreesUpTo(largest int) (roots []int32, covered int) {
	size := func(f int32) int { return b.Fronts[f+1].Value - b.Fronts[b.Fronts[f].Lowest].Value }
	smallest := b.Values() / 1024
	for f := range int32(b.Len()) {
		if parent := b.Fronts[f].Parent; size(f) <= largest && size(f) >= smallest && (parent == None || size(parent) > largest) {
			roots, covered = append(roots, f), covered+size(f)
		}
	}
	return roots, covered
}
