package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels are bound by memory, so AVX2 serves both sets.

const (
	strip         = 4
	index         = 4 // bytes
	supernodeSize = 8
	// lookahead is how many bytes of the factor are asked for before they are needed.
	lookahead = 2048
)

// triangle is where row i of a strip's triangle begins, in bytes.
func triangle(i int) int { return word * i * (i - 1) / 2 }

// whileBelow runs body, which must move p, while p < end.
func (g *generator) whileBelow(p, end reg.Register, body func()) {
	g.CMPQ(p, end)
	g.unless(g.JCC, func() {
		loop := g.here("row")
		body()
		g.CMPQ(p, end)
		g.JCS(loop)
	})
}

// eachStrip runs body for each strip of a supernode, with rows at that strip's
// first index. It leaves rows at the next supernode's.
func (g *generator) eachStrip(node, rows reg.Register, body func(columns int, end reg.Register)) {
	width, end := g.loadInt32(member(node, "Supernode", "Width")), g.loadInt32(member(node, "Supernode", "Height"))
	g.LEAQ(at(rows, 0).Idx(end, index), end)
	loop := g.here("strip")
	g.choose(width, strip, func(columns int) {
		body(columns, end)
		if columns == strip {
			g.ADDQ(imm(strip*index), rows)
			g.SUBQ(imm(strip), width)
			g.JGT(loop)
		}
	})
	g.MOVQ(end, rows)
}

// eachRowBelow runs body for each row under a strip's triangle, and moves values past the strip.
func (g *generator) eachRowBelow(columns int, values, rows, end reg.Register, body func(row reg.Register)) {
	next := g.GP64()
	g.LEAQ(at(rows, columns*index), next)
	g.ADDQ(imm(triangle(columns)), values)
	g.whileBelow(next, end, func() {
		row := g.GP64()
		g.MOVL(at(next, 0), row.As32())
		g.PREFETCHT0(at(values, lookahead))
		body(row)
		g.ADDQ(imm(columns*word), values)
		g.ADDQ(imm(index), next)
	})
}

func (g *generator) scatter() {
	field := g.beginWith("scatterAVX2", "Scattering")
	panel, values, targets, sources := g.load(field("Panel")), g.load(field("Values")), g.load(field("Targets")), g.load(field("Sources"))
	later := g.GP64()
	g.LEAQ(operand.Mem{Symbol: operand.Symbol{Name: "4*const_Lookahead"}, Base: sources}, later)
	k := g.load(imm(0))
	g.repeat(g.load(length(field("Targets"))), func() {
		g.PREFETCHT0(at(values, 0).Idx(g.loadInt32(at(later, 0).Idx(k, index)), word))
		target := g.GP64()
		g.MOVL(at(targets, 0).Idx(k, index), target.As32())
		g.VMOVSD(at(values, 0).Idx(g.loadInt32(at(sources, 0).Idx(k, index)), word), xmm(0))
		g.VADDSD(at(panel, 0).Idx(target, word), xmm(0), xmm(0))
		g.VMOVSD(xmm(0), at(panel, 0).Idx(target, word))
		g.INCQ(k)
	})
	g.end()
}

func (g *generator) pack() {
	field := g.beginWith("packAVX2", "Packing")
	values, panel, rows, node := g.load(field("Values")), g.load(field("Panel")), g.load(field("Offsets")), g.load(field("Supernodes"))
	g.repeat(g.load(length(field("Supernodes"))), func() {
		g.eachStrip(node, rows, func(columns int, end reg.Register) {
			copyRow := func(row reg.Register, count, to int) {
				for k := 0; k < count; k += 2 {
					g.VMOVSD(at(panel, k*column).Idx(row, word), xmm(0))
					if k+1 == count {
						g.VMOVSD(xmm(0), at(values, to+k*word))
						break
					}
					g.VMOVHPD(at(panel, (k+1)*column).Idx(row, word), xmm(0), xmm(0))
					g.VMOVUPD(xmm(0), at(values, to+k*word))
				}
			}
			for i := 1; i < columns; i++ {
				row := g.GP64()
				g.MOVL(at(rows, i*index), row.As32())
				copyRow(row, i, triangle(i))
			}
			g.eachRowBelow(columns, values, rows, end, func(row reg.Register) { copyRow(row, columns, 0) })
			g.ADDQ(imm(columns*column), panel)
		})
		g.ADDQ(imm(supernodeSize), node)
	})
	g.end()
}

func (g *generator) forward() {
	field := g.beginWith("forwardAVX2", "Sweep")
	values, x, rows, node := g.load(field("Values")), g.load(field("X")), g.load(field("Indices")), g.load(field("Supernodes"))
	g.repeat(g.load(length(field("Supernodes"))), func() {
		g.eachStrip(node, rows, func(columns int, end reg.Register) {
			first := g.loadInt32(at(rows, 0))
			for i := range columns {
				own := at(x, i*word).Idx(first, word)
				g.VMOVSD(own, xmm(i))
				for k := range i {
					g.VFNMADD231SD(at(values, triangle(i)+k*word), xmm(k), xmm(i))
				}
				if i > 0 {
					g.VMOVSD(xmm(i), own)
				}
			}
			if columns == strip {
				g.VUNPCKLPD(xmm(1), xmm(0), xmm(0))
				g.VUNPCKLPD(xmm(3), xmm(2), xmm(2))
			}
			g.eachRowBelow(columns, values, rows, end, func(row reg.Register) {
				g.subtractRow(columns, values, at(x, 0).Idx(row, word))
			})
		})
		g.ADDQ(imm(supernodeSize), node)
	})
	g.end()
}

