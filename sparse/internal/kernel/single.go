package kernel

import (
	"math"
	"unsafe"
)

// negligible is the size under which [Set.Narrow] drops an entry. The product of two
// such would be subnormal in single precision, which is slow on some processors.
const negligible = 0x1p-60

// Narrowing describes the rounding of L·D and L, in some bands, to single precision.
// Both then fit where L·D was: L·D in the first half of those columns, and L in the second.
type Narrowing struct {
	Panel, Scaled             []float64 // L and L·D
	PanelStride, ScaledStride int
	Bands, Depth              int // at least 1
}

// Narrow computes a narrowing.
func (s Set) Narrow(n *Narrowing) {
	_, _ = n.Panel[(n.Bands-1)*n.PanelStride+n.Depth*Lanes-1], n.Scaled[(n.Bands-1)*n.ScaledStride+n.Depth*Lanes-1]
	s.narrow(n)
}

func narrowPlain(n *Narrowing) {
	size := n.Depth * Lanes
	for t := range n.Bands {
		scaled := n.Scaled[t*n.ScaledStride:][:size]
		for half, from := range [][]float64{scaled, n.Panel[t*n.PanelStride:][:size]} {
			to := singles(scaled)[half*size:]
			for i, value := range from {
				if to[i] = float32(value); math.Abs(float64(to[i])) < negligible {
					to[i] = 0
				}
			}
		}
	}
}

// singles views the memory of v as twice as many numbers.
func singles(v []float64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(v))), 2*len(v))
}

// UpdateSingle is [Set.Update] for an A and a B that [Set.Narrow] has made. It sums each
// product in single precision, at twice the rate, and adds it to C in double.
func (s Set) UpdateSingle(p *Product) {
	_ = p.C[p.Layout.Start(p.Bands-1)+p.Tiles*Tile-1]
	_ = p.A[(p.Bands-1)*p.AStride+p.Depth*Lanes/2-1]
	_ = p.B[(p.Tiles-1)*p.BStride+p.Depth*Lanes/2-1]
	s.updateSingle(p)
}

func updateSinglePlain(p *Product) { updateByTiles(p, singles(p.A), singles(p.B), 2) }
