package interior

import "math"

// equilibration scales a KKT matrix symmetrically so that the largest entry of
// every row is near 1 (Ruiz), which gives pivot thresholds a meaning.
type equilibration struct {
	scale, largest []float64
	values         []float64 // of S·K·S
}

func newEquilibration(k *KKT) *equilibration {
	return &equilibration{make([]float64, k.Cols), make([]float64, k.Cols), make([]float64, k.Len())}
}

func (e *equilibration) update(k *KKT) {
	fill(e.scale, 1)
	if g := float64(0); g > 0 {
		sum, count := 0, 0
		for j := range k.Primal {
			if d := *k.diagonal(j); d != 0 {
				_, exp := math.Frexp(d)
				sum, count = sum+exp, count+1
			}
		}
		gamma := math.Exp2(-g * float64(sum) / float64(2*max(1, count)))
		fill(e.scale[:k.Primal], gamma)
		fill(e.scale[k.Primal:], 1/gamma)
	}
	for pass := range 6 {
		if spread := e.sweep(k); pass > 0 && spread < 16 {
			break
		}
	}
	for j, scale := range e.scale {
		rows, values := k.Column(j)
		scaled := e.values[k.ColStart[j]:][:len(rows)]
		for p, i := range rows {
			scaled[p] = values[p] * e.scale[i] * scale
		}
	}
}

// sweep divides each row and column by the root of its largest entry, and returns how far from 1 those were.
func (e *equilibration) sweep(k *KKT) (spread float64) {
	for j, scale := range e.scale {
		rows, values := k.Column(j)
		largest := 0.0
		for p, i := range rows {
			size := math.Abs(values[p]) * e.scale[i] * scale
			largest = larger(largest, size)
			e.largest[i] = larger(e.largest[i], size)
		}
		e.largest[j] = largest // only later columns add to it
	}
	for j, largest := range e.largest {
		if largest > 1e-200 {
			e.scale[j] /= math.Sqrt(largest)
			spread = larger(spread, 1/largest)
		}
	}
	return spread
}

// apply sets dst = S·x.
func (e *equilibration) apply(dst, x []float64) {
	x = x[:len(e.scale)]
	for j, scale := range e.scale {
		dst[j] = scale * x[j]
	}
}
