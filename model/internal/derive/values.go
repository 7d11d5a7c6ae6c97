package derive

import (
	"math"

	"github.com/saddle/saddle/model/internal/kernel"
)

// findValues evaluates every function at x.
func (p *Problem) findValues(x []float64) {
	copy(p.values, x)
	for k := range p.steps {
		step := &p.steps[k]
		for _, f := range step.intermediates {
			p.values[p.variables+f] = p.linearPart(f)
		}
		if k == len(p.steps)-1 {
			p.findLinearOutputs()
		}
		for _, b := range step.blocks {
			b.Run(kernel.Values, b.from, b.to, p.values)
			results := b.Result(&b.Outputs[kernel.Values][0], b.from, b.to)
			addToOwners(p.values, b.owners[b.from:b.to], b.weights[b.from:b.to], results)
		}
	}
}

// linearPart skips inputs that only terms read, since those may be undefined and not be used.
func (p *Problem) linearPart(f int32) float64 {
	sum, local := p.constants[f], p.local(f)
	linear, values := p.linear[local.from:local.to], p.values
	for k, node := range p.columns[local.from:local.to] {
		if linear[k] != 0 {
			sum += linear[k] * values[node]
		}
	}
	return sum
}

func (p *Problem) findLinearOutputs() {
	first := p.firstOutput - p.variables
	outputs := p.values[p.firstOutput:]
	multiplyRows(outputs, p.constants[first:], p.localStart[first:], p.columns, p.linear, p.values)
	if first == 0 {
		return
	}
	for k, v := range outputs {
		if math.IsNaN(v) {
			outputs[k] = p.linearPart(first + int32(k))
		}
	}
}

// multiplyRows sets dst = offsets + A·x, for A stored by rows.
func multiplyRows(dst, offsets []float64, starts, columns []int32, entries, x []float64) {
	columns = columns[:len(entries)]
	k := int(starts[0])
	for i, end := range starts[1:][:len(dst)] {
		sum := offsets[i]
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
	sum := 0.0
	for t, v := range results[:len(weights)] {
		sum += weights[t] * v
	}
	dst[owners[0]] += sum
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

// allFinite uses that 0·v is 0 for a finite v and NaN for any other.
func allFinite(values []float64) bool {
	var a, b float64
	for ; len(values) >= 4; values = values[4:] {
		a += 0*values[0] + 0*values[1]
		b += 0*values[2] + 0*values[3]
	}
	for _, v := range values {
		a += 0 * v
	}
	return a+b == 0
}
