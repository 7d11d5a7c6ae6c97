package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// deepProduct is the depth from which a product lasts long enough to hide fetching C.
const deepProduct = 24

// product holds the registers of an update. c has one for each band.
type product struct {
	field      func(string) operand.Mem
	c          []reg.Register
	b, aStride reg.Register
}

// inBand moves an address in A's first band to band t.
func (p product) inBand(address operand.Mem, t int) operand.Mem {
	if t == 0 {
		return address
	}
	return address.Idx(p.aStride, uint8(t))
}

// update writes a kernel in which tiles updates one tile in each band.
func (g *generator) update(name string, tiles func(product)) {
	field := g.beginWith(name, "Product")
	g.choose(field("Bands"), 3, func(bands int) {
		p := product{field: field, b: g.load(field("B")), aStride: g.loadBytes(field("AStride"))}
		p.c = []reg.Register{g.load(field("C"))}
		step := g.load(field("Layout"))
		for t := 1; t < bands; t++ {
			p.c = append(p.c, g.GP64())
			g.LEAQ(at(p.c[t-1], 0).Idx(step, word), p.c[t])
			g.ADDQ(field("Layout").Offset(word), step)
		}
		bStride := g.loadBytes(field("BStride"))
		g.repeat(g.load(field("Tiles")), func() {
			g.prefetchTiles(p)
			tiles(p)
			for _, c := range p.c {
				g.ADDQ(imm(tile), c)
			}
			g.ADDQ(bStride, p.b)
		})
	})
	g.end()
}

func (g *generator) prefetchTiles(p product) {
	g.CMPQ(p.field("Depth"), imm(deepProduct))
	g.unless(g.JLT, func() {
		for _, c := range p.c {
			for j := range lanes {
				g.PREFETCHT0(at(c, j*column))
			}
		}
	})
}

// updateTiles updates one tile in each band, in blocks whose sums fill the registers.
func (g *generator) updateTiles(p product) {
	if g.vectors == avx512 {
		g.updateBlock(p, 0, len(p.c), 0, lanes)
		return
	}
	height := max(2, len(p.c))
	for first := 0; first < 2*len(p.c); first += height {
		g.updateBlock(p, first, height, 0, lanes/2)
		g.updateBlock(p, first, height, lanes/2, lanes/2)
	}
}

// updateBlock updates height vectors of rows by width columns.
func (g *generator) updateBlock(p product, first, height, left, width int) {
	band := func(i int) int { return (first + i) * g.bytes / column }
	offset := func(i int) int { return (first + i) * g.bytes % column }
	each := func(do func(sum reg.Register, c operand.Mem)) {
		for i := range height {
			for j := range width {
				do(g.vec(i*width+j), at(p.c[band(i)], (left+j)*column+offset(i)))
			}
		}
	}
	each(func(sum reg.Register, _ operand.Mem) { g.VXORPD(sum, sum, sum) })
	a, b, spare := g.load(p.field("A")), g.load(p.b), height*width
	g.repeat(g.load(p.field("Depth")), func() {
		for i := range height {
			g.VMOVUPD(p.inBand(at(a, offset(i)), band(i)), g.vec(spare+i))
		}
		for j := range width {
			g.VBROADCASTSD(at(b, (left+j)*word), g.vec(spare+height))
			for i := range height {
				g.VFNMADD231PD(g.vec(spare+height), g.vec(spare+i), g.vec(i*width+j))
			}
		}
		g.ADDQ(imm(column), a)
		g.ADDQ(imm(column), b)
	})
	g.CMPB(p.field("Overwrite"), operand.U8(0))
	g.unless(g.JNE, func() {
		each(func(sum reg.Register, c operand.Mem) { g.VADDPD(c, sum, sum) })
	})
	each(func(sum reg.Register, c operand.Mem) { g.VMOVUPD(sum, c) })
}
