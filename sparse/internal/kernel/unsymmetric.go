package kernel

import "math"

// Half is one triangle of an unsymmetric tile on the diagonal. The upper one is transposed.
type Half struct{ Tile, Scaled *[Tile]float64 }

// Diagonals is [Set.Diagonal] for L·D·Uᵀ, from column 0. The pivots are those of lower.
func Diagonals(lower, upper Half, inverse []float64, threshold float64) int {
	for k := range inverse {
		l, u := (*[Lanes]float64)(lower.Tile[Lanes*k:]), (*[Lanes]float64)(upper.Tile[Lanes*k:])
		if size := math.Abs(l[k]); !(size > threshold && size <= math.MaxFloat64) {
			return k
		}
		ld, ud := (*[Lanes]float64)(lower.Scaled[Lanes*k:]), (*[Lanes]float64)(upper.Scaled[Lanes*k:])
		*ld, *ud, inverse[k] = *l, *u, 1/l[k]
		for i := k + 1; i < Lanes; i++ {
			li, ui := l[i]*inverse[k], u[i]*inverse[k]
			l[i], u[i] = li, ui
			for j := k + 1; j <= i; j++ {
				lower.Tile[Lanes*j+i] -= li * ud[j]
				upper.Tile[Lanes*j+i] -= ui * ld[j]
			}
		}
	}
	return len(inverse)
}
