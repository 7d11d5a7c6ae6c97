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
func (d *desk) scaledAt(i, k int) int { return i>>3*d.scaledStride + (k-d.far)*lanes + i&(lanes-1) }

// updateNear brings the candidates up to date.
func (d *desk) updateNear() {
	if d.near == d.pivots {
		return
	}
	// The first tile may begin with columns of L, which zeros in L·D leave alone.
	live := d.pivots &^ (lanes - 1)
	for k := d.near; k < d.pivots && live < d.pivots; k++ {
		clear(d.scaled[d.scaledAt(live, k):][:d.pivots-live])
	}
	d.apply(sweep{first: d.near, left: d.pivots / lanes, right: kernel.Bands(d.candidates)})
	d.near = d.pivots
}

// updateFar brings the whole front up to date.
func (d *desk) updateFar() {
	d.updateNear()
	d.apply(sweep{first: d.far, left: kernel.Bands(d.candidates), right: d.bands})
	d.far = d.pivots
}

func (d *desk) apply(s sweep) {
	if s.first == d.pivots || s.left >= s.right {
		return
	}
	d.sweep = s
	groups := (d.bands - s.left + kernel.Group - 1) / kernel.Group
	large := (d.bands-s.left)*(s.right-s.left)*(d.pivots-s.first) >= sharedWork
	if large && d.shared {
		d.team.Run(d, groups)
		return
	}
	for group := range groups {
		d.Do(0, group)
	}
}

// Do applies the sweep to one group of bands. The longest, the last, go first.
func (d *desk) Do(_, group int) {
	const smallFront = 32 // bands
	if d.bands > smallFront && d.stopped() {
		return
	}
	s, end := d.sweep, d.bands-group*kernel.Group
	var p kernel.Product
	p.Layout.Stride, p.AStride, p.BStride, p.Depth = d.stride, d.stride, d.scaledStride, d.pivots-s.first
	// The group's first band takes the rectangle; each later one adds a step of the staircase.
	for t, tile := max(s.left, end-kernel.Group), s.left; t < end && tile < s.right; t, tile = t+1, tile+p.Tiles {
		p.C, p.A = d.front[d.at(t*lanes, tile*lanes):], d.front[d.at(t*lanes, s.first):]
		p.B = d.scaled[d.scaledAt(tile*lanes, s.first):]
		p.Bands, p.Tiles = end-t, min(t+1, s.right)-tile
		d.kernels.Update(&p)
	}
}