// subtractRow takes from target the product of one row with the strip's own unknowns.
func (g *generator) subtractRow(columns int, values reg.Register, target operand.Mem) {
	sum, high := xmm(4), xmm(5)
	g.VMOVSD(target, sum)
	if columns == strip {
		g.VFNMADD231PD(at(values, 0), xmm(0), sum)
		g.VFNMADD231PD(at(values, 2*word), xmm(2), sum)
		g.VUNPCKHPD(sum, sum, high)
		g.VADDSD(high, sum, sum)
	} else {
		for k := range columns {
			g.VFNMADD231SD(at(values, k*word), xmm(k), sum)
		}
	}
	g.VMOVSD(sum, target)
}

// backwardSweep holds the registers of a sweep that reads its arrays from their ends.
type backwardSweep struct{ values, x, inverse, rows, end reg.Register }

func (g *generator) backward() {
	field := g.beginWith("backwardAVX2", "Sweep")
	endOf := func(slice string, size uint8) reg.Register {
		p := g.load(field(slice))
		g.LEAQ(at(p, 0).Idx(g.load(length(field(slice))), size), p)
		return p
	}
	s := backwardSweep{values: endOf("Values", word), x: g.load(field("X")), inverse: g.load(field("Inverse")), end: endOf("Indices", index)}
	node := endOf("Supernodes", supernodeSize)
	g.repeat(g.load(length(field("Supernodes"))), func() {
		g.SUBQ(imm(supernodeSize), node)
		width, start := g.loadInt32(member(node, "Supernode", "Width")), g.loadInt32(member(node, "Supernode", "Height"))
		g.NEGQ(start)
		g.LEAQ(at(s.end, 0).Idx(start, index), start)
		s.rows = g.GP64()
		g.LEAQ(at(start, 0).Idx(width, index), s.rows)
		g.ANDQ(imm(strip-1), width)
		g.unless(g.JZ, func() {
			g.choose(width, strip-1, func(columns int) { g.backwardStrip(s, columns) })
		})
		g.whileBelow(start, s.rows, func() { g.backwardStrip(s, strip) })
		g.MOVQ(start, s.end)
	})
	g.end()
}

// backwardStrip begins with s.rows at the first row under the strip's triangle,
// and leaves it at the strip's first.
func (g *generator) backwardStrip(s backwardSweep, columns int) {
	g.sumRows(s, columns)
	g.VUNPCKHPD(xmm(0), xmm(0), xmm(1))
	if columns > 2 {
		g.VEXTRACTF128(operand.U8(1), ymm(0), xmm(2))
		g.VUNPCKHPD(xmm(2), xmm(2), xmm(3))
	}
	g.SUBQ(imm(triangle(columns)), s.values)
	g.SUBQ(imm(columns*index), s.rows)
	first := g.loadInt32(at(s.rows, 0))
	for i := columns - 1; i >= 0; i-- {
		own := at(s.x, i*word).Idx(first, word)
		g.VMOVSD(own, xmm(4))
		g.VFMSUB231SD(at(s.inverse, i*word).Idx(first, word), xmm(4), xmm(i))
		g.VMOVSD(xmm(i), own)
		for k := range i {
			g.VFMADD231SD(at(s.values, triangle(i)+k*word), xmm(i), xmm(k))
		}
	}
}

// sumRows leaves in register 0 the sum of the rows under the triangle, each times its unknown.
// A narrow strip's spare lanes take in the values that follow, and are ignored.
func (g *generator) sumRows(s backwardSweep, columns int) {
	const unroll, long = 4, 16
	next := g.load(s.end)
	add := func(count int) {
		g.SUBQ(imm(count*index), next)
		g.SUBQ(imm(count*columns*word), s.values)
		for offset := 0; offset < count*columns*word; offset += column {
			g.PREFETCHT0(at(s.values, offset-lookahead))
		}
		for i := range count {
			g.VBROADCASTSD(at(s.x, 0).Idx(g.loadInt32(at(next, i*index)), word), ymm(unroll))
			g.VFMADD231PD(at(s.values, i*columns*word), ymm(unroll), ymm(i))
		}
	}
	g.VXORPD(xmm(0), xmm(0), xmm(0))
	limit := g.GP64()
	g.LEAQ(at(s.rows, long*index), limit)
	g.CMPQ(next, limit)
	g.unless(g.JCS, func() {
		for i := 1; i < unroll; i++ {
			g.VXORPD(xmm(i), xmm(i), xmm(i))
		}
		g.LEAQ(at(s.rows, (unroll-1)*index), limit)
		g.whileBelow(limit, next, func() { add(unroll) })
		g.VADDPD(ymm(1), ymm(0), ymm(0))
		g.VADDPD(ymm(3), ymm(2), ymm(2))
		g.VADDPD(ymm(2), ymm(0), ymm(0))
	})
	g.whileBelow(s.rows, next, func() { add(1) })
}
