package main

// perColumn is how many registers hold a column of a band.
const perColumn = column / vector

// An update keeps its sums in the first 16 registers, enough to hide the latency of four pipelines.
const sums, fromA, fromB, fromC = 16, 16, 20, 24

// eachTile writes a kernel in which body updates the tile at c and moves c past it, from the bands at a and b.
func (g *generator) eachTile(name string, body func(c, a, b string)) {
	g.beginWith(name, "Product")
	band, step, growth := g.load(g.field("C")), g.loadBytes(g.field("Layout")), g.loadBytes(g.second("Layout"))
	a, aStride, bStride := g.load(g.field("A")), g.loadBytes(g.field("AStride")), g.loadBytes(g.field("BStride"))
	g.repeat(g.field("Bands"), func() {
		c, b := g.load(band), g.load(g.field("B"))
		g.repeat(g.field("Tiles"), func() {
			for j := range lanes {
				g.op("PRFM", at(c, j*column), "PSTL1KEEP")
			}
			body(c, a, b)
			g.op("ADD", bStride, b)
		})
		g.op("ADD", aStride, a)
		g.op("ADD", step, band)
		g.op("ADD", growth, step)
	})
}

// accumulate stores at c some columns that fill returns in registers, after adding what is there unless that is to be overwritten.
func (g *generator) accumulate(c string, columns int, fill func(j int) (first int)) {
	store := func(add bool) {
		for j := range columns {
			first := fill(j)
			if add {
				g.op("VLD1", at(c, 0), list(fromC, perColumn))
				for i := range perColumn {
					g.encode(fadd, first+i, first+i, fromC+i)
				}
			}
			g.op("VST1.P", list(first, perColumn), at(c, column))
		}
	}
	done := g.newLabel("stored")
	g.op("MOVBU", g.field("Overwrite"), scratch)
	g.op("CMP", 0, scratch)
	g.unless("BNE", func() {
		store(true)
		g.op("B", done)
	})
	store(false)
	g.mark(done)
}

// update takes a tile in halves of four columns.
func (g *generator) update() {
	const width = sums / perColumn
	g.eachTile("update", func(c, aBand, bBand string) {
		a, b := g.register(), g.register()
		for left := 0; left < lanes; left += width {
			g.op("MOVD", aBand, a)
			g.op("ADD", left*word, bBand, b)
			g.zero(0, sums)
			g.repeat(g.field("Depth"), func() {
				g.op("VLD1.P", at(a, column), list(fromA, perColumn))
				g.op("FLDPQ.P", at(b, column), pair(fromB))
				for sum := range sums {
					j := sum / perColumn
					g.encode(fmlsLane(j), sum, fromA+sum%perColumn, fromB+j/2)
				}
			})
			g.accumulate(c, width, func(j int) int { return j * perColumn })
		}
	})
}

// updateSingle sums a whole tile at once, with a column in two registers.
func (g *generator) updateSingle() {
	g.eachTile("updateSingle", func(c, aBand, bBand string) {
		a, b := g.load(aBand), g.load(bBand)
		g.zero(0, sums)
		g.repeat(g.field("Depth"), func() {
			g.op("FLDPQ.P", at(a, column/2), pair(fromA))
			g.op("FLDPQ.P", at(b, column/2), pair(fromB))
			for sum := range sums {
				j := sum / 2
				g.encode(fmlsSingleLane(j), sum, fromA+sum%2, fromB+j/4)
			}
		})
		g.accumulate(c, lanes, func(j int) int {
			for half := range 2 {
				g.encode(fcvtl, fromA+2*half, 2*j+half)
				g.encode(fcvtl2, fromA+2*half+1, 2*j+half)
			}
			return fromA
		})
	})
}

func (g *generator) narrow() {
	const negligible, narrowed, mask, limit = (127 - 60) << 23, 4, 6, 7 // the first is 2⁻⁶⁰ as a float32
	g.beginWith("narrow", "Narrowing")
	g.op("MOVD", negligible, scratch)
	g.op("VDUP", scratch, "V7.S4")
	panel, scaled := g.load(g.field("Panel")), g.load(g.field("Scaled"))
	panelStride, scaledStride := g.loadBytes(g.field("PanelStride")), g.loadBytes(g.field("ScaledStride"))
	g.repeat(g.field("Bands"), func() {
		to := g.load(scaled)
		for _, band := range []string{scaled, panel} {
			from := g.load(band)
			g.repeat(g.field("Depth"), func() {
				g.op("VLD1.P", at(from, column), list(0, perColumn))
				for half := range 2 {
					g.encode(fcvtn, narrowed+half, 2*half)
					g.encode(fcvtn2, narrowed+half, 2*half+1)
					g.encode(facgt, mask, limit, narrowed+half)
					g.encode(bic, narrowed+half, narrowed+half, mask)
				}
				g.op("VST1.P", list(narrowed, 2), at(to, column/2))
			})
		}
		g.op("ADD", panelStride, panel)
		g.op("ADD", scaledStride, scaled)
	})
}
