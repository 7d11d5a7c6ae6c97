package chart

import (
	"math"
	"strconv"
)

// axis maps the values from low to high onto the pixels from from to to, with a tick at every step.
type axis struct{ low, high, step, from, to float64 }

// wholeAxis covers least to most with up to ten ticks, which are 1, 2 or 5 times a power of ten apart.
func wholeAxis(least, most, from, to float64) axis {
	step := 1.0
	for i := 0; (most-least)/step > 9; i++ {
		step *= [...]float64{2, 2.5, 2}[i%3]
	}
	low := math.Floor(least/step) * step
	return axis{low: low, high: max(math.Ceil(most/step)*step, low+step), step: step, from: from, to: to}
}

func (a axis) pixel(value float64) float64 {
	return a.from + (a.to-a.from)*(value-a.low)/(a.high-a.low)
}

type panel struct{ x, y axis }

func (p panel) drawFrame(c canvas, yLabel func(float64) string) {
	grid := pen{colour: "#e4e4e4", width: 1}
	for tick := p.x.low; tick <= p.x.high; tick += p.x.step {
		x := p.x.pixel(tick)
		c.line(grid, point{x, p.y.from}, point{x, p.y.to})
		c.label(plainNumber(tick), point{x, p.y.from + 14}, centred)
	}
	for tick := p.y.low; tick <= p.y.high; tick += p.y.step {
		y := p.y.pixel(tick)
		c.line(grid, point{p.x.from, y}, point{p.x.to, y})
		c.label(yLabel(tick), point{p.x.from - 8, y}, right)
	}
	c.line(pen{colour: ink, width: 1}, point{p.x.from, p.y.to}, point{p.x.from, p.y.from}, point{p.x.to, p.y.from})
}

// drawCurve joins the finite values, and marks each on a solid curve if there is room.
func (p panel) drawCurve(c canvas, stroke pen, values []float64) {
	const mostMarks = 100
	var points []point
	for k, value := range values {
		if finite(value) {
			points = append(points, point{p.x.pixel(float64(k)), p.y.pixel(value)})
		}
	}
	c.line(stroke, points...)
	if stroke.dashed || p.x.high > mostMarks {
		return
	}
	for _, at := range points {
		c.dot(stroke.colour, at, 1.2+stroke.width/2)
	}
}

func finite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

func plainNumber(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
