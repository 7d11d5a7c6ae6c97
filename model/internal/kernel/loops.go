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
