//go:build !(amd64 || arm64) || noasm

package kernel

func available() []Set { return []Set{Plain} }

func best() Set { return Plain }

func (Set) update(p *Product)        { updatePlain(p) }
func (Set) narrow(n *Narrowing)      { narrowPlain(n) }
func (Set) updateSingle(p *Product)  { updateSinglePlain(p) }
func (Set) eliminate(e *Elimination) { eliminatePlain(e) }
func (Set) extend(e *Extension)      { extendPlain(e) }
func (Set) scatter(c *Scattering)    { scatterPlain(c) }
func (Set) pack(p *Packing)          { packPlain(p) }
func (Set) forward(s *Sweep)         { forwardPlain(s) }
func (Set) backward(s *Sweep)        { backwardPlain(s) }

func (Set) diagonal(scaled, tile *[Tile]float64, inverse []float64, from int, threshold float64) int {
	return diagonalPlain(scaled, tile, inverse, from, threshold)
}
