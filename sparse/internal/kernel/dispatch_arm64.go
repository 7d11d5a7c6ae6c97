//go:build !noasm

package kernel

// Every arm64 processor has NEON.
func available() []Set { return []Set{Plain, NEON} }

func best() Set { return NEON }

func (s Set) update(p *Product) {
	if s == Plain {
		updatePlain(p)
	} else {
		updateNEON(p)
	}
}

func (s Set) narrow(n *Narrowing) {
	if s == Plain {
		narrowPlain(n)
	} else {
		narrowNEON(n)
	}
}

func (s Set) updateSingle(p *Product) {
	if s == Plain {
		updateSinglePlain(p)
	} else {
		updateSingleNEON(p)
	}
}

func (s Set) eliminate(e *Elimination) {
	if s == Plain {
		eliminatePlain(e)
	} else {
		eliminateNEON(e)
	}
}

func (s Set) extend(e *Extension) {
	if s == Plain {
		extendPlain(e)
	} else {
		extendNEON(e)
	}
}

func (s Set) scatter(c *Scattering) {
	if s == Plain {
		scatterPlain(c)
	} else {
		scatterNEON(c)
	}
}

func (s Set) pack(p *Packing) {
	if s == Plain {
		packPlain(p)
	} else {
		packNEON(p)
	}
}

func (s Set) forward(w *Sweep) {
	if s == Plain {
		forwardPlain(w)
	} else {
		forwardNEON(w)
	}
}

func (s Set) backward(w *Sweep) {
	if s == Plain {
		backwardPlain(w)
	} else {
		backwardNEON(w)
	}
}

func (s Set) diagonal(scaled, tile *[Tile]float64, inverse []float64, from int, threshold float64) int {
	if s == Plain || from > 0 {
		return diagonalPlain(scaled, tile, inverse, from, threshold)
	}
	return diagonalNEON(scaled, tile, inverse, threshold)
}

//go:noescape
func diagonalNEON(scaled, tile *[Tile]float64, inverse []float64, threshold float64) int

//go:noescape
func updateNEON(args *Product)

//go:noescape
func narrowNEON(args *Narrowing)

//go:noescape
func updateSingleNEON(args *Product)

//go:noescape
func eliminateNEON(args *Elimination)

//go:noescape
func extendNEON(args *Extension)

//go:noescape
func scatterNEON(args *Scattering)

//go:noescape
func packNEON(args *Packing)

//go:noescape
func forwardNEON(args *Sweep)

//go:noescape
func backwardNEON(args *Sweep)
