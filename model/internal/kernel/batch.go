package kernel

import (
	"math"

	"github.com/saddle/saddle/model/internal/expr"
)

// Block is the most terms that one Run takes.
const Block = 128

// Batch is the compiled form of all the terms of one shape. It never changes,
// so goroutines may share it, each with a Workspace of its own.
type Batch struct {
	Outputs [stages][]Output

	count     int
	sources   []int32
	code      [stages][]instruction
	registers place // the highest that the code uses

	// The first columns do not depend on the inputs, and lie in fixed.
	// The others lie in a Workspace, from keptAt.
	fixed                     []float64
	fixedColumns, keptColumns int
	keptAt                    int

	// For Explain.
	formulas []formula
	origin   []ref
	home     []place
}

// Sources returns, for each term, where its input i lies in the values.
func (b *Batch) Sources(i int) []int32 { return b.sources[i*b.count:][:b.count] }

// Result returns an output for the terms of the last Run in w.
func (b *Batch) Result(w *Workspace, out *Output, from, to int) []float64 {
	return b.block(w, out.place, from, to-from)
}

func (b *Batch) fixedColumn(p place) []float64 { return b.fixed[int(^p)*b.count:][:b.count] }

func (b *Batch) block(w *Workspace, p place, from, size int) []float64 {
	switch column := int(^p); {
	case p >= 0:
		return w.registers[int(p)*Block:][:size]
	case column < b.fixedColumns:
		return b.fixed[column*b.count+from:][:size]
	default:
		return w.kept[b.keptAt+(column-b.fixedColumns)*b.count+from:][:size]
	}
}

// Run does one stage for the terms from ≤ t < to. Earlier stages must have run in w, at the same values.
func (b *Batch) Run(w *Workspace, stage Stage, from, to int, values []float64) {
	size, code := to-from, b.code[stage]
	if size == 1 {
		b.runOne(w, code, from, values)
		return
	}
	for k := range code {
		in := &code[k]
		dst := b.block(w, in.dst, from, size)
		switch in.op {
		case expr.Variable:
			gather(dst, values, b.sources[int(in.k)*b.count+from:])
		case expr.Mul:
			multiply(dst, b.block(w, in.a, from, size), b.block(w, in.b, from, size))
		case plus:
			add(dst, b.block(w, in.a, from, size), b.block(w, in.b, from, size))
		case scale:
			multiplyBy(dst, b.block(w, in.a, from, size), in.k)
		default:
			in.apply(dst, b.block(w, in.a, from, size), b.block(w, in.b, from, size), b.block(w, in.c, from, size))
		}
	}
}

// runOne spares a lone term the cost of setting up loops, for the commonest operations.
func (b *Batch) runOne(w *Workspace, code []instruction, term int, values []float64) {
	registers, count := w.registers, b.count
	at := func(p place) *float64 {
		switch column := int(^p); {
		case p >= 0:
			return &registers[int(p)*Block]
		case column < b.fixedColumns:
			return &b.fixed[column*count+term]
		default:
			return &w.kept[b.keptAt+(column-b.fixedColumns)*count+term]
		}
	}
	for k := range code {
		switch in := &code[k]; {
		case in.op == expr.Variable:
			*at(in.dst) = values[b.sources[int(in.k)*count+term]]
		case in.op == expr.Mul:
			*at(in.dst) = *at(in.a) * *at(in.b)
		case in.op == plus:
			*at(in.dst) = *at(in.a) + *at(in.b)
		case in.op == minus:
			*at(in.dst) = *at(in.a) - *at(in.b)
		case in.op == scale:
			*at(in.dst) = in.k * *at(in.a)
		case in.op == shift:
			*at(in.dst) = in.k + *at(in.a)
		case in.op == literal:
			*at(in.dst) = in.k
		case in.op == wholePower && in.k == 2:
			*at(in.dst) = *at(in.a) * *at(in.a)
		default:
			in.apply(b.block(w, in.dst, term, 1), b.block(w, in.a, term, 1), b.block(w, in.b, term, 1), b.block(w, in.c, term, 1))
		}
	}
}

// apply computes any operation but a Variable or a parameter. dst may be one of the operands.
func (in *instruction) apply(dst, a, b, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	switch k := in.k; in.op {
	case literal:
		for t := range dst {
			dst[t] = k
		}
	case plus:
		add(dst, a, b)
	case minus:
		subtract(dst, a, b)
	case shift:
		addConstant(dst, a, k)
	case scale:
		multiplyBy(dst, a, k)
	case expr.Mul:
		multiply(dst, a, b)
	case expr.Div:
		for t := range dst {
			dst[t] = a[t] / b[t]
		}
	case expr.Sqrt:
		for t := range dst {
			dst[t] = math.Sqrt(a[t])
		}
	case wholePower:
		raise(dst, a, int(k))
	case expr.Pow:
		for t := range dst {
			dst[t] = pow(a[t], b[t])
		}
	case lowerPower:
		for t := range dst {
			dst[t] = powerBelow(a[t], b[t], c[t])
		}
	case timesLog:
		for t := range dst {
			dst[t] = expr.Choose(a[t], a[t]*math.Log(b[t]), 0)
		}
	case expr.If:
		for t := range dst {
			dst[t] = expr.Choose(a[t], b[t], c[t])
		}
	default:
		call(in.op, dst, a, b)
	}
}

func call(op expr.Op, dst, a, b []float64) {
	if f := op.UnaryFunc(); f != nil {
		for t := range dst {
			dst[t] = f(a[t])
		}
		return
	}
	f := op.BinaryFunc()
	for t := range dst {
		dst[t] = f(a[t], b[t])
	}
}
