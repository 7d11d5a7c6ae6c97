package frontal

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// workload estimates, in processor cycles, how a plan's work would spread over threads.
type workload struct {
	fronts []symbolic.Front
	before []float64 // the cost of all earlier fronts
}

func newWorkload(p *symbolic.Plan) workload {
	w := workload{fronts: p.Fronts[:p.Len()], before: make([]float64, p.Len()+1)}
	for f := range w.fronts {
		w.before[f+1] = w.before[f] + w.fronts[f].Cost()
	}
	return w
}

func (w workload) total() float64 { return w.before[len(w.fronts)] }

func (w workload) subtree(f int32) float64 { return w.before[f+1] - w.before[w.fronts[f].Lowest] }

// cut returns the roots of the largest subtrees within a cost, costliest first, and the fronts above them.
func (w workload) cut(limit float64) (subtrees, trunk []int32) {
	for f := range int32(len(w.fronts)) {
		if parent := w.fronts[f].Parent; w.subtree(f) > limit {
			trunk = append(trunk, f)
		} else if parent == symbolic.None || w.subtree(parent) > limit {
			subtrees = append(subtrees, f)
		}
	}
	slices.SortFunc(subtrees, func(f, g int32) int { return cmp.Compare(w.subtree(g), w.subtree(f)) })
	return subtrees, trunk
}

// bestLimit weighs a deeper cut, which evens out the threads' shares, against
// its longer trunk, on which they wait for each other.
func (w workload) bestLimit(threads int) (best float64) {
	if threads == 1 {
		return 0
	}
	shortest := math.Inf(1)
	for _, share := range []float64{1.1, 0.7, 0.45, 0.3, 0.2, 0.1} {
		limit := share * w.total() / float64(threads)
		if span := w.span(limit, threads); span < shortest {
			best, shortest = limit, span
		}
	}
	return best
}

// span is how long the threads would take.
func (w workload) span(limit float64, threads int) float64 {
	const (
		doubt    = 0.15 // in the cost of a subtree
		slowdown = 1.25 // of a shared front
	)
	subtrees, trunk := w.cut(limit)
	loads := make([]float64, threads)
	for _, f := range subtrees {
		loads[slices.Index(loads, slices.Min(loads))] += w.subtree(f)
	}
	span := slices.Max(loads)
	if len(subtrees) > 0 {
		span += doubt * w.subtree(subtrees[0])
	}
	for _, f := range trunk {
		cost := w.before[f+1] - w.before[f]
		if bands := w.fronts[f].Bands(); bands >= largeBands {
			cost *= slowdown / min(float64(threads), float64(bands)/(2*sliceBands))
		}
		span += cost
	}
	return span
}
