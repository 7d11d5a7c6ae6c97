package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// diagonal is bound by the latency of its divisions, so AVX2 serves both sets.
// The tile's lower triangle takes twelve registers.
func (g *generator) diagonal() {
	g.begin("diagonalAVX2", "func(scaled, tile *[64]float64, inverse []float64, threshold uint64) int")
	scaled, a := g.Load(g.Param("scaled"), g.GP64()), g.Load(g.Param("tile"), g.GP64())
	inverse, width := g.Load(g.Param("inverse").Base(), g.GP64()), g.Load(g.Param("inverse").Len(), g.GP64())
	one, reciprocal, factor := 12, 13, 14
	half := func(j, h int) reg.Register { return ymm(j + (1-h)*lanes) }
	halves := func(j int, do func(h int)) {
		for h := j / 4; h < 2; h++ {
			do(h)
		}
	}
	for j := range lanes {
		halves(j, func(h int) { g.VMOVUPD(at(a, j*column+32*h), half(j, h)) })
	}
	g.VMOVQ(g.load(operand.U64(math.Float64bits(1))), xmm(one))
	g.VBROADCASTSD(xmm(one), ymm(one))
	// Shifted clear of their signs, floats compare as integers, with NaN above infinity.
	low, high := g.Load(g.Param("threshold"), g.GP64()), g.load(operand.U64(math.Float64bits(math.Inf(1))<<1))
	g.ADDQ(low, low)
	count, done := g.load(imm(0)), g.newLabel("done")
	for k := range lanes {
		halves(k, func(h int) { g.VMOVUPD(half(k, h), at(scaled, k*column+32*h)) })
		g.VPERMPD(operand.U8(0x55*(k%4)), half(k, k/4), ymm(reciprocal))
		size := g.GP64()
		g.VMOVQ(xmm(reciprocal), size)
		g.ADDQ(size, size)
		g.CMPQ(size, low)
		g.JLS(done)
		g.CMPQ(size, high)
		g.JCC(done)
		g.VDIVPD(ymm(reciprocal), ymm(one), ymm(reciprocal))
		g.VMOVSD(xmm(reciprocal), at(inverse, k*word))
		halves(k, func(h int) { g.VMULPD(ymm(reciprocal), half(k, h), half(k, h)) })
		for j := k + 1; j < lanes; j++ {
			g.VBROADCASTSD(at(scaled, k*column+j*word), ymm(factor))
			halves(j, func(h int) { g.VFNMADD231PD(ymm(factor), half(k, h), half(j, h)) })
		}
		g.INCQ(count)
		g.CMPQ(count, width)
		g.JEQ(done)
	}
	g.mark(done)
	for j := range lanes {
		halves(j, func(h int) { g.VMOVUPD(half(j, h), at(a, j*column+32*h)) })
	}
	g.Store(count, g.ReturnIndex(0))
	g.end()
}

func (g *generator) eliminate() {
	field := g.beginWith("eliminate"+g.name, "Elimination")
	panel, scaled, diagonal := g.load(field("Panel")), g.load(field("Scaled")), g.load(field("Diagonal"))
	inverse, width := g.load(field("Inverse")), g.load(length(field("Inverse")))
	panelStride, scaledStride := g.loadBytes(field("PanelStride")), g.loadBytes(field("ScaledStride"))
	factor := g.vec(lanes)
	g.repeat(g.load(field("Bands")), func() {
		for offset := 0; offset < column; offset += g.bytes {
			for j := range lanes {
				g.VMOVUPD(at(panel, j*column+offset), g.vec(j))
			}
			done := g.newLabel("done")
			for k := range lanes {
				g.VMOVUPD(g.vec(k), at(scaled, k*column+offset))
				g.VBROADCASTSD(at(inverse, k*word), factor)
				g.VMULPD(factor, g.vec(k), g.vec(k))
				g.VMOVUPD(g.vec(k), at(panel, k*column+offset))
				if k+1 < lanes {
					g.CMPQ(width, imm(k+1))
					g.JEQ(done)
				}
				for j := k + 1; j < lanes; j++ {
					g.VBROADCASTSD(at(diagonal, k*column+j*word), factor)
					g.VFNMADD231PD(factor, g.vec(k), g.vec(j))
				}
			}
			g.mark(done)
		}
		g.ADDQ(panelStride, panel)
		g.ADDQ(scaledStride, scaled)
	})
	g.end()
}
