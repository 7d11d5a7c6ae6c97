package interior

import "math"

const epsilon = 0x1p-52

func isFinite(v float64) bool { return v-v == 0 }

// larger is max without its care for NaN and signed zero, which costs in an inner loop.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func maxAbs(v []float64) float64 {
	largest := 0.0
	for _, value := range v {
		largest = larger(largest, math.Abs(value))
	}
	return largest
}

func sumAbs(v []float64) float64 {
	sum := 0.0
	for _, value := range v {
		sum += math.Abs(value)
	}
	return sum
}

// dot sums in a fixed order, so that its result does not depend on where the slices lie in memory.
func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for len(a) >= 4 && len(b) >= 4 {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
		a, b = a[4:], b[4:]
	}
	for i, value := range a {
		s0 += value * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func norm2(v []float64) float64 { return math.Sqrt(dot(v, v)) }

// addScaled sets dst = a + alpha·b.
func addScaled(dst, a []float64, alpha float64, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] + alpha*b[i]
	}
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}
