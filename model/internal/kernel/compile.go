package kernel

import (
	"slices"

	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/expr"
)

// Stage is a part of a kernel. Each uses what those before it left behind.
type Stage int8

// The stages. The first runs once, in Compile.
const (
	constants Stage = iota
	Values
	Gradients
	Hessians
	stages
)

// Output is a result of a stage: the value, the derivative by input I, or that by inputs I and J.
type Output struct {
	I, J    int
	formula ref
	place   place
}

// Compiler compiles shapes. It holds room that one compilation leaves to the next.
type Compiler struct {
	Budget *budget.Budget // pays for each batch, and for its part of one workspace
	Layout Layout         // of the batches so far

	formulas  formulas
	workspace Workspace // for the constants
}

// Compile returns a batch of count terms of one shape. Input i of term t is
// values[sources[i*count+t]], and its parameter p is params[t*(len(params)/count)+p].
func (c *Compiler) Compile(shape string, count int, sources []int32, params []float64) *Batch {
	f := &c.formulas
	f.reset()
	inputs := make([]ref, len(sources)/count)
	for i := range inputs {
		inputs[i] = f.input(i)
	}
	table := paramTable{params, len(params) / count}
	reader := shapeReader{f, shape, table.formulas(f)}

	b := &Batch{count: count, sources: sources}
	b.differentiate(f, reader.read(), inputs)
	b.formulas, b.origin = slices.Clone(f.list), slices.Clone(f.origin)
	b.schedule(f)
	c.Layout.add(b)
	c.pay(b)
	b.fixed = make([]float64, b.fixedColumns*count)
	for r, x := range b.formulas {
		if x.op == parameter {
			table.copyColumn(b.fixedColumn(b.home[r]), int(x.number()))
		}
	}
	if size := int(b.registers+1) * Block; size > len(c.workspace.registers) {
		c.workspace.registers = make([]float64, 2*size)
	}
	for from := 0; from < count; from += Block {
		b.Run(&c.workspace, constants, from, min(from+Block, count), nil)
	}
	return b
}

// pay accounts for the code of a batch, which is small but may be one of very many, and for its columns.
func (c *Compiler) pay(b *Batch) {
	budget.Expect[Batch](c.Budget, 1)
	budget.Expect[formula](c.Budget, len(b.formulas))
	budget.Expect[ref](c.Budget, len(b.origin))
	budget.Expect[place](c.Budget, len(b.home))
	for stage := range stages {
		budget.Expect[instruction](c.Budget, cap(b.code[stage]))
		budget.Expect[Output](c.Budget, cap(b.Outputs[stage]))
	}
	budget.Expect[float64](c.Budget, (b.fixedColumns+b.keptColumns)*b.count)
}

// differentiate lists the outputs, leaving out derivatives that are always zero.
func (b *Batch) differentiate(f *formulas, value ref, inputs []ref) {
	b.Outputs[Values] = []Output{{formula: value}}
	gradient := f.gradient(value, inputs)
	wanted := f.neededFor(gradient)
	tangent := make([]ref, len(wanted))
	for j, input := range inputs {
		if gradient[j] == zero {
			continue
		}
		b.Outputs[Gradients] = append(b.Outputs[Gradients], Output{I: j, formula: gradient[j]})
		f.tangents(tangent, wanted, input)
		for i := j; i < len(inputs); i++ {
			if second := tangent[gradient[i]]; second != zero {
				b.Outputs[Hessians] = append(b.Outputs[Hessians], Output{I: i, J: j, formula: second})
			}
		}
	}
}

// paramTable holds the parameters of a batch, a row to a term.
type paramTable struct {
	values []float64
	width  int
}

// formulas returns a formula for each column: a literal if all terms agree, and
// the same one for equal columns, so that repeated subexpressions are seen.
func (t paramTable) formulas(f *formulas) []ref {
	refs := make([]ref, t.width)
	for p := range refs {
		if t.uniform(p) {
			refs[p] = f.literal(t.values[p])
			continue
		}
		first := 0
		for first < p && !t.equal(first, p) {
			first++
		}
		refs[p] = f.intern(parameter, zero, zero, zero, float64(first))
	}
	return refs
}

func (t paramTable) uniform(p int) bool {
	for at := p + t.width; at < len(t.values); at += t.width {
		if t.values[at] != t.values[p] {
			return false
		}
	}
	return true
}

func (t paramTable) equal(p, q int) bool {
	for row := 0; row < len(t.values); row += t.width {
		if t.values[row+p] != t.values[row+q] {
			return false
		}
	}
	return true
}

func (t paramTable) copyColumn(dst []float64, p int) {
	for row := range dst {
		dst[row] = t.values[row*t.width+p]
	}
}

// remade reports whether each stage makes its own copy of x, which is cheaper than keeping one.
func (x formula) remade() bool { return x.op == expr.Variable || x.op == literal }
