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
	size := func(f int32) int { return b.Fronts[f+1].Value - b.Fronts[b.Fronts[f].Lowest].Value }
	largest, smallest := total/6, total/1024
	slot := make([]int32, len(b.Perm))
	for f := range int32(b.Len()) {
		root, next := &b.Fronts[f], &b.Fronts[f+1]
		if size(f) > largest || size(f) < smallest || root.Parent != None && size(root.Parent) <= largest {
			continue
		}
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
