//go:build !noasm

package kernel

import (
	"math"

	"golang.org/x/sys/cpu"
)

func available() []Set { return []Set{Plain, AVX2, AVX512}[:best()+1] }

func best() Set {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || !cpu.X86.HasPOPCNT:
		return Plain
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return AVX512
	default:
		return AVX2
	}
}

func (s Set) update(p *Product) {
	switch s {
	case AVX512:
		updateAVX512(p)
	case AVX2:
		updateAVX2(p)
	default:
		updatePlain(p)
	}
}

func (s Set) narrow(n *Narrowing) {
	if s == Plain {
		narrowPlain(n)
	} else {
		narrowAVX2(n)
	}
}

func (s Set) updateSingle(p *Product) {
	if s == Plain {
		updateSinglePlain(p)
	} else {
		updateSingleAVX2(p)
	}
}

func (s Set) eliminate(e *Elimination) {
	switch s {
	case AVX512:
		eliminateAVX512(e)
	case AVX2:
		eliminateAVX2(e)
	default:
		eliminatePlain(e)
	}
}

func (s Set) extend(e *Extension) {
	switch s {
	case AVX512:
		extendAVX512(e)
	case AVX2:
		extendAVX2(e)
	default:
		extendPlain(e)
	}
}

func (s Set) scatter(c *Scattering) {
	if s == Plain {
		scatterPlain(c)
	} else {
		scatterAVX2(c)
	}
}

func (s Set) pack(p *Packing) {
	if s == Plain {
		packPlain(p)
	} else {
		packAVX2(p)
	}
}

func (s Set) forward(w *Sweep) {
	if s == Plain {
		forwardPlain(w)
	} else {
		forwardAVX2(w)
	}
}

func (s Set) backward(w *Sweep) {
	if s == Plain {
		backwardPlain(w)
	} else {
		backwardAVX2(w)
	}
}

func (s Set) diagonal(scaled, tile *[Tile]float64, inverse []float64, from int, threshold float64) int {
	if s == Plain || from > 0 {
		return diagonalPlain(scaled, tile, inverse, from, threshold)
	}
	return diagonalAVX2(scaled, tile, inverse, math.Float64bits(threshold))
}

//go:noescape
func diagonalAVX2(scaled, tile *[Tile]float64, inverse []float64, threshold uint64) int

//go:noescape
func updateAVX2(args *Product)

//go:noescape
func updateAVX512(args *Product)

//go:noescape
func narrowAVX2(args *Narrowing)

//go:noescape
func updateSingleAVX2(args *Product)

//go:noescape
func eliminateAVX2(args *Elimination)

//go:noescape
func eliminateAVX512(args *Elimination)

//go:noescape
func extendAVX2(args *Extension)

//go:noescape
func extendAVX512(args *Extension)

//go:noescape
func scatterAVX2(args *Scattering)

//go:noescape
func packAVX2(args *Packing)

//go:noescape
func forwardAVX2(args *Sweep)

//go:noescape
func backwardAVX2(args *Sweep)
