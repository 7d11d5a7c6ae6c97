package frontal

import (
	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// cyclesPerThread is the least work that repays starting a thread.
const cyclesPerThread = 1e6

// schedule says who factorises each front, and where its update waits.
// Threads first take whole subtrees, then share each front of the trunk above them.
//
// All scratch is one arena. It begins with the updates of the subtrees' roots.
// Then comes a workspace for each thread, and the trunk's workspace lies over those.
type schedule struct {
	threads  int
	subtrees []int32 // their roots, costliest first
	trunk    []int32 // in postorder
	isRoot   []bool
	places   []places // for each front

	rootsLen, subtreeWorkspace, trunkWorkspace int // lengths in the arena
}

// places locates a front in its workspace. The update of a subtree's root is instead in the arena.
type places struct{ update, panel int }

// arenaLen leaves a line at the end for the kernels to read.
func (s *schedule) arenaLen() int {
	return s.rootsLen + max(s.threads*s.subtreeWorkspace, s.trunkWorkspace) + kernel.Lanes
}

func newSchedule(p *symbolic.Plan, threads int) schedule {
	n, w := p.Len(), newWorkload(p)
	s := schedule{isRoot: make([]bool, n), places: make([]places, n)}
	s.threads = max(1, int(min(float64(threads), w.total()/cyclesPerThread)))
	limit := w.bestLimit(s.threads)
	s.subtrees, s.trunk = w.cut(limit)
	for _, f := range s.subtrees {
		s.isRoot[f], s.places[f].update = true, s.rootsLen
		s.rootsLen += p.Fronts[f].UpdateLen()
	}
	s.placeUpdates(p, func(f int32) bool { return w.subtree(f) > limit })
	return s
}

// placeUpdates keeps two stacks at the ends of a workspace, and the panel between them. A front
// and its children use different stacks, so an update is built in place and never moved.
func (s *schedule) placeUpdates(p *symbolic.Plan, inTrunk func(int32) bool) {
	n := int32(p.Len())
	side := make([]uint8, n) // 0 and 1 in a subtree, 2 and 3 in the trunk
	for f := n - 1; f >= 0; f-- {
		if parent := p.Fronts[f].Parent; parent != symbolic.None {
			side[f] = side[parent]&1 ^ 1
		}
		if inTrunk(f) {
			side[f] += 2
		}
	}
	var height [4]int
	workspaces := [2]*int{&s.subtreeWorkspace, &s.trunkWorkspace}
	for f := range n {
		front, workspace := &p.Fronts[f], workspaces[side[f]/2]
		if !s.isRoot[f] {
			s.places[f].update = height[side[f]]
			height[side[f]] += front.UpdateLen()
		}
		s.places[f].panel = height[side[f]&^1]
		*workspace = max(*workspace, height[side[f]]+height[side[f]^1]+front.Bands()*(front.Stride()+scaledStride(front)))
		for c := front.Child; c != symbolic.None; c = p.Fronts[c].Sibling {
			if !s.isRoot[c] {
				height[side[c]] -= p.Fronts[c].UpdateLen()
			}
		}
	}
	for f := range n {
		if !s.isRoot[f] && side[f]&1 == 1 {
			s.places[f].update = *workspaces[side[f]/2] - s.places[f].update - p.Fronts[f].UpdateLen()
		}
	}
}
