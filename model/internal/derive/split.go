package derive

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/model/internal/kernel"
)

// outputLevel is the level of the rows and the objective, which come after every intermediate.
const outputLevel = math.MaxInt32

// splitter takes each function apart into a constant, a linear part and terms.
type splitter struct {
	*builder
	plan   *plan
	levels []int32 // for each function, one more than the highest level that it reads

	shapes  map[string]*shape
	ordered []*shape // as first met
	last    *shape
	term    kernel.Term
	stack   []expr.Term

	// The function in hand.
	reads       []int32
	coefficient []float64 // by node
	reader      []int32   // by node, 1 + the last function to read it
}

// shape collects the terms of one shape, a row of each table to a term.
type shape struct {
	code    string
	owners  []int32
	weights []float64
	sources []int32
	params  []float64
}

// split fills in the functions' local entries and their terms.
func (p *builder) split(plan *plan, outputs []expr.Node) {
	functions := len(plan.intermediates) + len(outputs)
	s := &splitter{
		builder: p, plan: plan, levels: make([]int32, functions), shapes: make(map[string]*shape),
		coefficient: make([]float64, p.firstOutput), reader: make([]int32, p.firstOutput),
	}
	p.constants, p.localStart = make([]float64, functions), make([]int32, 1, functions+1)
	entries := min(plan.mentions, functions*int(p.variables)) + 2*len(plan.intermediates) // an estimate
	p.columns, p.linear = budget.Make[int32](p.Budget, entries)[:0], budget.Make[float64](p.Budget, entries)[:0]
	for f, root := range plan.intermediates {
		s.splitFunction(int32(f), root, true)
	}
	for k, root := range outputs {
		f := len(plan.intermediates) + k
		s.splitFunction(int32(f), root, k < len(plan.hidden))
		s.levels[f] = outputLevel
	}
	p.columns, p.linear = trim(p.columns), trim(p.linear)
	s.compile()
}

// splitFunction looks behind the root's stand-in if f is what defines it.
func (s *splitter) splitFunction(f int32, root expr.Node, defines bool) {
	s.reads = s.reads[:0]
	if defines {
		s.open(f, expr.Term{Weight: 1, Node: root})
	} else {
		s.stack = append(s.stack, expr.Term{Weight: 1, Node: root})
	}
	for len(s.stack) > 0 {
		s.meter.Spend(1)
		t := s.stack[len(s.stack)-1]
		s.stack = s.stack[:len(s.stack)-1]
		switch {
		case t.Node.IsVar():
			s.read(f, t.Node.Index(), t.Weight)
		case s.plan.standIn[t.Node].IsVar():
			s.read(f, s.plan.standIn[t.Node].Index(), t.Weight)
		default:
			s.open(f, t)
		}
	}
	s.meter.Spend(len(s.reads))
	s.reads = sortNodes(s.reads, s.reader, f+1)
	s.columns, s.linear = append(budget.Grow(s.Budget, s.columns, len(s.reads)), s.reads...), budget.Grow(s.Budget, s.linear, len(s.reads))
	for _, node := range s.reads {
		s.linear = append(s.linear, s.coefficient[node])
		if node >= s.variables {
			s.levels[f] = max(s.levels[f], s.levels[node-s.variables]+1)
		}
	}
	s.localStart = append(s.localStart, int32(len(s.columns)))
}

// open adds t to function f, looking inside its node.
func (s *splitter) open(f int32, t expr.Term) {
	if value, constant := s.plan.graph.Value(t.Node); constant {
		s.constants[f] += t.Weight * value
		return
	}
	operands, linear := s.plan.operands(t.Node)
	if !linear {
		s.addTerm(f, t)
		return
	}
	s.stack = budget.Grow(s.Budget, s.stack, len(operands))
	first := len(s.stack)
	for _, operand := range operands {
		if operand.Node.IsVar() {
			s.read(f, operand.Node.Index(), t.Weight*operand.Weight)
		} else {
			s.stack = append(s.stack, expr.Term{Weight: t.Weight * operand.Weight, Node: operand.Node})
		}
	}
	slices.Reverse(s.stack[first:])
}

// read records that function f depends on a node, with this much more in its linear part.
func (s *splitter) read(f, node int32, coefficient float64) {
	if s.reader[node] != f+1 {
		s.reader[node], s.coefficient[node] = f+1, 0
		s.reads = append(s.reads, node)
	}
	s.coefficient[node] += coefficient
}

func (s *splitter) addTerm(f int32, t expr.Term) {
	s.term.Read(s.plan.graph, t.Node, s.plan.standIn)
	if s.last == nil || s.last.code != string(s.term.Shape) {
		if s.last = s.shapes[string(s.term.Shape)]; s.last == nil {
			s.last = &shape{code: string(s.term.Shape)}
			s.shapes[s.last.code], s.ordered = s.last, append(s.ordered, s.last)
		}
	}
	to := s.last
	to.owners, to.weights = append(budget.Grow(s.Budget, to.owners, 1), s.variables+f), append(budget.Grow(s.Budget, to.weights, 1), t.Weight)
	to.params = append(budget.Grow(s.Budget, to.params, len(s.term.Params)), s.term.Params...)
	to.sources = budget.Grow(s.Budget, to.sources, len(s.term.Inputs))
	for _, input := range s.term.Inputs {
		to.sources = append(to.sources, input.Index())
		s.read(f, input.Index(), 0)
	}
}

// compile makes a batch of each shape, and the order in which to find the values.
func (s *splitter) compile() {
	compiler := kernel.Compiler{Budget: s.Budget}
	s.steps = make([]step, 1)
	for f, level := range s.levels[:s.firstOutput-s.variables] {
		for int(level) >= len(s.steps)-1 {
			s.steps = append(s.steps, step{})
		}
		s.steps[level].intermediates = append(s.steps[level].intermediates, int32(f))
	}
	level := func(owner int32) int { return min(int(s.levels[owner-s.variables]), len(s.steps)-1) }
	for _, shape := range s.ordered {
		s.meter.Spend(len(shape.code)*len(shape.code) + len(shape.sources))
		shape.sortBy(level)
		count := len(shape.owners)
		b := &batch{owners: trim(shape.owners), weights: trim(shape.weights)}
		b.Batch = compiler.Compile(shape.code, count, transpose(shape.sources, count), shape.params)
		shape.owners, shape.weights, shape.sources, shape.params = nil, nil, nil, nil
		s.batches = append(s.batches, b)
		for from, to := 0, 0; from < count; from = to {
			at := level(b.owners[from])
			for to < min(count, from+kernel.Block) && level(b.owners[to]) == at {
				to++
			}
			s.steps[at].blocks = append(s.steps[at].blocks, block{b, from, to})
		}
	}
	s.layout = compiler.Layout
	s.gradientBlocks, s.hessianBlocks = blocksFor(kernel.Gradients, s.batches), blocksFor(kernel.Hessians, s.batches)
}

// sortBy reorders the terms by the level of their owners.
func (s *shape) sortBy(level func(owner int32) int) {
	compare := func(a, b int32) int { return cmp.Compare(level(a), level(b)) }
	if slices.IsSortedFunc(s.owners, compare) {
		return
	}
	order := make([]int32, len(s.owners))
	for t := range order {
		order[t] = int32(t)
	}
	slices.SortFunc(order, func(t, u int32) int { return cmp.Or(compare(s.owners[t], s.owners[u]), cmp.Compare(t, u)) })
	s.owners, s.weights = permuteRows(s.owners, order), permuteRows(s.weights, order)
	s.sources, s.params = permuteRows(s.sources, order), permuteRows(s.params, order)
}
