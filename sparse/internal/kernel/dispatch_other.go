package kernel

// Best is the fastest set that this processor runs.
func Best() Set { return Plain }

// Update computes the product p.
func (Set) Update(p *Product) { updatePlain(p) }

// Diagonal factorises a tile as L·D·Lᵀ from column from to len(inverse).
func (Set) Diagonal(scaled, tile *[Tile]float64, inverse []float64, from int, threshold float64) int {
	return diagonalPlain(scaled, tile, inverse, from, threshold)
}

// Eliminate computes the elimination e.
func (Set) Eliminate(e *Elimination) { eliminatePlain(e) }

// Extend computes the extension e.
func (Set) Extend(e *Extension) { extendPlain(e) }

// Pack copies width columns from a panel to strips.
func (Set) Pack(values, panel []float64, offsets []uint32, width int) {
	packPlain(values, panel, offsets, width)
}

// Forward applies L⁻¹.
func (Set) Forward(s *Sweep) { forwardPlain(s) }

// Backward applies L⁻ᵀ·D⁻¹.
func (Set) Backward(s *Sweep) { backwardPlain(s) }
