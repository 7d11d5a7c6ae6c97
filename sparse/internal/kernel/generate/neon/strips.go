package main

import "fmt"

const (
	strip         = 4
	supernodeSize = 8
)

// triangle is where row i of a strip's triangle begins, in bytes.
func triangle(i int) int { return word * i * (i - 1) / 2 }

// eachStrip runs body for each strip of the argument's supernodes, with rows at the strip's first index and end after its last.
func (g *generator) eachStrip(rows string, body func(columns int, end string)) {
	node, width, end := g.load(g.field("Supernodes")), g.register(), g.register()
	g.repeat(g.second("Supernodes"), func() {
		g.op("LDPW.P", at(node, supernodeSize), fmt.Sprintf("(%s, %s)", width, end))
		g.op("ADD", shifted(end, 2), rows, end)
		g.loop("BGT", func() {
			g.choose(width, strip, func(columns int) { body(columns, end) })
			g.op("ADD", strip*index, rows)
			g.op("SUBS", strip, width)
		})
		g.op("MOVD", end, rows)
	})
}

// eachRowBelow runs body for each row under a strip's triangle, with its index in scratch. It spoils next.
func (g *generator) eachRowBelow(columns int, rows, end, next string, body func()) {
	g.op("ADD", columns*index, rows, next)
	g.whileBelow(next, end, func() {
		g.op("MOVWU.P", at(next, index), scratch)
		body()
	})
}

func (g *generator) scatter() {
	g.beginWith("scatter", "Scattering")
	panel, values := g.load(g.field("Panel")), g.load(g.field("Values"))
	targets, sources := g.load(g.field("Targets")), g.load(g.field("Sources"))
	g.repeat(g.second("Targets"), func() {
		g.op("MOVWU", fmt.Sprintf("(%d*const_Lookahead)(%s)", index, sources), scratch)
		g.op("ADD", shifted(scratch, 3), values, scratch)
		g.op("PRFM", at(scratch, 0), "PLDL1KEEP")
		g.op("MOVWU.P", at(sources, index), scratch)
		g.op("FMOVD", element(values, scratch), f(0))
		g.op("MOVWU.P", at(targets, index), scratch)
		g.op("FMOVD", element(panel, scratch), f(1))
		g.op("FADDD", f(1), f(0))
		g.op("FMOVD", f(0), element(panel, scratch))
	})
}

func (g *generator) pack() {
	g.beginWith("pack", "Packing")
	values, panel, rows, next := g.load(g.field("Values")), g.load(g.field("Panel")), g.load(g.field("Offsets")), g.register()
	copyRow := func(count int) {
		g.op("ADD", shifted(scratch, 3), panel, scratch)
		for k := range count {
			g.op("FMOVD", at(scratch, k*column), f(k))
		}
		for k := 0; k+1 < count; k += 2 {
			g.op("FSTPD.P", pair(k), at(values, 2*word))
		}
		if count%2 == 1 {
			g.op("FMOVD.P", f(count-1), at(values, word))
		}
	}
	g.eachStrip(rows, func(columns int, end string) {
		for i := 1; i < columns; i++ {
			g.op("MOVWU", at(rows, i*index), scratch)
			copyRow(i)
		}
		g.eachRowBelow(columns, rows, end, next, func() { copyRow(columns) })
		g.op("ADD", columns*column, panel)
	})
}

// forward keeps a strip's own unknowns in the first registers.
func (g *generator) forward() {
	const sum, entry = 4, 6
	g.beginWith("forward", "Sweep")
	values, x, rows, next := g.load(g.field("Values")), g.load(g.field("X")), g.load(g.field("Indices")), g.register()
	subtractRow := func(from, count int) {
		for k := range count {
			g.op("FMOVD.P", at(values, word), f(entry))
			g.op("FMSUBD", f(k), f(from), f(entry), f(from))
		}
	}
	g.eachStrip(rows, func(columns int, end string) {
		g.op("MOVWU", at(rows, 0), scratch)
		g.op("ADD", shifted(scratch, 3), x, scratch)
		for i := range columns {
			g.op("FMOVD", at(scratch, i*word), f(i))
			if subtractRow(i, i); i > 0 {
				g.op("FMOVD", f(i), at(scratch, i*word))
			}
		}
		if columns == strip {
			g.op("VZIP1", doubles(1), doubles(0), doubles(0))
			g.op("VZIP1", doubles(3), doubles(2), doubles(2))
		}
		g.eachRowBelow(columns, rows, end, next, func() {
			g.op("FMOVD", element(x, scratch), f(sum))
			if columns == strip {
				g.op("FLDPQ.P", at(values, strip*word), pair(entry))
				g.op("VFMLS", doubles(entry), doubles(0), doubles(sum))
				g.op("VFMLS", doubles(entry+1), doubles(2), doubles(sum))
				g.encode(faddp, sum, sum)
			} else {
				subtractRow(sum, columns)
			}
			g.op("FMOVD", f(sum), element(x, scratch))
		})
	})
}

