package main

import "fmt"

const pieceSize = 16

// Registers of an extension, four of each.
const orders, spread, targets = 0, 4, 8

// spreadTable has a row for each mask of two lanes: the order in which VTBL takes bytes, where 255 gives 0.
func (g *generator) spreadTable() {
	const low, high, none uint64 = 0x0706050403020100, 0x0f0e0d0c0b0a0908, 1<<64 - 1
	fmt.Fprintln(g)
	for i, bytes := range []uint64{none, none, low, none, none, low, low, high} {
		fmt.Fprintf(g, "DATA spreads<>+%d(SB)/8, $0x%016x\n", i*word, bytes)
	}
	fmt.Fprintf(g, "GLOBL spreads<>(SB), RODATA|NOPTR, $%d\n", 4*vector)
}

func (g *generator) extend() {
	g.spreadTable()
	g.beginWith("extend", "Extension")
	piece, table := g.load(g.field("Pieces")), g.load("$spreads<>(SB)")
	from, to, positions := g.load(g.field("From")), g.load(g.field("To")), g.load(g.field("Positions"))
	g.repeat(g.second("Pieces"), func() {
		next, end := g.register(), g.register()
		g.op("MOVW", member(piece, "Piece", "End"), end)
		g.op("CMP", to, end)
		g.op("CSEL", "GT", to, end, end)
		g.op("CMP", end, from)
		g.unless("BGE", func() {
			target, sources := g.targetBand(piece, next), g.sourcePairs(piece, table, from, next)
			g.op("ADD", shifted(from, 2), positions, next)
			g.op("ADD", shifted(end, 2), positions, end)
			g.loop("BLO", func() {
				g.op("MOVWU.P", at(next, index), scratch)
				g.op("ADD", shifted(scratch, 6), target, scratch)
				g.op("VLD1", at(scratch, 0), list(targets, perColumn))
				for i, source := range sources {
					g.op("FMOVQ.P", at(source, column), f(spread+i))
					g.op("VTBL", octets(orders+i), "["+octets(spread+i)+"]", octets(spread+i))
					g.encode(fadd, targets+i, targets+i, spread+i)
				}
				g.op("VST1", list(targets, perColumn), at(scratch, 0))
				g.op("CMP", end, next)
			})
		})
		g.op("ADD", pieceSize, piece)
	})
}

// targetBand is the address of Target[Layout.Start(Band−Origin) − Origin·Tile]. It spoils band.
func (g *generator) targetBand(piece, band string) string {
	start := g.load(g.field("Origin"))
	g.op("MOVW", member(piece, "Piece", "Band"), band)
	g.op("SUB", start, band)
	g.op("SUB", 1, band, start)
	g.op("MOVD", g.second("Layout"), scratch)
	g.op("MUL", scratch, start)
	g.op("MOVD", g.field("Layout"), scratch)
	g.op("ADD", start+"->1", scratch, start) // Growth is even
	g.op("MUL", band, start)
	g.op("MOVD", g.field("Origin"), scratch)
	g.op("SUB", shifted(scratch, 6), start)
	g.op("MOVD", g.field("Target"), scratch)
	g.op("ADD", shifted(start, 3), scratch, start)
	return start
}

// sourcePairs loads the order of each pair of the target's lanes, and returns where its rows begin in column j. It spoils spare.
func (g *generator) sourcePairs(piece, table, j, spare string) []string {
	sources := []string{g.register()}
	first := sources[0]
	g.op("MOVW", member(piece, "Piece", "First"), spare)
	g.op("LSR", 3, spare, first)
	g.op("MADD", first, first, first, first) // the band begins after half that many tiles
	g.op("ADD", shifted(first, 2), j, first)
	g.op("AND", lanes-1, spare)
	g.op("ADD", shifted(first, 3), spare, first)
	g.op("MOVD", g.field("Source"), scratch)
	g.op("ADD", shifted(first, 3), scratch, first)
	mask := g.register()
	g.op("MOVWU", member(piece, "Piece", "Mask"), mask)
	for i := range perColumn {
		g.op("UBFX", 2*i, mask, 2, spare)
		g.op("ADD", shifted(spare, 4), table, scratch)
		g.op("FMOVQ", at(scratch, 0), f(orders+i))
		if i+1 < perColumn {
			sources = append(sources, g.register())
			g.op("SUB", spare+">>1", spare) // which counts its two bits
			g.op("ADD", shifted(spare, 3), sources[i], sources[i+1])
		}
	}
	return sources
}
