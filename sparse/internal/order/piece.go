package order

// piece is a subgraph still to be ordered. Each of its vertices is a group of twins.
type piece struct {
	weighted
	leader []int32  // by vertex: one of its twins, in the original numbering
	walls  []uint32 // by vertex: bit k is set if it touches the separator found k cuts ago
	first  int32    // where the piece starts in the ordering
	depth  int

	// trusted is the cost below which a swept cut is taken without trying the multilevel method.
	trusted float64
}

// side extracts one side of a cut. index is scratch. A side too light to be cut again gets no edges.
func (p *piece) side(c *cut, side uint8, index []int32, withEdges bool) *piece {
	var n, edges int32
	for v, part := range c.part {
		if part == side {
			index[v] = n
			n++
			edges += p.degree(int32(v))
		}
	}
	s := &piece{leader: make([]int32, 0, n), first: p.first, depth: p.depth + 1}
	s.total = c.weights[side]
	if side == right {
		s.first += c.weights[left]
	}
	for v, part := range c.part {
		if part == side {
			s.leader = append(s.leader, p.leader[v])
		}
	}
	if withEdges {
		s.Start, s.Adjacent = make([]int32, n+1), make([]int32, edges)
		s.weight, s.walls = make([]int32, n), make([]uint32, n)
		p.copyEdges(s, c.part, side, index)
	}
	return s
}

func (p *piece) copyEdges(s *piece, parts []uint8, side uint8, index []int32) {
	adjacent := s.Adjacent
	var end int32
	for v, part := range parts {
		if part != side {
			continue
		}
		walls := p.walls[v] << 1
		for _, u := range p.neighbors(int32(v)) {
			if parts[u] == side {
				adjacent[end] = index[u]
				end++
			} else {
				walls |= 1
			}
		}
		i := index[v]
		s.Start[i+1], s.weight[i], s.walls[i] = end, p.weight[v], walls
	}
	s.Adjacent = adjacent[:end]
}
