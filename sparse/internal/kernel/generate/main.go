// Generate writes the kernels' assembly. It is a module of its own, so that
// avo is no dependency of the product. Run it with go generate.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// Sizes in bytes, except lanes, which is the number of rows in a band.
const (
	word   = 8
	lanes  = 8
	column = lanes * word
	tile   = lanes * column
)

func main() {
	write("dense_amd64.s", func(g *generator) {
		g.diagonal()
		for _, g.vectors = range []vectors{avx2, avx512} {
			g.update("update"+g.name, g.updateTiles)
			g.eliminate()
			g.extend()
		}
	})
	write("single_amd64.s", func(g *generator) {
		g.narrow()
		g.update("updateSingleAVX2", g.updateSingleTiles)
	})
	write("strips_amd64.s", func(g *generator) {
		g.scatter()
		g.pack()
		g.forward()
		g.backward()
	})
}

func write(name string, emit func(*generator)) {
	g := &generator{Context: build.NewContext()}
	g.ConstraintExpr("!noasm")
	emit(g)
	file, err := g.Result()
	check(err)
	file.Includes = append(file.Includes, "go_asm.h")
	check(pass.Compile.Execute(file))
	text, err := printer.NewGoAsm(printer.Config{Name: "avo"}).Print(file)
	check(err)
	check(os.WriteFile("../"+name, text, 0o644))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// vectors describes an instruction set. Vector registers are assigned by
// number, because avo would give AVX2 code registers that only AVX-512 has.
type vectors struct {
	name  string
	size  reg.Spec
	bytes int
}

var (
	avx2   = vectors{"AVX2", reg.S256, 32}
	avx512 = vectors{"AVX512", reg.S512, 64}
)

func (v vectors) vec(n int) reg.Physical { return reg.Vector.Lookup(reg.Index(n), v.size) }

func xmm(n int) reg.Physical { return reg.Vector.Lookup(reg.Index(n), reg.S128) }

func ymm(n int) reg.Physical { return avx2.vec(n) }

type generator struct {
	*build.Context
	vectors
	labels int
}

func (g *generator) begin(name, signature string) {
	g.Function(name)
	g.Attributes(attr.NOSPLIT)
	g.SignatureExpr(signature)
}

func (g *generator) end() {
	g.VZEROUPPER()
	g.RET()
}

// beginWith starts a function whose one argument points to a struct of the
// named type. It returns the address of any field, by its name in go_asm.h.
func (g *generator) beginWith(name, structName string) func(field string) operand.Mem {
	g.begin(name, "func(args *byte)")
	args := g.Load(g.Param("args"), g.GP64())
	return func(field string) operand.Mem { return member(args, structName, field) }
}

func member(base reg.Register, structName, field string) operand.Mem {
	return operand.Mem{Symbol: operand.Symbol{Name: structName + "_" + field}, Base: base}
}

// length is the address of a slice's length.
func length(slice operand.Mem) operand.Mem { return slice.Offset(word) }

func at(base reg.Register, offset int) operand.Mem { return operand.Mem{Base: base, Disp: offset} }

func imm(n int) operand.I32 { return operand.I32(n) }

func (g *generator) load(from operand.Op) reg.Register {
	r := g.GP64()
	g.MOVQ(from, r)
	return r
}

func (g *generator) loadInt32(from operand.Mem) reg.Register {
	r := g.GP64()
	g.MOVLQSX(from, r)
	return r
}

// loadBytes loads a number of float64s as a number of bytes.
func (g *generator) loadBytes(from operand.Op) reg.Register {
	r := g.load(from)
	g.SHLQ(operand.U8(3), r)
	return r
}

func (g *generator) newLabel(name string) operand.LabelRef {
	g.labels++
	return operand.LabelRef(fmt.Sprint(name, g.labels))
}

func (g *generator) mark(label operand.LabelRef) { g.Label(string(label)) }

func (g *generator) here(name string) operand.LabelRef {
	label := g.newLabel(name)
	g.mark(label)
	return label
}

// repeat runs body count times, which is at least once, and leaves count at zero.
func (g *generator) repeat(count reg.Register, body func()) {
	loop := g.here("loop")
	body()
	g.DECQ(count)
	g.JNZ(loop)
}

// unless runs body if jump, a conditional one, is not taken.
func (g *generator) unless(jump func(operand.Op), body func()) {
	skip := g.newLabel("skip")
	jump(skip)
	body()
	g.mark(skip)
}

// choose runs body(n) for the value n of selector, which is from 1 to most.
func (g *generator) choose(selector operand.Op, most int, body func(n int)) {
	done := g.newLabel("chosen")
	for n := most; n > 1; n-- {
		g.CMPQ(selector, imm(n))
		g.unless(g.JLT, func() {
			body(n)
			g.JMP(done)
		})
	}
	body(1)
	g.mark(done)
}
