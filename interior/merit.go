package interior

import (
	"math"
)

// merit is the barrier objective φ.
func (a *auto) merit(p *point) float64 {
	logs, product, lone := 0.0, 1.0, 0.0
	for k, s := range p.s {
		if product *= s; product < 1e-100 || product > 1e100 { // one logarithm serves many slacks
			logs, product = logs+math.Log(product), 1
		}
		if k < a.form.boundSides && a.form.sides[k].lone {
			lone += s
		}
	}
	return p.objective + a.barrier.mu*(damping*lone-logs-math.Log(product))
}

func (a *auto) meritSlope(d unknowns) float64 {
	sum := 0.0
	for k, s := range a.cur.s {
		sum -= d.s[k] / s
		if k < a.form.boundSides && a.form.sides[k].lone {
			sum += damping * d.s[k]
		}
	}
	return dot(a.cur.gradient, d.x) + a.barrier.mu*sum
}
