package units

import (
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// link says that another variable is so many times as large.
type link struct {
	to     int32
	factor float64
}

// converted passes sizes along the linear rows that tie just two variables, as a conversion of units does:
// first the starts, and then the widths of the bounds. It is 0 where neither reaches.
func converted(p *iterate.Point, starts []float64) []float64 {
	f, sizes, links := p.Form, slices.Clone(starts), make([][]link, p.Form.N)
	for i := range f.M {
		if variables, slopes := p.Gradients.Column(i); len(variables) == 2 && slopes[0] != 0 && slopes[1] != 0 {
			a, b, factor := variables[0], variables[1], math.Abs(slopes[0]/slopes[1])
			links[a], links[b] = append(links[a], link{b, factor}), append(links[b], link{a, 1 / factor})
		}
	}
	spread := func(queue ...int32) {
		for ; len(queue) > 0; queue = queue[1:] {
			for _, l := range links[queue[0]] {
				if size := min(sizes[queue[0]]*l.factor, extent(f, int(l.to))); sizes[l.to] == 0 && size > 0 {
					sizes[l.to], queue = size, append(queue, l.to)
				}
			}
		}
	}
	var known []int32
	for j, size := range sizes {
		if size > 0 && len(links[j]) > 0 {
			known = append(known, int32(j))
		}
	}
	spread(known...)
	for j, size := range sizes {
		if width := f.Upper[j] - f.Lower[j]; size == 0 && vector.IsFinite(width) && len(links[j]) > 0 {
			sizes[j] = width
			spread(int32(j))
		}
	}
	return sizes
}
