// Package nonmonotone holds the two rules that Algorithms 2.1 and 3.1 share:
// the choice of the reference iterate ℓ(k), and backtracking against it.
package nonmonotone

// Window tracks ℓ(k) of equation (6): which of the last N+1 iterates has the
// largest residual norm.
type Window struct {
	memory int
	// candidates holds the iterates that can still become ℓ(k), oldest and largest first.
	candidates []Reference
}

// Reference is the iterate that a step is measured against.
type Reference struct {
	Index int     // ℓ(k)
	Norm  float64 // ‖F(x_ℓ(k))‖
}

// NewWindow returns an empty window of memory N. N = 0 gives the monotone method.
func NewWindow(memory int) *Window {
	return &Window{memory: memory, candidates: make([]Reference, 0, memory+1)}
}

// Push records the residual norm of iterate k. Calls must not decrease k.
func (w *Window) Push(k int, norm float64) {
	kept := w.candidates
	for len(kept) > 0 && (kept[len(kept)-1].Norm <= norm || kept[len(kept)-1].Index == k) {
		kept = kept[:len(kept)-1]
	}
	for len(kept) > 0 && kept[0].Index < k-w.memory {
		kept = kept[1:]
	}
	w.candidates = append(append(w.candidates[:0], kept...), Reference{Index: k, Norm: norm})
}

// Reference returns ℓ(k) for the last k pushed, the latest iterate on a tie.
// The window must not be empty.
func (w *Window) Reference() Reference { return w.candidates[0] }

// Clear forgets every iterate.
func (w *Window) Clear() { w.candidates = w.candidates[:0] }
