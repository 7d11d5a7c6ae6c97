package pivoting

import "math"

// band is one column of a band of rows.
type band = [lanes]float64

// subtractProduct computes y −= A·x, where a holds the columns of a band.
func subtractProduct(y *band, a, x []float64) {
	y0, y1, y2, y3, y4, y5, y6, y7 := y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7]
	for k, s := range x {
		if s == 0 {
			continue
		}
		c := (*band)(a[k*lanes : (k+1)*lanes])
		y0, y1, y2, y3 = y0-c[0]*s, y1-c[1]*s, y2-c[2]*s, y3-c[3]*s
		y4, y5, y6, y7 = y4-c[4]*s, y5-c[5]*s, y6-c[6]*s, y7-c[7]*s
	}
	y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7] = y0, y1, y2, y3, y4, y5, y6, y7
}

// scaleBand sets l = w·inverse, and adds l²·weight to the masses.
func scaleBand(l, mass, w *band, inverse, weight float64) {
	for r, x := range w {
		x *= inverse
		l[r], mass[r] = x, mass[r]+x*x*weight
	}
}

// largestMagnitude is NaN if any value is. Magnitudes order as their bits do, and integers need no branch.
func largestMagnitude(values []float64) float64 {
	var largest uint64
	for _, value := range values {
		largest = max(largest, math.Float64bits(value)<<1)
	}
	return math.Float64frombits(largest >> 1)
}
