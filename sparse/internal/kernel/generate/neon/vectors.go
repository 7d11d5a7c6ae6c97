package main

import (
	"fmt"
	"strings"
)

// Vector registers go by number. The low float64 of register n is the scalar f(n).

func f(n int) string { return fmt.Sprint("F", n) }

func doubles(n int) string { return fmt.Sprintf("V%d.D2", n) }

func octets(n int) string { return fmt.Sprintf("V%d.B16", n) }

// list names count registers from first on, for one load or store.
func list(first, count int) string {
	var names []string
	for i := range count {
		names = append(names, doubles(first+i))
	}
	return "[" + strings.Join(names, ", ") + "]"
}

func pair(first int) string { return fmt.Sprintf("(%s, %s)", f(first), f(first+1)) }

func (g *generator) zero(first, count int) {
	for i := range count {
		g.op("VMOVI", 0, octets(first+i))
	}
}

// instruction is one that Go's assembler lacks: its encoding with every register
// at 0, from Arm's Architecture Reference Manual, and its form in Arm's syntax.
type instruction struct {
	bits uint32
	form string
}

var (
	fadd   = instruction{0x4e60d400, "fadd v%d.2d, v%d.2d, v%d.2d"}
	faddp  = instruction{0x7e70d800, "faddp d%d, v%d.2d"}
	facgt  = instruction{0x6ea0ec00, "facgt v%d.4s, v%d.4s, v%d.4s"}
	bic    = instruction{0x4e601c00, "bic v%d.16b, v%d.16b, v%d.16b"}
	fcvtn  = instruction{0x0e616800, "fcvtn v%d.2s, v%d.2d"}
	fcvtn2 = instruction{0x4e616800, "fcvtn2 v%d.4s, v%d.2d"}
	fcvtl  = instruction{0x0e617800, "fcvtl v%d.2d, v%d.2s"}
	fcvtl2 = instruction{0x4e617800, "fcvtl2 v%d.2d, v%d.4s"}
)

// These take lane i of their last register, modulo the number that it has.
func fmulLane(i int) instruction { return byLane(0x4fc09000, "fmul", i) }
func fmlaLane(i int) instruction { return byLane(0x4fc01000, "fmla", i) }
func fmlsLane(i int) instruction { return byLane(0x4fc05000, "fmls", i) }

func byLane(bits uint32, name string, i int) instruction {
	return instruction{bits | uint32(i%2)<<11, fmt.Sprintf("%s v%%d.2d, v%%d.2d, v%%d.d[%d]", name, i%2)}
}

func fmlsSingleLane(i int) instruction {
	return instruction{0x4f805000 | uint32(i%4/2)<<11 | uint32(i%2)<<21, fmt.Sprintf("fmls v%%d.4s, v%%d.4s, v%%d.s[%d]", i%4)}
}

// encode writes an instruction on its registers, the destination first.
func (g *generator) encode(in instruction, registers ...int) {
	var numbers []any
	for i, n := range registers {
		in.bits |= uint32(n) << [...]int{0, 5, 16}[i]
		numbers = append(numbers, n)
	}
	fmt.Fprintf(g, "\tWORD $0x%08x // %s\n", in.bits, fmt.Sprintf(in.form, numbers...))
}
