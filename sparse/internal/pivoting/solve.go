package pivoting

import (
	"slices"

	"github.com/saddle/saddle/sparse/internal/kernel"
)

// Solve overwrites x with A⁻¹·x. The component of a zero pivot comes out as zero.
func (f *Factor) Solve(x []float64) {
	for k, v := range f.plan.Perm {
		f.work[k] = x[v]
	}
	for i := range f.blocks {
		if b := &f.blocks[i]; b.pivots > 0 {
			y := f.gather(b.rows)
			b.forward(y)
			b.divide(y)
			f.scatter(b.rows, y)
		}
	}
	for i := range slices.Backward(f.blocks) {
		if b := &f.blocks[i]; b.pivots > 0 {
			y := f.gather(b.rows)
			b.backward(y)
			f.scatter(b.rows[:b.pivots], y)
		}
	}
	for k, v := range f.plan.Perm {
		x[v] = f.work[k]
	}
}

// gather returns some rows of the work vector, padded with zeros to whole bands.
func (f *Factor) gather(rows []int32) []float64 {
	padded := kernel.Bands(len(rows)) * lanes
	f.local = slices.Grow(f.local[:0], padded)
	y, work := f.local[:padded], f.work
	*(*band)(y[padded-lanes:]) = band{}
	for k, i := range rows {
		y[k] = work[i]
	}
	return y
}

func (f *Factor) scatter(rows []int32, y []float64) {
	work := f.work
	for k, i := range rows {
		work[i] = y[k]
	}
}

// forward applies L⁻¹.
func (b *block) forward(y []float64) {
	lower := b.lower
	for i := 0; i < len(y); i += lanes {
		own, width := (*band)(y[i:]), min(b.pivots, i+lanes)
		subtractProduct(own, lower, y[:min(width, i)])
		for k := i; k < width; k++ {
			l, s := (*band)(lower[k*lanes:]), y[k]
			for r := k - i + 1; r < lanes; r++ {
				own[r] -= l[r] * s
			}
		}
		lower = lower[width*lanes:]
	}
}

// divide applies D⁻¹.
func (b *block) divide(y []float64) {
	carried := 0.0
	for k := range b.pivots {
		value, below := y[k], b.inverse[2*k+1]
		y[k], carried = b.inverse[2*k]*value+carried, 0
		if below != 0 {
			y[k], carried = y[k]+below*y[k+1], below*value
		}
	}
}

// backward applies L⁻ᵀ.
func (b *block) backward(y []float64) {
	end := len(b.lower)
	for i := len(y) - lanes; i >= 0; i -= lanes {
		own, width := (*band)(y[i:]), min(b.pivots, i+lanes)
		end -= width * lanes
		lower := b.lower[end:]
		for k := width - 1; k >= i; k-- {
			subtractTransposed(y[k:k+1], lower[k*lanes:], own)
		}
		subtractTransposed(y[:min(width, i)], lower, own)
	}
}
