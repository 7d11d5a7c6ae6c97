package kernel

import "math"

// raise sets dst = aᵏ by repeated squaring.
func raise(dst, a []float64, k int) {
	a = a[:len(dst)]
	switch {
	case k < 0:
		for t, v := range a {
			dst[t] = 1 / v
		}
		raise(dst, dst, -k)
	case k == 1:
		copy(dst, a)
	case k == 3:
		for t, v := range a {
			dst[t] = v * v * v
		}
	case k == 2:
		multiply(dst, a, a)
	case k%2 == 0:
		multiply(dst, a, a)
		raise(dst, dst, k/2)
	default:
		for t, v := range a {
			dst[t] = wholePowerOf(v, k)
		}
	}
}

// wholePowerOf returns aᵏ for k ≥ 0.
func wholePowerOf(a float64, k int) float64 {
	product := 1.0
	for ; k > 0; k >>= 1 {
		if k&1 == 1 {
			product *= a
		}
		a *= a
	}
	return product
}

// ordinary reports whether v is far from under- and overflow.
func ordinary(v float64) bool { return math.Abs(v) > 1e-150 && math.Abs(v) < 1e150 }

// pow is math.Pow, without the cost of its special cases where none arises.
func pow(a, b float64) float64 {
	size := math.Abs(b)
	if !(size < 1024) {
		return math.Pow(a, b)
	}
	whole := int(size + 0.5)
	power := wholePowerOf(a, whole)
	if fraction := size - float64(whole); fraction != 0 {
		power *= math.Exp(fraction * math.Log(a))
	}
	switch {
	case !ordinary(power):
		return math.Pow(a, b)
	case b < 0:
		return 1 / power
	}
	return power
}

// powerBelow returns aᵇ⁻¹ from power = aᵇ.
func powerBelow(a, b, power float64) float64 {
	if ordinary(power) && b != 0 {
		return power / a
	}
	return math.Pow(a, b-1)
}
