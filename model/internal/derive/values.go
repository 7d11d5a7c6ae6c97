package derive

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/model/internal/kernel"
)

// findValues evaluates every function at x.
func (w *workspace) findValues(x []float64) {
	copy(w.values, x)
	for k := range w.steps {
		step := &w.steps[k]
		for _, f := range step.intermediates {
			w.values[w.variables+f] = w.linearPart(f)
		}
		if k == len(w.steps)-1 {
			w.findLinearOutputs()
		}
		w.runPass(kernel.Values, step.blocks, nil)
	}
}

func (w *workspace) addValues(b block, terms *kernel.Workspace) {
	results := b.Result(terms, &b.Outputs[kernel.Values][0], b.from, b.to)
	addToOwners(w.values, b.owners[b.from:b.to], b.weights[b.from:b.to], results)
}

func (w *workspace) linearPart(f int32) float64 {
	sum, local := w.constants[f], w.local(f)
	linear, values := w.linear[local.from:local.to], w.values
	if product := dot(linear, w.nodesIn(local), values); !math.IsNaN(product) {
		return sum + product
	}
	// An input that only terms read may be undefined, and yet not be used.
	for k, node := range w.columns[local.from:local.to] {
		if linear[k] != 0 {
			sum += linear[k] * values[node]
		}
	}
	return sum
}

func (w *workspace) findLinearOutputs() {
	first := w.firstOutput - w.variables
	outputs := w.values[w.firstOutput:]
	team.For(w.threads, len(outputs), w, func(w *workspace, from, to int) {
		first := int(w.firstOutput-w.variables) + from
		multiplyRows(w.values[w.firstOutput:][from:to], w.constants[first:], w.localStart[first:], w.columns, w.linear, w.values)
	})
	if first == 0 {
		return
	}
	for k, v := range outputs {
		if math.IsNaN(v) {
			outputs[k] = w.linearPart(first + int32(k))
		}
	}
}

// multiplyRows sets dst = offsets + A·x, for A stored by rows.
func multiplyRows(dst, offsets []float64, starts, columns []int32, entries, x []float64) {
	columns = columns[:len(entries)]
	k := int(starts[0])
	for i, end := range starts[1:][:len(dst)] {
		sum := offsets[i]
		if int(end)-k >= minRun {
			sum += dot(entries[k:end], columns[k:end], x)
			k = int(end)
		}
		for ; k < int(end); k++ {
			sum += entries[k] * x[columns[k]]
		}
		dst[i] = sum
	}
}

// addToOwners is addWeighted for slots in which equal ones are adjacent.
func addToOwners(dst []float64, owners []int32, weights, results []float64) {
	if owners[0] != owners[len(owners)-1] {
		addWeighted(dst, owners, weights, results)
		return
	}
	dst[owners[0]] += floats.Dot(weights, results)
}

//go:noinline
func addWeighted(dst []float64, slots []int32, weights, results []float64) {
	weights, results = weights[:len(slots)], results[:len(slots)]
	for t, slot := range slots {
		dst[slot] += weights[t] * results[t]
	}
}

func sameBits(a, b []float64) bool {
	for k, v := range b[:len(a)] {
		if math.Float64bits(a[k]) != math.Float64bits(v) {
			return false
		}
	}
	return true
}

// allFinite tries the sum first, which is quicker than a test of each.
func allFinite(values []float64) bool {
	return expr.Finite(floats.Sum(values)) || !slices.ContainsFunc(values, notFinite)
}
