package kernel

// Lookahead is how many sources past the end [Set.Scatter] reads.
const Lookahead = 48

// Scattering describes Panel[Targets[k]] += Values[Sources[k]] for each target.
type Scattering struct {
	Panel, Values []float64
	Targets       []uint32
	// Sources has Lookahead more entries than Targets. Values are read in no
	// order, so they are fetched early, even those of the next call.
	Sources []int32
}

// Scatter computes a scattering. It trusts the indices to fit the slices.
func (s Set) Scatter(c *Scattering) {
	if len(c.Targets) > 0 {
		_ = c.Sources[len(c.Targets)+Lookahead-1]
		s.scatter(c)
	}
}

func scatterPlain(c *Scattering) {
	panel, values, sources := c.Panel, c.Values, c.Sources[:len(c.Targets)]
	for k, target := range c.Targets {
		panel[target] += values[sources[k]]
	}
}
