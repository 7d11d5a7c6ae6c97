package kkt

import (
	"math"
	"slices"

	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
)

// Equilibration scales a matrix symmetrically so that no entry exceeds 1 and
// each row has one near it, which gives shifts and pivot thresholds a meaning.
type Equilibration struct {
	Values []float64 // of S·K·S

	k       *Matrix
	scale   []float64
	largest [2][]uint64 // the size of each variable's largest entry in A, and in B
}

// NewEquilibration returns the room to equilibrate k.
func NewEquilibration(k *Matrix) *Equilibration {
	return &Equilibration{
		Values: make([]float64, k.Len()), k: k, scale: make([]float64, k.Cols),
		largest: [2][]uint64{make([]uint64, k.Variables), make([]uint64, k.Variables)},
	}
}

// Update scales each variable by the root of its largest entry, and then each row by its largest.
func (e *Equilibration) Update() {
	k := e.k
	inA := int(k.ColStart[k.Variables])
	team.Pair(k.threads, min(inA, k.Len()-inA), e, (*Equilibration).measureA, (*Equilibration).measureB)
	team.For(k.threads, k.Variables, e, (*Equilibration).scaleVariables)
	team.For(k.threads, k.Len(), e, (*Equilibration).scaleEntries)
}

// size is |value| as bits, which order as the sizes do, and need no branch to compare.
func size(value float64) uint64 { return math.Float64bits(value) &^ (1 << 63) }

func (e *Equilibration) measureA() {
	k, largest := e.k, e.largest[0]
	rows, values, p := k.RowIndex, k.Values[:len(k.RowIndex)], 0
	for j, end := range k.ColStart[1:][:len(largest)] {
		most := size(values[end-1])
		for ; p < int(end)-1; p++ {
			own := size(values[p])
			most, largest[rows[p]] = max(most, own), max(largest[rows[p]], own)
		}
		largest[j], p = most, p+1 // only later columns add to it
	}
}

func (e *Equilibration) measureB() {
	k, largest := e.k, e.largest[1]
	clear(largest)
	rows := k.RowIndex[k.ColStart[k.Variables]:]
	values := k.Values[k.ColStart[k.Variables]:][:len(rows)]
	for p, i := range rows {
		if uint(i) < uint(len(largest)) {
			largest[i] = max(largest[i], size(values[p]))
		}
	}
}

func (e *Equilibration) scaleVariables(from, to int) {
	scale, inA, inB := e.scale[from:to], e.largest[0][from:to], e.largest[1][from:to]
	for j := range scale {
		scale[j] = inverse(math.Sqrt(math.Float64frombits(max(inA[j], inB[j]))))
	}
}

// scaleEntries takes the columns that begin in a range of entries. It needs only the scales of the variables.
func (e *Equilibration) scaleEntries(from, to int) {
	k := e.k
	first, _ := slices.BinarySearch(k.ColStart, int32(from))
	end, _ := slices.BinarySearch(k.ColStart, int32(to))
	e.scaleRows(min(max(first, k.Variables), end), end)
	rows, scale := k.RowIndex, e.scale
	values, scaled, p := k.Values[:len(rows)], e.Values[:len(rows)], int(k.ColStart[first])
	for j, stop := range k.ColStart[first+1 : end+1] {
		for own := scale[first+j]; p < int(stop); p++ {
			scaled[p] = values[p] * scale[rows[p]] * own
		}
	}
}

func (e *Equilibration) scaleRows(from, to int) {
	k, scale := e.k, e.scale
	rows, values, p := k.RowIndex, k.Values[:len(k.RowIndex)], int(k.ColStart[from])
	for j, end := range k.ColStart[from+1 : to+1] {
		var most uint64
		for ; p < int(end)-1; p++ {
			most = max(most, size(values[p]*scale[rows[p]]))
		}
		largest := math.Float64frombits(most)
		if diagonal := values[p]; diagonal < 0 {
			largest = vector.Larger(largest, math.Sqrt(-diagonal))
		}
		scale[from+j], p = inverse(largest), p+1
	}
}

// inverse is 1/largest, or 1 for an empty row.
func inverse(largest float64) float64 {
	const empty = 1e-100 // far from underflow when squared
	if largest > empty {
		return 1 / largest
	}
	return 1
}

// Apply sets dst = S·x.
func (e *Equilibration) Apply(dst, x []float64) {
	team.For(e.k.threads, len(e.scale), [...][]float64{dst, x, e.scale}, func(v [3][]float64, from, to int) {
		dst, x, scale := v[0][from:to], v[1][from:to], v[2][from:to]
		for j := range dst {
			dst[j] = scale[j] * x[j]
		}
	})
}
