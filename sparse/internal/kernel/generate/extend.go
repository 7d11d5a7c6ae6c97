package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const pieceSize = 16

// spreader prepares to move a piece's rows to their lanes, and returns the code
// that adds one column of them from source to target.
type spreader func(piece, lane, source reg.Register) (add func(target operand.Mem))

func (g *generator) extend() {
	newSpreader := g.spreadAVX2
	if g.vectors == avx512 {
		newSpreader = g.spreadAVX512
	}
	spread := newSpreader()
	field := g.beginWith("extend"+g.name, "Extension")
	piece, positions := g.load(field("Pieces")), g.load(field("Positions"))
	g.repeat(g.load(length(field("Pieces"))), func() {
		j, end := g.load(field("From")), g.loadInt32(member(piece, "Piece", "End"))
		g.CMPQ(end, field("To"))
		g.CMOVQGT(field("To"), end)
		g.CMPQ(j, end)
		g.unless(g.JGE, func() {
			target := g.targetBand(field, piece)
			source, lane := g.sourceBand(field, piece, j)
			add := spread(piece, lane, source)
			loop := g.here("column")
			offset := g.loadInt32(at(positions, 0).Idx(j, 4))
			g.SHLQ(operand.U8(6), offset)
			add(at(target, 0).Idx(offset, 1))
			g.ADDQ(imm(column), source)
			g.INCQ(j)
			g.CMPQ(j, end)
			g.JLT(loop)
		})
		g.ADDQ(imm(pieceSize), piece)
	})
	g.end()
}

// targetBand is the address of Target[Layout.Start(Band−Origin) − Origin·Tile].
func (g *generator) targetBand(field func(string) operand.Mem, piece reg.Register) reg.Register {
	band, start := g.loadInt32(member(piece, "Piece", "Band")), g.GP64()
	g.SUBQ(field("Origin"), band)
	g.LEAQ(at(band, -1), start)
	g.IMULQ(field("Layout").Offset(word), start)
	g.SARQ(operand.U8(1), start) // Growth is even
	g.ADDQ(field("Layout"), start)
	g.IMULQ(band, start)
	origin := g.load(field("Origin"))
	g.SHLQ(operand.U8(6), origin)
	g.SUBQ(origin, start)
	g.SHLQ(operand.U8(3), start)
	g.ADDQ(field("Target"), start)
	return start
}

// sourceBand returns the address of column j in the piece's band, and the piece's first lane.
func (g *generator) sourceBand(field func(string) operand.Mem, piece, j reg.Register) (source, lane reg.Register) {
	lane, source = g.loadInt32(member(piece, "Piece", "First")), g.GP64()
	band := g.load(lane)
	g.ANDQ(imm(lanes-1), lane)
	g.SHRQ(operand.U8(3), band)
	g.LEAQ(at(band, 1), source)
	g.IMULQ(band, source)
	g.LEAQ(at(j, 0).Idx(source, lanes/2), source)
	g.SHLQ(operand.U8(6), source)
	g.ADDQ(field("Source"), source)
	return source, lane
}

func (g *generator) spreadAVX512() spreader {
	counting := g.StaticGlobal("counting")
	g.DataAttributes(attr.RODATA | attr.NOPTR)
	for i := range 2 * lanes {
		g.AppendDatum(operand.U64(i))
	}
	return func(piece, lane, source reg.Register) func(operand.Mem) {
		table, order, sum := g.GP64(), g.vec(0), g.vec(1)
		g.LEAQ(counting, table)
		g.KMOVB(member(piece, "Piece", "Mask"), reg.K1)
		g.VMOVDQU64(at(table, 0).Idx(lane, word), order)
		g.VPEXPANDQ_Z(order, reg.K1, order)
		return func(target operand.Mem) {
			g.VPERMPD_Z(at(source, 0), order, reg.K1, sum)
			g.VADDPD(target, sum, sum)
			g.VMOVUPD(sum, target)
		}
	}
}

// spreadTable has a row for each mask of four lanes: the order for VPERMPS, then the lanes to keep.
func (g *generator) spreadTable() operand.Mem {
	table := g.StaticGlobal("spreads")
	g.DataAttributes(attr.RODATA | attr.NOPTR)
	for mask := range 16 {
		var row [8]uint64
		taken := uint64(0)
		for lane := range 4 {
			if mask>>lane&1 == 1 {
				row[lane], row[4+lane] = 2*taken|(2*taken+1)<<32, math.MaxUint64
				taken++
			}
		}
		for _, value := range row {
			g.AppendDatum(operand.U64(value))
		}
	}
	return table
}

func (g *generator) spreadAVX2() spreader {
	spreads := g.spreadTable()
	return func(piece, lane, source reg.Register) func(operand.Mem) {
		table, second := g.GP64(), g.GP64() // second counts the rows that go to the first half
		g.LEAQ(at(source, 0).Idx(lane, word), source)
		g.LEAQ(spreads, table)
		for h := range 2 {
			mask := g.loadInt32(member(piece, "Piece", "Mask"))
			g.ANDQ(imm(15<<(4*h)), mask)
			if h == 0 {
				g.POPCNTQ(mask, second)
			}
			g.SHLQ(operand.U8(6-4*h), mask)
			g.VMOVUPD(at(table, 0).Idx(mask, 1), ymm(2*h))
			g.VMOVUPD(at(table, 32).Idx(mask, 1), ymm(2*h+1))
		}
		return func(target operand.Mem) {
			for h, from := range []operand.Mem{at(source, 0), at(source, 0).Idx(second, word)} {
				sum := ymm(4 + h)
				g.VPERMPS(from, ymm(2*h), sum)
				g.VANDPD(ymm(2*h+1), sum, sum)
				g.VADDPD(target.Offset(32*h), sum, sum)
				g.VMOVUPD(sum, target.Offset(32*h))
			}
		}
	}
}
