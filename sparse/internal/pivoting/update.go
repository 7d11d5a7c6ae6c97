package pivoting

import "github.com/saddle/saddle/sparse/internal/kernel"

// Pivots are applied to the front in batches, as matrix products. The tiles that hold candidates take
// short batches, because load must apply what is pending to each column it tries. The other tiles
// take long ones, on which the kernel is fastest.
const (
	largestNearBatch = 48
	farBatch         = 128
	// sharedWork is the least number of tile columns multiplied that is worth sharing among threads.
	sharedWork = 1 << 13
)

// nearBatchFor balances the scalar work of load against passes over the candidates' tiles.
func nearBatchFor(candidates int) int { return min(max(candidates/24, lanes), largestNearBatch) }

// sweep is the application of the pivots from first on to the columns of tiles left..right.
type sweep struct{ first, left, right int }

// scaledAt is the index in scaled of row i for pivot k.
func (ws *workspace) scaledAt(i, k int) int {
	return i>>3*ws.scaledStride + (k-ws.far)*lanes + i&(lanes-1)
}

// updateNear brings the candidates up to date.
func (ws *workspace) updateNear() {
	if ws.near == ws.pivots {
		return
	}
	// The first tile may begin with columns of L, which zeros in L·D leave alone.
	live := ws.pivots &^ (lanes - 1)
	for k := ws.near; k < ws.pivots && live < ws.pivots; k++ {
		clear(ws.scaled[ws.scaledAt(live, k):][:ws.pivots-live])
	}
	ws.apply(sweep{first: ws.near, left: ws.pivots / lanes, right: kernel.Bands(ws.candidates)})
	ws.near = ws.pivots
}

// updateFar brings the whole front up to date.
func (ws *workspace) updateFar() {
	ws.updateNear()
	ws.apply(sweep{first: ws.far, left: kernel.Bands(ws.candidates), right: ws.bands})
	ws.far = ws.pivots
}

func (ws *workspace) apply(s sweep) {
	if s.first == ws.pivots || s.left >= s.right {
		return
	}
	ws.sweep = s
	groups := (ws.bands - s.left + kernel.Group - 1) / kernel.Group
	large := (ws.bands-s.left)*(s.right-s.left)*(ws.pivots-s.first) >= sharedWork
	if large && ws.shared {
		ws.team.Run(ws, groups)
		return
	}
	for group := range groups {
		ws.Do(0, group)
	}
}

// Do applies the sweep to one group of bands. The longest, the last, go first.
func (ws *workspace) Do(_, group int) {
	const smallFront = 32 // bands
	if ws.bands > smallFront && ws.stopped() {
		return
	}
	s, end := ws.sweep, ws.bands-group*kernel.Group
	var p kernel.Product
	p.Layout.Stride, p.AStride, p.BStride, p.Depth = ws.stride, ws.stride, ws.scaledStride, ws.pivots-s.first
	// The group's first band takes the rectangle; each later one adds a step of the staircase.
	for t, tile := max(s.left, end-kernel.Group), s.left; t < end && tile < s.right; t, tile = t+1, tile+p.Tiles {
		p.C, p.A = ws.front[ws.at(t*lanes, tile*lanes):], ws.front[ws.at(t*lanes, s.first):]
		p.B = ws.scaled[ws.scaledAt(tile*lanes, s.first):]
		p.Bands, p.Tiles = end-t, min(t+1, s.right)-tile
		ws.kernels.Update(&p)
	}
}
