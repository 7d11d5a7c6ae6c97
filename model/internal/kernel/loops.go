package kernel

// These loops stay out of line so that their counters stay in registers.

//go:noinline
func gather(dst, values []float64, sources []int32) {
	for t, source := range sources[:len(dst)] {
		dst[t] = values[source]
	}
}

//go:noinline
func add(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for t := range dst {
		dst[t] = a[t] + b[t]
	}
}

//go:noinline
func subtract(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for t := range dst {
		dst[t] = a[t] - b[t]
	}
}

//go:noinline
func multiply(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for t := range dst {
		dst[t] = a[t] * b[t]
	}
}

//go:noinline
func addConstant(dst, a []float64, k float64) {
	for t, v := range a[:len(dst)] {
		dst[t] = k + v
	}
}

//go:noinline
func multiplyBy(dst, a []float64, k float64) {
	for t, v := range a[:len(dst)] {
		dst[t] = k * v
	}
}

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
			product := v
			for rest := k / 2; rest > 0; rest /= 2 {
				if v *= v; rest%2 == 1 {
					product *= v
				}
			}
			dst[t] = product
		}
	}
}
