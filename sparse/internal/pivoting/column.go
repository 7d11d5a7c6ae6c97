package pivoting

import "math"

// column is a copy of a candidate's column with every pivot so far applied.
type column struct {
	index             int
	values            []float64 // by row of the front; zero on the diagonal, and in the pivots' rows of the first live band
	diagonal, largest float64   // largest is the greatest magnitude in values
}

// load copies candidate j out of the front, which it leaves as it is, so that a failed trial costs nothing more.
func (d *desk) load(c *column, j int) {
	values, live, own := c.values, d.pivots&^(lanes-1), j&^(lanes-1)
	row := d.front[d.at(j, 0):]
	for i := d.pivots; i < j; i++ {
		values[i] = row[i*lanes]
	}
	copy(values[j:own+lanes], row[j*lanes:])
	for i, at := own+lanes, d.at(own+lanes, j); i < len(values); i, at = i+lanes, at+d.stride {
		*(*band)(values[i:]) = *(*band)(d.front[at:])
	}
	if pending := d.pivots - d.near; pending > 0 {
		var weights [largestNearBatch + 1]float64
		scaled := d.scaled[d.scaledAt(j, d.near):]
		for k := range pending {
			weights[k] = scaled[k*lanes]
		}
		for i, at := live, d.at(live, d.near); i < len(values); i, at = i+lanes, at+d.stride {
			subtractProduct((*band)(values[i:]), d.front[at:], weights[:pending])
		}
	}
	clear(values[live:d.pivots])
	c.index, c.diagonal, values[j] = j, values[j], 0
	c.largest = largestMagnitude(values[d.pivots:d.order])
}

// strongest returns the row from..to with the largest entry, or −1 if all are zero.
func (c *column) strongest(from, to int) int {
	best, largest := -1, 0.0
	for i, value := range c.values[from:to] {
		if size := math.Abs(value); size > largest {
			best, largest = from+i, size
		}
	}
	return best
}

// promote makes a loaded candidate row k of the front. Its column there is about to be overwritten
// with L, so only what was at k has to move.
func (d *desk) promote(c *column, k int) {
	j := c.index
	if j == k {
		return
	}
	swapRows(d.front[d.at(k, 0):], d.front[d.at(j, 0):], d.pivots)
	swapRows(d.scaled[d.scaledAt(k, d.near):], d.scaled[d.scaledAt(j, d.near):], d.pivots-d.near)
	front := d.front
	front[d.at(j, j)] = front[d.at(k, k)]
	for i := k + 1; i < j; i++ {
		front[d.at(j, i)] = front[d.at(i, k)]
	}
	for i := j + 1; i < d.order; i++ {
		at := d.at(i, k)
		front[at+(j-k)*lanes] = front[at]
	}
	d.rows[j], d.rows[k] = d.rows[k], d.rows[j]
	d.mass[j], d.mass[k] = d.mass[k], d.mass[j]
	for _, loaded := range [...]*column{&d.first, &d.second} {
		loaded.values[j], loaded.values[k] = loaded.values[k], loaded.values[j]
		if loaded.index == k {
			loaded.index = j
		}
	}
	c.index = k
}

func swapRows(a, b []float64, columns int) {
	for k := 0; k < columns*lanes; k += lanes {
		a[k], b[k] = b[k], a[k]
	}
}

// takeSingle writes the next column of L, of L·D and of D⁻¹.
func (d *desk) takeSingle(c *column, inverse float64) {
	k := d.pivots
	d.promote(c, k)
	d.inverse[2*k], d.inverse[2*k+1] = inverse, 0
	live, weight := k&^(lanes-1), d.passedMass(c)
	values, masses, front, scaled := c.values, d.mass, d.front, d.scaled
	for i, at, to := live, d.at(live, k), d.scaledAt(live, k); i < len(values); i, at, to = i+lanes, at+d.stride, to+d.scaledStride {
		w := (*band)(values[i:])
		*(*band)(scaled[to:]) = *w
		scaleBand((*band)(front[at:]), (*band)(masses[i:]), w, inverse, weight)
	}
	d.pivots++
}

// takePair is takeSingle for a 2×2 pivot.
func (d *desk) takePair(a, b *column, cross float64, e pairInverse) {
	k := d.pivots
	d.promote(a, k)
	d.promote(b, k+1)
	copy(d.inverse[2*k:], []float64{e.first, e.cross, e.second, 0})
	weightA, weightB, weightCross := d.passedMass(a), d.passedMass(b), 2*math.Abs(cross)
	for i := k &^ (lanes - 1); i < len(a.values); i += lanes {
		v, w, mass := (*band)(a.values[i:]), (*band)(b.values[i:]), (*band)(d.mass[i:])
		scaled, lower := (*[2 * lanes]float64)(d.scaled[d.scaledAt(i, k):]), (*[2 * lanes]float64)(d.front[d.at(i, k):])
		for r := range lanes {
			x, y := v[r], w[r]
			p, q := e.first*x+e.cross*y, e.cross*x+e.second*y
			scaled[r], scaled[lanes+r] = x, y
			lower[r], lower[lanes+r] = p, q
			mass[r] += p*p*weightA + math.Abs(p*q)*weightCross + q*q*weightB
		}
	}
	d.pivots += 2
}
