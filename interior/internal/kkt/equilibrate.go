package kkt

import (
	"math"

	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
)

// Equilibration scales a matrix symmetrically so that no entry exceeds 1 and
// each row has one near it, which gives shifts and pivot thresholds a meaning.
type Equilibration struct {
	Values []float64 // of S·K·S

	k        *Matrix
	scale    []float64
	shares   int // the threads that scale it
	splitter team.Splitter
	share    func(which, _ int)
}

// NewEquilibration returns the room to equilibrate k.
func NewEquilibration(k *Matrix) *Equilibration {
	e := &Equilibration{Values: make([]float64, k.Len()), k: k, scale: make([]float64, k.Cols), shares: team.Shares(k.threads, k.Cols)}
	e.share = func(which, _ int) { // each takes some of both blocks, whose columns differ in length
		n, m := k.Variables, k.Cols-k.Variables
		e.scaleColumns(which*n/e.shares, (which+1)*n/e.shares)
		e.scaleColumns(n+which*m/e.shares, n+(which+1)*m/e.shares)
	}
	return e
}

// Update scales each variable by the root of its largest entry, and then each row by its largest.
func (e *Equilibration) Update() {
	k := e.k
	largest := e.scale[:k.Variables]
	clear(largest)
	for j := range largest {
		rows, values := k.Column(j)
		for p, i := range rows {
			size := math.Abs(values[p])
			largest[i], largest[j] = vector.Larger(largest[i], size), vector.Larger(largest[j], size)
		}
	}
	from := k.ColStart[k.Variables]
	values := k.Values[from:]
	for p, i := range k.RowIndex[from:] {
		if int(i) < len(largest) {
			largest[i] = vector.Larger(largest[i], math.Abs(values[p]))
		}
	}
	for j, size := range largest {
		e.scale[j] = inverse(math.Sqrt(size))
	}
	e.splitter.Split(e.shares, e.shares, e.share)
}

// scaleColumns needs only the scales of the variables.
func (e *Equilibration) scaleColumns(from, to int) {
	k := e.k
	for j := from; j < to; j++ {
		rows, values := k.OffDiagonal(j)
		scaled, size := e.Values[k.ColStart[j]:k.ColStart[j+1]], 0.0
		for p, i := range rows {
			scaled[p] = values[p] * e.scale[i]
			size = vector.Larger(size, math.Abs(scaled[p]))
		}
		diagonal := *k.Diagonal(j)
		if j >= k.Variables {
			e.scale[j] = inverse(vector.Larger(size, math.Sqrt(-diagonal)))
		}
		scaled[len(rows)] = diagonal * e.scale[j]
		for p := range scaled {
			scaled[p] *= e.scale[j]
		}
	}
}

// inverse is 1/size, or 1 for an empty row.
func inverse(size float64) float64 {
	const empty = 1e-100 // far from underflow when squared
	if size > empty {
		return 1 / size
	}
	return 1
}

// Apply sets dst = S·x.
func (e *Equilibration) Apply(dst, x []float64) {
	x, dst = x[:len(e.scale)], dst[:len(e.scale)]
	for j, scale := range e.scale {
		dst[j] = scale * x[j]
	}
}
