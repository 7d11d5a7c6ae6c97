package vector

import "math"

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return v-v == 0 }

// Larger is max without its care for NaN and signed zero, which costs in an inner loop.
func Larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// MaxAbs returns ‖v‖∞.
func MaxAbs(v []float64) float64 {
	largest := 0.0
	for _, value := range v {
		largest = Larger(largest, math.Abs(value))
	}
	return largest
}

// SumAbs returns ‖v‖₁.
func SumAbs(v []float64) float64 {
	sum := 0.0
	for _, value := range v {
		sum += math.Abs(value)
	}
	return sum
}

// Dot sums in a fixed order, so that its result does not depend on where the slices lie in memory.
func Dot(a, b []float64) float64 {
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

// Length returns ‖v‖₂ by Dot, with no guard against overflow.
func Length(v []float64) float64 { return math.Sqrt(Dot(v, v)) }

// AddScaled sets dst = a + alpha·b.
func AddScaled(dst, a []float64, alpha float64, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] + alpha*b[i]
	}
}

// Fill sets every element of v.
func Fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}
