package kernel

import "github.com/saddle/saddle/model/internal/expr"

// place is where a formula's results lie: from 1 up, a register that holds one
// block; from −1 down, a column that holds every term; 0, nowhere.
type place int32

// instruction computes one formula for a block of terms.
type instruction struct {
	op           expr.Op
	dst, a, b, c place
	k            float64
}

// arity is the number of operands that x reads.
func (x formula) arity() int {
	switch x.op {
	case expr.Variable, literal, parameter:
		return 0
	case expr.If, lowerPower:
		return 3
	case plus, minus, timesLog:
		return 2
	case scale, shift, wholePower:
		return 1
	}
	if x.op.BinaryFunc() != nil {
		return 2
	}
	return 1
}

// schedule puts each formula in the first stage that needs it, and writes the code.
func (b *Batch) schedule(f *formulas) {
	stageOf := make([]Stage, len(b.formulas))
	for r := range stageOf {
		stageOf[r] = stages
	}
	varies := f.dependOnInputs()
	use := func(r ref, stage Stage) {
		if !varies[r] {
			stage = constants
		}
		stageOf[r] = min(stageOf[r], stage)
	}
	b.eachUse(stageOf, use)
	b.assignColumns(stageOf)
	for stage := range stages {
		b.write(stage, stageOf)
	}
}

// assignColumns gives a column to each parameter, and to whatever a later stage reads.
func (b *Batch) assignColumns(stageOf []Stage) {
	b.home = make([]place, len(b.formulas))
	columns := 0
	keep := func(r ref) {
		if b.home[r] == 0 {
			columns++
			b.home[r] = place(-columns)
		}
	}
	keepFrom := func(first, last Stage) {
		b.eachUse(stageOf, func(r ref, reader Stage) {
			if made := stageOf[r]; first <= made && made <= last && made < reader && !b.formulas[r].remade() {
				keep(r)
			}
		})
	}
	for r, x := range b.formulas {
		if x.op == parameter {
			keep(ref(r))
		}
	}
	keepFrom(constants, constants)
	b.fixedColumns = columns
	keepFrom(Values, Hessians)
	b.keptColumns = columns - b.fixedColumns
}

// eachUse visits the outputs and then the operands of scheduled formulas, last
// first, each with the stage that reads it.
func (b *Batch) eachUse(stageOf []Stage, visit func(r ref, stage Stage)) {
	for stage, outputs := range b.Outputs {
		for _, out := range outputs {
			visit(out.formula, Stage(stage))
		}
	}
	for r := len(b.formulas) - 1; r >= 0; r-- {
		if x := b.formulas[r]; stageOf[r] < stages {
			operands := x.operands()
			for _, operand := range operands[:x.arity()] {
				visit(operand, stageOf[r])
			}
		}
	}
}

// write emits one stage. It reuses a register after its last read, to stay in the cache.
func (b *Batch) write(stage Stage, stageOf []Stage) {
	w := writer{Batch: b, stage: stage, at: append([]place(nil), b.home...), reads: make([]int32, len(b.formulas))}
	b.eachUse(stageOf, func(r ref, reader Stage) {
		if reader == stage {
			w.reads[r]++
		}
	})
	for r, x := range b.formulas {
		if stageOf[r] == stage && x.op != parameter && !x.remade() {
			w.emit(ref(r))
		}
	}
	for k, out := range b.Outputs[stage] {
		b.Outputs[stage][k].place = w.locate(out.formula)
	}
	b.registers = max(b.registers, w.used)
}

type writer struct {
	*Batch
	stage Stage
	at    []place
	reads []int32 // those still to come
	free  []place
	used  place // registers
}

func (w *writer) locate(r ref) place {
	if w.at[r] == 0 {
		w.emit(r)
	}
	return w.at[r]
}

func (w *writer) emit(r ref) {
	x := w.formulas[r]
	operands := x.operands()
	var from [3]place
	for k, operand := range operands[:x.arity()] {
		from[k] = w.locate(operand)
	}
	for k, operand := range operands[:x.arity()] {
		if w.reads[operand]--; w.reads[operand] == 0 && from[k] > 0 {
			w.free = append(w.free, from[k])
		}
	}
	switch last := len(w.free) - 1; {
	case w.at[r] != 0:
	case last >= 0:
		w.at[r], w.free = w.free[last], w.free[:last]
	default:
		w.used++
		w.at[r] = w.used
	}
	w.code[w.stage] = append(w.code[w.stage], instruction{x.op, w.at[r], from[0], from[1], from[2], x.number()})
}
