package interior

import (
	"math"

	"github.com/saddle/saddle/internal/base/team"
)

// equilibration scales a KKT matrix symmetrically so that no entry exceeds 1 and
// each row has one near it, which gives shifts and pivot thresholds a meaning.
type equilibration struct {
	scale  []float64
	values []float64 // of S·K·S
	shares int       // the threads that scale it
}

func newEquilibration(k *KKT, threads int) *equilibration {
	return &equilibration{make([]float64, k.Cols), make([]float64, k.Len()), team.Shares(threads, k.Cols)}
}

// update scales each variable by the root of its largest entry, and then each row by its largest.
func (e *equilibration) update(k *KKT) {
	largest := e.scale[:k.Variables]
	clear(largest)
	for j := range largest {
		rows, values := k.Column(j)
		for p, i := range rows {
			size := math.Abs(values[p])
			largest[i], largest[j] = larger(largest[i], size), larger(largest[j], size)
		}
	}
	from := k.ColStart[k.Variables]
	values := k.Values[from:]
	for p, i := range k.RowIndex[from:] {
		if int(i) < len(largest) {
			largest[i] = larger(largest[i], math.Abs(values[p]))
		}
	}
	for j, size := range largest {
		e.scale[j] = inverse(math.Sqrt(size))
	}
	if e.shares == 1 {
		e.scaleColumns(k, 0, k.Cols)
		return
	}
	team.Split(e.shares, e.shares, func(share, _ int) { // each takes some of both blocks, whose columns differ in length
		n, m := k.Variables, k.Cols-k.Variables
		e.scaleColumns(k, share*n/e.shares, (share+1)*n/e.shares)
		e.scaleColumns(k, n+share*m/e.shares, n+(share+1)*m/e.shares)
	})
}

// scaleColumns needs only the scales of the variables.
func (e *equilibration) scaleColumns(k *KKT, from, to int) {
	for j := from; j < to; j++ {
		rows, values := k.offDiagonal(j)
		scaled, size := e.values[k.ColStart[j]:k.ColStart[j+1]], 0.0
		for p, i := range rows {
			scaled[p] = values[p] * e.scale[i]
			size = larger(size, math.Abs(scaled[p]))
		}
		diagonal := *k.diagonal(j)
		if j >= k.Variables {
			e.scale[j] = inverse(larger(size, math.Sqrt(-diagonal)))
		}
		scaled[len(rows)] = diagonal * e.scale[j]
		for p := range scaled {
			scaled[p] *= e.scale[j]
		}
	}
}

// inverse is 1/size, or 1 for an empty row.
func inverse(size float64) float64 {
	if size > 1e-100 {
		return 1 / size
	}
	return 1
}

// apply sets dst = S·x.
func (e *equilibration) apply(dst, x []float64) {
	x, dst = x[:len(e.scale)], dst[:len(e.scale)]
	for j, scale := range e.scale {
		dst[j] = scale * x[j]
	}
}
