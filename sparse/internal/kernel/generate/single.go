package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// In single precision a column of a band is one AVX2 register.
const singleColumn = column / 2

func (g *generator) narrow() {
	const notLess = 5 // which a NaN is too
	field := g.beginWith("narrowAVX2", "Narrowing")
	magnitude, negligible := ymm(2), ymm(3)
	g.broadcastSingle(math.MaxInt32, magnitude)
	g.broadcastSingle(math.Float32bits(0x1p-60), negligible)
	panel, scaled := g.load(field("Panel")), g.load(field("Scaled"))
	g.repeat(g.load(field("Bands")), func() {
		to := g.load(scaled)
		for _, band := range []reg.Register{scaled, panel} {
			from := g.load(band)
			g.repeat(g.load(field("Depth")), func() {
				g.VCVTPD2PSY(at(from, 0), xmm(0))
				g.VCVTPD2PSY(at(from, column/2), xmm(1))
				g.VINSERTF128(operand.U8(1), xmm(1), ymm(0), ymm(0))
				g.VANDPS(magnitude, ymm(0), ymm(1))
				g.VCMPPS(operand.U8(notLess), negligible, ymm(1), ymm(1))
				g.VANDPS(ymm(1), ymm(0), ymm(0))
				g.VMOVUPS(ymm(0), at(to, 0))
				g.ADDQ(imm(column), from)
				g.ADDQ(imm(singleColumn), to)
			})
		}
		g.ADDQ(g.loadBytes(field("PanelStride")), panel)
		g.ADDQ(g.loadBytes(field("ScaledStride")), scaled)
	})
	g.end()
}

func (g *generator) broadcastSingle(bits uint32, to reg.Physical) {
	r := g.GP32()
	g.MOVL(operand.U32(bits), r)
	g.VMOVD(r, xmm(0))
	g.VPBROADCASTD(xmm(0), to)
}

// updateSingleTiles updates one tile in each band, by halves.
func (g *generator) updateSingleTiles(p product) {
	const width = lanes / 2
	for left := 0; left < lanes; left += width {
		spare := len(p.c) * width
		for sum := range spare {
			g.VXORPS(ymm(sum), ymm(sum), ymm(sum))
		}
		a, b, factor := g.load(p.field("A")), g.load(p.b), ymm(spare+len(p.c))
		g.repeat(g.load(p.field("Depth")), func() {
			for t := range p.c {
				g.VMOVUPS(p.inBand(at(a, 0), t), ymm(spare+t))
			}
			for j := range width {
				g.VBROADCASTSS(at(b, (left+j)*word/2), factor)
				for t := range p.c {
					g.VFNMADD231PS(factor, ymm(spare+t), ymm(t*width+j))
				}
			}
			g.ADDQ(imm(singleColumn), a)
			g.ADDQ(imm(singleColumn), b)
		})
		for sum := range spare {
			g.widenInto(p, at(p.c[sum/width], (left+sum%width)*column), sum, spare)
		}
	}
}

// widenInto adds register sum to a column of C, by way of register spare.
func (g *generator) widenInto(p product, c operand.Mem, sum, spare int) {
	g.VEXTRACTF128(operand.U8(1), ymm(sum), xmm(spare))
	g.VCVTPS2PD(xmm(sum), ymm(sum))
	g.VCVTPS2PD(xmm(spare), ymm(spare))
	g.CMPB(p.field("Overwrite"), operand.U8(0))
	g.unless(g.JNE, func() {
		g.VADDPD(c, ymm(sum), ymm(sum))
		g.VADDPD(c.Offset(column/2), ymm(spare), ymm(spare))
	})
	g.VMOVUPD(ymm(sum), c)
	g.VMOVUPD(ymm(spare), c.Offset(column/2))
}