// backwardSweep holds the registers of a sweep that reads its arrays from their ends.
type backwardSweep struct{ values, x, inverse, rows, end, next, limit string }

func (g *generator) backward() {
	g.beginWith("backward", "Sweep")
	endOf := func(slice string, sizeBits int) string {
		p := g.load(g.field(slice))
		g.op("MOVD", g.second(slice), scratch)
		g.op("ADD", shifted(scratch, sizeBits), p)
		return p
	}
	s := backwardSweep{
		values: endOf("Values", 3), x: g.load(g.field("X")), inverse: g.load(g.field("Inverse")), end: endOf("Indices", 2),
		rows: g.register(), next: g.register(), limit: g.register(),
	}
	node, width, start := endOf("Supernodes", 3), g.register(), g.register()
	g.repeat(g.second("Supernodes"), func() {
		g.op("LDPW.W", at(node, -supernodeSize), fmt.Sprintf("(%s, %s)", width, start))
		g.op("SUB", shifted(start, 2), s.end, start)
		g.op("ADD", shifted(width, 2), start, s.rows)
		g.op("ANDS", strip-1, width)
		g.unless("BEQ", func() {
			g.choose(width, strip-1, func(columns int) { g.backwardStrip(s, columns) })
		})
		g.whileBelow(start, s.rows, func() { g.backwardStrip(s, strip) })
		g.op("MOVD", start, s.end)
	})
}

// backwardStrip begins with s.rows at the first row under the strip's triangle, and leaves it at the strip's first.
func (g *generator) backwardStrip(s backwardSweep, columns int) {
	const own, entry = 4, 5
	g.sumRows(s, columns)
	for i := columns - 1; i > 0; i-- { // sum i goes to register i
		g.op("VDUP", fmt.Sprintf("V%d.D[%d]", i/2, i%2), doubles(i))
	}
	g.op("SUB", triangle(columns), s.values)
	g.op("MOVWU.W", at(s.rows, -columns*index), scratch)
	g.op("ADD", shifted(scratch, 3), s.x, s.next)
	g.op("ADD", shifted(scratch, 3), s.inverse, scratch)
	for i := columns - 1; i >= 0; i-- {
		g.op("FMOVD", at(s.next, i*word), f(own))
		g.op("FMOVD", at(scratch, i*word), f(entry))
		g.op("FNMSUBD", f(entry), f(i), f(own), f(i))
		g.op("FMOVD", f(i), at(s.next, i*word))
		for k := range i {
			g.op("FMOVD", at(s.values, triangle(i)+k*word), f(entry))
			g.op("FMADDD", f(entry), f(k), f(i), f(k))
		}
	}
}

// sumRows leaves in registers 0 and 1 the sum of the rows under the triangle, each times its unknown.
// A narrow strip's spare lane takes in the value that follows, and is ignored.
func (g *generator) sumRows(s backwardSweep, columns int) {
	const unroll, long, unknown, entries = 4, 16, 8, 10
	vectors := (columns + 1) / 2
	add := func(count int) {
		for i := range count {
			g.op("MOVWU.W", at(s.next, -index), scratch)
			g.op("FMOVD", element(s.x, scratch), f(unknown))
			if columns == strip {
				g.op("FLDPQ.W", at(s.values, -strip*word), pair(entries))
			} else if g.op("FMOVQ.W", at(s.values, -columns*word), f(entries)); vectors > 1 {
				g.op("FMOVD", at(s.values, vector), f(entries+1))
			}
			for v := range vectors {
				g.encode(fmlaLane(0), 2*i+v, entries+v, unknown)
			}
		}
	}
	g.zero(0, 2)
	g.op("MOVD", s.end, s.next)
	g.op("ADD", long*index, s.rows, s.limit)
	g.op("CMP", s.limit, s.next)
	g.unless("BLO", func() {
		g.zero(2, 2*unroll-2)
		g.op("ADD", (unroll-1)*index, s.rows, s.limit)
		g.whileBelow(s.limit, s.next, func() { add(unroll) })
		for i := 1; i < unroll; i++ {
			for v := range vectors {
				g.encode(fadd, v, v, 2*i+v)
			}
		}
	})
	g.whileBelow(s.rows, s.next, func() { add(1) })
}
