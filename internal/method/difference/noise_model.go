package difference

import (
	"cmp"
	"math"
)

// unitRoundoff is the relative error of one operation.
const unitRoundoff = 0x1p-53

// noiseModel is what is known of the noise in each row.
type noiseModel struct {
	gauge      *Gauge
	measured   bool
	deviations []float64
	terms      []float64 // |f| + Σ|f′ⱼ·xⱼ|, whose rounding is the least noise that there can be
	termsThen  []float64 // at the last measure
	sizes      []float64 // of the variables
}

func newNoiseModel(rows, cols int, lower, upper []float64) noiseModel {
	return noiseModel{
		gauge: NewGauge(rows, cols, lower, upper), sizes: make([]float64, cols),
		deviations: make([]float64, rows), terms: make([]float64, rows), termsThen: make([]float64, rows),
	}
}

func (m *noiseModel) bound(i int32) float64 {
	return Deviations * max(m.deviations[i], unitRoundoff*m.terms[i])
}

// raise takes in noise that the gauge missed, as it does if the noise is smooth on a short line.
func (m *noiseModel) raise(i int32, deviation float64) (raised bool) {
	if raised = deviation > m.deviations[i] && deviation <= loudest*m.terms[i]; raised {
		m.deviations[i] = deviation
	}
	return raised
}

// updateNoise measures the noise at the first point, and again once the size of some row has changed much.
func (d *Jacobian) updateNoise() error {
	m := &d.noise
	for i, value := range d.fx {
		m.terms[i] = math.Abs(value)
	}
	for j, x := range d.x {
		rows, slopes := d.matrix.Column(j)
		for k, i := range rows {
			m.terms[i] += math.Abs(slopes[k] * x)
		}
	}
	for i, now := range m.terms {
		if then := m.termsThen[i]; max(now, then) > d.scheme.swing*min(now, then) {
			m.measured = false
		}
	}
	if m.measured {
		return nil
	}
	for i, now := range m.terms { // in case a row cannot be measured here
		if then := m.termsThen[i]; now < then {
			m.deviations[i] *= now / then
		}
	}
	copy(m.termsThen, m.terms)
	m.measured = true
	if d.Steps != (Steps{}) { // what matters is the noise on the scale of the user's steps
		for j, c := range d.columns {
			m.sizes[j] = c.step
		}
		return m.gauge.measure(m.deviations, d.f, d.x, d.fx, m.sizes, linePoints, linePoints)
	}
	for j, c := range d.columns {
		implied := c.step / d.scheme.nominal
		m.sizes[j] = cmp.Or(max(math.Abs(d.x[j]), min(implied, c.peak)), implied)
	}
	return m.gauge.Measure(m.deviations, d.f, d.x, d.fx, m.sizes)
}
