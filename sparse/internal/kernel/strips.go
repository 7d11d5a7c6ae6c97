package kernel

// Supernode is the shape of some consecutive columns of L that share their
// rows. It has Height row indices, of which the first Width are its own columns.
type Supernode struct{ Width, Height int32 }

// Entries is the number of values in the first columns of a supernode.
func Entries(columns, height int) int { return columns*height - columns*(columns+1)>>1 }

// Packing describes copying consecutive columns of L from a panel to strips.
type Packing struct {
	Supernodes []Supernode // at least one
	Values     []float64
	Panel      []float64 // from the first column on
	Offsets    []uint32  // for each row of each supernode, where its first column is in a panel
}

// Pack computes a packing. It trusts the supernodes and offsets to fit the slices.
func (s Set) Pack(p *Packing) {
	_ = p.Supernodes[0]
	s.pack(p)
}

func packPlain(p *Packing) {
	values, panel, offsets := p.Values, p.Panel, p.Offsets
	for _, node := range p.Supernodes {
		width, height := int(node.Width), int(node.Height)
		packSupernode(values, panel, offsets[:height], width)
		values, panel, offsets = values[Entries(width, height):], panel[Lanes*width:], offsets[height:]
	}
}

func packSupernode(values, panel []float64, offsets []uint32, width int) {
	for j := 0; j < width; j += Strip {
		columns, source := min(Strip, width-j), panel[Lanes*j:]
		at := 0
		for i, offset := range offsets[j:] {
			row := source[offset:]
			if i >= Strip && columns == Strip {
				to := values[at : at+4 : at+4]
				to[3], to[2], to[1], to[0] = row[3*Lanes], row[2*Lanes], row[Lanes], row[0]
				at += Strip
				continue
			}
			for k := range min(i, columns) {
				values[at] = row[Lanes*k]
				at++
			}
		}
		values = values[at:]
	}
}

// Sweep describes a triangular solve with some consecutive supernodes.
type Sweep struct {
	Supernodes []Supernode // at least one
	Values     []float64   // exactly theirs, with capacity for Strip more
	Indices    []int32     // exactly theirs, each an index of X
	Inverse    []float64   // D⁻¹, indexed like X
	X          []float64
}

// Forward multiplies X by L⁻¹. It trusts the supernodes and indices to fit the slices.
func (s Set) Forward(w *Sweep) {
	_ = w.Supernodes[0]
	s.forward(w)
}

// Backward multiplies X by L⁻ᵀ·D⁻¹, with the same trust.
func (s Set) Backward(w *Sweep) {
	_, _ = w.Supernodes[0], w.Values[:len(w.Values)+Strip]
	s.backward(w)
}

func forwardPlain(s *Sweep) {
	values, indices := s.Values, s.Indices
	for _, node := range s.Supernodes {
		for j := 0; j < int(node.Width); j += Strip {
			columns, rows := min(Strip, int(node.Width)-j), indices[j:node.Height]
			forwardStrip(s.X, values, rows, columns)
			values = values[Entries(columns, len(rows)):]
		}
		indices = indices[node.Height:]
	}
}

func forwardStrip(x, values []float64, rows []int32, columns int) {
	own := x[rows[0]:][:columns]
	for i := 1; i < columns; i++ {
		for k, l := range values[:i] {
			own[i] -= l * own[k]
		}
		values = values[i:]
	}
	if columns == Strip {
		x0, x1, x2, x3 := own[0], own[1], own[2], own[3]
		for i, row := range rows[Strip:] {
			l := values[4*i : 4*i+4 : 4*i+4]
			x[row] -= (l[0]*x0 + l[1]*x1) + (l[2]*x2 + l[3]*x3)
		}
		return
	}
	for k, xk := range own {
		for i, row := range rows[columns:] {
			x[row] -= values[columns*i+k] * xk
		}
	}
}

func backwardPlain(s *Sweep) {
	valueEnd, indexEnd := len(s.Values), len(s.Indices)
	for n := len(s.Supernodes) - 1; n >= 0; n-- {
		width, height := int(s.Supernodes[n].Width), int(s.Supernodes[n].Height)
		indices := s.Indices[indexEnd-height : indexEnd]
		for j := (width - 1) &^ (Strip - 1); j >= 0; j -= Strip {
			columns := min(Strip, width-j)
			valueEnd -= Entries(columns, height-j)
			backwardStrip(s.X, s.Inverse, s.Values[valueEnd:], indices[j:], columns)
		}
		indexEnd -= height
	}
}

func backwardStrip(x, inverse, values []float64, rows []int32, columns int) {
	var sums [Strip]float64
	below := values[columns*(columns-1)/2:]
	if columns == Strip {
		var s0, s1, s2, s3 float64
		for i := len(rows) - Strip - 1; i >= 0; i-- {
			l, xi := below[4*i:4*i+4:4*i+4], x[rows[Strip+i]]
			s0, s1, s2, s3 = s0+l[0]*xi, s1+l[1]*xi, s2+l[2]*xi, s3+l[3]*xi
		}
		sums = [Strip]float64{s0, s1, s2, s3}
	} else {
		for k := range columns {
			for i, row := range rows[columns:] {
				sums[k] += below[columns*i+k] * x[row]
			}
		}
	}
	for i := columns - 1; i >= 0; i-- {
		j := rows[i]
		x[j] = x[j]*inverse[j] - sums[i]
		for k, l := range values[i*(i-1)/2:][:i] {
			sums[k] += l * x[j]
		}
	}
}
