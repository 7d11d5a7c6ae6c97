package main

import "fmt"

// diagonal keeps the tile's lower triangle in 20 registers, each with two rows of a column.
func (g *generator) diagonal() {
	const copied, pivot, size, one, threshold, largest = 20, 24, 25, 26, 27, 28
	g.begin("diagonal", 7*word)
	scaled, panel := g.load("scaled+0(FP)"), g.load("tile+8(FP)")
	inverse, width, reached := g.load("inverse_base+16(FP)"), g.load("inverse_len+24(FP)"), g.load(0)
	g.op("FMOVD", "threshold+40(FP)", f(threshold))
	g.op("FMOVD", "$1.0", f(one))
	g.op("MOVD", "$0x7fefffffffffffff", scratch)
	g.op("FMOVD", scratch, f(largest))
	held := make(map[[2]int]int) // by column and pair of rows
	each := func(do func(register int, address string)) {
		for j := range lanes {
			for i := j / 2; i < perColumn; i++ {
				if _, ok := held[[2]int{j, i}]; !ok {
					held[[2]int{j, i}] = len(held)
				}
				do(held[[2]int{j, i}], at(panel, j*column+i*vector))
			}
		}
	}
	each(func(register int, address string) { g.op("FMOVQ", address, f(register)) })
	stop := g.newLabel("stop")
	for k := range lanes {
		g.op("VMOV", fmt.Sprintf("V%d.D[%d]", held[[2]int{k, k / 2}], k%2), fmt.Sprintf("V%d.D[0]", pivot))
		g.op("FABSD", f(pivot), f(size))
		g.op("FCMPD", f(threshold), f(size))
		g.op("BLE", stop) // as is a NaN
		g.op("FCMPD", f(largest), f(size))
		g.op("BGT", stop)
		g.op("FDIVD", f(pivot), f(one), f(pivot))
		g.op("FMOVD", f(pivot), at(inverse, k*word))
		for i := k / 2; i < perColumn; i++ {
			own := held[[2]int{k, i}]
			g.op("FMOVQ", f(own), at(scaled, k*column+i*vector))
			g.op("VMOV", octets(own), octets(copied+i))
			g.encode(fmulLane(0), own, own, pivot)
		}
		for j := k + 1; j < lanes; j++ {
			for i := j / 2; i < perColumn; i++ {
				g.encode(fmlsLane(j), held[[2]int{j, i}], held[[2]int{k, i}], copied+j/2)
			}
		}
		g.op("ADD", 1, reached)
		g.op("CMP", width, reached)
		g.op("BEQ", stop)
	}
	g.mark(stop)
	each(func(register int, address string) { g.op("FMOVQ", f(register), address) })
	g.op("MOVD", reached, "ret+48(FP)")
}

// eliminate takes a tile in halves of four rows, with column k in registers 2k and 2k+1.
func (g *generator) eliminate() {
	const multipliers, factor = 16, 20
	g.beginWith("eliminate", "Elimination")
	panel, scaled, diagonal := g.load(g.field("Panel")), g.load(g.field("Scaled")), g.load(g.field("Diagonal"))
	panelStride, scaledStride := g.loadBytes(g.field("PanelStride")), g.loadBytes(g.field("ScaledStride"))
	inverse, width := g.load(g.field("Inverse")), g.load(g.second("Inverse"))
	g.repeat(g.field("Bands"), func() {
		for top := 0; top < column; top += column / 2 {
			for k := range lanes {
				g.op("FLDPQ", at(panel, k*column+top), pair(2*k))
			}
			done := g.newLabel("eliminated")
			for k := range lanes {
				g.op("FSTPQ", pair(2*k), at(scaled, k*column+top))
				g.op("FMOVD", at(inverse, k*word), f(factor))
				g.encode(fmulLane(0), 2*k, 2*k, factor)
				g.encode(fmulLane(0), 2*k+1, 2*k+1, factor)
				g.op("FSTPQ", pair(2*k), at(panel, k*column+top))
				if k+1 < lanes {
					g.op("CMP", k+1, width)
					g.op("BEQ", done)
				}
				for j := k + 1; j < lanes; j++ {
					if j == k+1 || j%4 == 0 {
						g.op("FLDPQ", at(diagonal, k*column+j/4*2*vector), pair(multipliers+j/4*2))
					}
					g.encode(fmlsLane(j), 2*j, 2*k, multipliers+j/2)
					g.encode(fmlsLane(j), 2*j+1, 2*k+1, multipliers+j/2)
				}
			}
			g.mark(done)
		}
		g.op("ADD", panelStride, panel)
		g.op("ADD", scaledStride, scaled)
	})
}
