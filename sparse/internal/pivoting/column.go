package pivoting

import "math"

// column is a copy of a candidate's column with every pivot so far applied.
type column struct {
	index             int
	values            []float64 // by row of the front; zero on the diagonal, and in the pivots' rows of the first live band
	diagonal, largest float64   // largest is the greatest magnitude in values
}

// load copies candidate j out of the front, which it leaves as it is, so that a failed trial costs nothing more.
func (ws *workspace) load(c *column, j int) {
	values, live, own := c.values, ws.pivots&^(lanes-1), j&^(lanes-1)
	row := ws.front[ws.at(j, 0):]
	for i := ws.pivots; i < j; i++ {
		values[i] = row[i*lanes]
	}
	copy(values[j:own+lanes], row[j*lanes:])
	for i, at := own+lanes, ws.at(own+lanes, j); i < len(values); i, at = i+lanes, at+ws.stride {
		*(*band)(values[i:]) = *(*band)(ws.front[at:])
	}
	if pending := ws.pivots - ws.near; pending > 0 {
		var weights [largestNearBatch + 1]float64
		scaled := ws.scaled[ws.scaledAt(j, ws.near):]
		for k := range pending {
			weights[k] = scaled[k*lanes]
		}
		for i, at := live, ws.at(live, ws.near); i < len(values); i, at = i+lanes, at+ws.stride {
			subtractProduct((*band)(values[i:]), ws.front[at:], weights[:pending])
		}
	}
	clear(values[live:ws.pivots])
	c.index, c.diagonal, values[j] = j, values[j], 0
	c.largest = largestMagnitude(values[ws.pivots:ws.order])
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
func (ws *workspace) promote(c *column, k int) {
	j := c.index
	if j == k {
		return
	}
	swapRows(ws.front[ws.at(k, 0):], ws.front[ws.at(j, 0):], ws.pivots)
	swapRows(ws.scaled[ws.scaledAt(k, ws.near):], ws.scaled[ws.scaledAt(j, ws.near):], ws.pivots-ws.near)
	front := ws.front
	front[ws.at(j, j)] = front[ws.at(k, k)]
	for i := k + 1; i < j; i++ {
		front[ws.at(j, i)] = front[ws.at(i, k)]
	}
	for i := j + 1; i < ws.order; i++ {
		at := ws.at(i, k)
		front[at+(j-k)*lanes] = front[at]
	}
	ws.rows[j], ws.rows[k] = ws.rows[k], ws.rows[j]
	ws.mass[j], ws.mass[k] = ws.mass[k], ws.mass[j]
	for _, loaded := range [...]*column{&ws.first, &ws.second} {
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
func (ws *workspace) takeSingle(c *column, inverse float64) {
	k := ws.pivots
	ws.promote(c, k)
	ws.inverse[2*k], ws.inverse[2*k+1] = inverse, 0
	live, weight := k&^(lanes-1), ws.passedMass(c)
	values, masses, front, scaled := c.values, ws.mass, ws.front, ws.scaled
	for i, at, to := live, ws.at(live, k), ws.scaledAt(live, k); i < len(values); i, at, to = i+lanes, at+ws.stride, to+ws.scaledStride {
		w := (*band)(values[i:])
		*(*band)(scaled[to:]) = *w
		scaleBand((*band)(front[at:]), (*band)(masses[i:]), w, inverse, weight)
	}
	ws.pivots++
}

// takePair is takeSingle for a 2×2 pivot.
func (ws *workspace) takePair(a, b *column, cross float64, e pairInverse) {
	k := ws.pivots
	ws.promote(a, k)
	ws.promote(b, k+1)
	copy(ws.inverse[2*k:], []float64{e.first, e.cross, e.second, 0})
	weightA, weightB, weightCross := ws.passedMass(a), ws.passedMass(b), 2*math.Abs(cross)
	for i := k &^ (lanes - 1); i < len(a.values); i += lanes {
		v, w, mass := (*band)(a.values[i:]), (*band)(b.values[i:]), (*band)(ws.mass[i:])
		scaled, lower := (*[2 * lanes]float64)(ws.scaled[ws.scaledAt(i, k):]), (*[2 * lanes]float64)(ws.front[ws.at(i, k):])
		for r := range lanes {
			x, y := v[r], w[r]
			p, q := e.first*x+e.cross*y, e.cross*x+e.second*y
			scaled[r], scaled[lanes+r] = x, y
			lower[r], lower[lanes+r] = p, q
			mass[r] += p*p*weightA + math.Abs(p*q)*weightCross + q*q*weightB
		}
	}
	ws.pivots += 2
}
