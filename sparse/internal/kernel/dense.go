package kernel

import "math"

// Product describes C −= A·Bᵀ. Each slice begins at its operand's first entry.
type Product struct {
	C, A, B          []float64
	Layout           Layout // of C
	AStride, BStride int    // from one band to the next
	Bands            int    // of C and A, from 1 to Group
	Tiles            int    // in each band of C, and so the bands of B; at least 1
	Depth            int    // columns of A and B; at least 1
	Overwrite        bool   // take C as zero
}

// Update computes a product. An entry's value does not depend on Bands or Tiles.
func (s Set) Update(p *Product) {
	_ = p.C[p.Layout.Start(p.Bands-1)+p.Tiles*Tile-1]
	_ = p.A[(p.Bands-1)*p.AStride+p.Depth*Lanes-1]
	_ = p.B[(p.Tiles-1)*p.BStride+p.Depth*Lanes-1]
	s.update(p)
}

func updatePlain(p *Product) { updateByTiles(p, p.A, p.B, 1) }

// updateByTiles takes A and B as numbers of which perWord fill a float64.
func updateByTiles[T float32 | float64](p *Product, a, b []T, perWord int) {
	for t := range p.Bands {
		band := a[t*p.AStride*perWord:][:Lanes*p.Depth]
		for u := range p.Tiles {
			c := (*[Tile]float64)(p.C[p.Layout.Start(t)+u*Tile:])
			if p.Overwrite {
				clear(c[:])
			}
			updateTile(c, band, b[u*p.BStride*perWord:][:len(band)])
		}
	}
}

// updateTile works on 4×2 blocks, whose sums fit any processor's registers.
func updateTile[T float32 | float64](c *[Tile]float64, a, b []T) {
	for j := 0; j < Lanes; j += 2 {
		for i := 0; i < Lanes; i += 4 {
			var s0, s1, s2, s3, t0, t1, t2, t3 T
			for k := 0; k < len(a); k += Lanes {
				x, y := a[k+i:k+i+4:k+i+4], b[k+j:k+j+2:k+j+2]
				s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[0], s2+x[2]*y[0], s3+x[3]*y[0]
				t0, t1, t2, t3 = t0+x[0]*y[1], t1+x[1]*y[1], t2+x[2]*y[1], t3+x[3]*y[1]
			}
			s, t := c[Lanes*j+i:][:4], c[Lanes*(j+1)+i:][:4]
			s[0], s[1], s[2], s[3] = s[0]-float64(s0), s[1]-float64(s1), s[2]-float64(s2), s[3]-float64(s3)
			t[0], t[1], t[2], t[3] = t[0]-float64(t0), t[1]-float64(t1), t[2]-float64(t2), t[3]-float64(t3)
		}
	}
}

// Diagonal continues the factorisation L·D·Lᵀ of a tile's lower triangle from the given column.
// It leaves L in tile, L·D in scaled and D⁻¹ in inverse, whose length, from 1 to
// Lanes, is the number of pivots. It stops before a pivot that is not finite or
// no larger than threshold, and returns the column that it reached.
func (s Set) Diagonal(scaled, tile *[Tile]float64, inverse []float64, from int, threshold float64) int {
	_ = inverse[from]
	return s.diagonal(scaled, tile, inverse, from, threshold)
}

func diagonalPlain(scaled, tile *[Tile]float64, inverse []float64, from int, threshold float64) int {
	for k := from; k < len(inverse); k++ {
		pivot := tile[Lanes*k+k]
		if size := math.Abs(pivot); !(size > threshold && size <= math.MaxFloat64) {
			return k
		}
		Pivot(scaled, tile, inverse, k)
	}
	return len(inverse)
}

// Pivot is step k of [Set.Diagonal], whatever the pivot's size.
func Pivot(scaled, tile *[Tile]float64, inverse []float64, k int) {
	column, copied := tile[Lanes*k:][:Lanes], scaled[Lanes*k:][:Lanes]
	copy(copied, column)
	inverse[k] = 1 / column[k]
	for i := k + 1; i < Lanes; i++ {
		column[i] *= inverse[k]
		for j := k + 1; j <= i; j++ {
			tile[Lanes*j+i] -= column[i] * copied[j]
		}
	}
}

// Elimination describes the solve of L·D·L₁₁ᵀ = A for one tile in each of some
// bands, where L₁₁ and D come from [Set.Diagonal].
type Elimination struct {
	Panel                     []float64 // A on entry, L on return
	Scaled                    []float64 // receives L·D
	Diagonal                  []float64 // the tile L₁₁·D
	Inverse                   []float64 // D⁻¹, with one entry for each column to eliminate
	PanelStride, ScaledStride int
	Bands                     int // at least 1
}

// Eliminate computes an elimination.
func (s Set) Eliminate(e *Elimination) {
	_, _ = e.Panel[(e.Bands-1)*e.PanelStride+Tile-1], e.Scaled[(e.Bands-1)*e.ScaledStride+Tile-1]
	_, _ = e.Diagonal[Tile-1], e.Inverse[0]
	s.eliminate(e)
}

func eliminatePlain(e *Elimination) {
	diagonal := (*[Tile]float64)(e.Diagonal)
	for t := range e.Bands {
		tile, scaled := e.Panel[t*e.PanelStride:][:Tile], e.Scaled[t*e.ScaledStride:][:Tile]
		for k, inverse := range e.Inverse {
			x := (*[Lanes]float64)(tile[Lanes*k:])
			for j := range k {
				l, u := (*[Lanes]float64)(tile[Lanes*j:]), diagonal[Lanes*j+k]
				x[0], x[1], x[2], x[3] = x[0]-l[0]*u, x[1]-l[1]*u, x[2]-l[2]*u, x[3]-l[3]*u
				x[4], x[5], x[6], x[7] = x[4]-l[4]*u, x[5]-l[5]*u, x[6]-l[6]*u, x[7]-l[7]*u
			}
			*(*[Lanes]float64)(scaled[Lanes*k:]) = *x
			for i := range x {
				x[i] *= inverse
			}
		}
	}
}
