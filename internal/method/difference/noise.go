package difference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
)

const (
	// Deviations is how many standard deviations of noise are taken to bound it.
	Deviations = 4
	// loudest is the most noise, as a share of a row's size, that is not more likely a kink or a jump. Empirical.
	loudest = 1e-3
)

// The lengths of the lines along which noise is measured, as shares of the variables' sizes.
const (
	shortestLine = 0x1p-37 // some thousand units in the last place of x
	shortLine    = 0x1p-13 // long enough for a function in single precision to change
	longestLine  = 0x1p-5
	lineGrowth   = 0x1p8
)

const (
	linePoints = 8 // Moré and Wild's default
	window     = 5 // the points of a fourth difference
	windows    = linePoints - window + 1
)

// Gauge measures the noise in the rows of a function, as Moré and Wild do in "Estimating Computational
// Noise" (2011): along a short line, high differences remove what is smooth and leave the noise.
// The line is the shortest on which the row changes, so that the units of x do not matter.
type Gauge struct {
	sampler
	columns []int32
	weights [windows][window]float64
	probe   sample
	values  [linePoints][]float64 // along the line, less f(x)
	pending []int                 // the rows that have not changed enough to be measured
	loud    bool                  // some row's noise on the shortest line is a large part of its value
}

// NewGauge prepares for a function of that shape. Either bound may be nil.
func NewGauge(rows, cols int, lower, upper []float64) *Gauge {
	g := &Gauge{
		sampler: sampler{lower: lower, upper: upper},
		columns: make([]int32, cols), weights: fourthDifferences(), probe: newSample(0, cols),
	}
	for j := range g.columns {
		g.columns[j] = int32(j)
	}
	for k := range g.values {
		g.values[k] = make([]float64, rows)
	}
	return g
}

// Measure sets noise[i] to the standard deviation of row i near x, given fx = f(x) and the
// size of each variable. It leaves the noise of a row that does not change there as it was.
func (g *Gauge) Measure(noise []float64, f Function, x, fx, sizes []float64) error {
	if err := g.measure(noise, f, x, fx, sizes, shortestLine, longestLine); err != nil || !g.loud {
		return err
	}
	// Either the noise is loud indeed, or even the shortest line was too long for a variable whose size is a guess.
	return g.measure(noise, f, x, fx, sizes, shortestLine*shortestLine, shortestLine/lineGrowth)
}

func (g *Gauge) measure(noise []float64, f Function, x, fx, sizes []float64, shortest, longest float64) error {
	g.begin(f, x, fx)
	g.pending, g.loud = g.pending[:0], false
	for i := range noise {
		g.pending = append(g.pending, i)
	}
	for length := shortest; length <= longest && len(g.pending) > 0; length *= lineGrowth {
		doubtful := length > max(shortLine, shortest)
		if doubtful && !slices.ContainsFunc(g.pending, func(i int) bool { return fx[i] != 0 }) {
			break
		}
		changed, err := g.walk(sizes, length)
		if isUndefined(err) {
			changed, err = g.walk(sizes, -length)
		}
		if isUndefined(err) {
			break
		} else if err != nil {
			return err
		}
		g.pending = slices.DeleteFunc(g.pending, func(i int) bool {
			if !changed || !g.resolves(i) {
				return false
			}
			if deviation := g.deviation(i); !doubtful || deviation <= loudest*math.Abs(fx[i]) {
				noise[i] = deviation
				g.loud = g.loud || length == shortest && deviation > loudest*max(math.Abs(fx[i]), math.Abs(g.values[linePoints-1][i]))
			}
			return true
		})
	}
	return nil
}

// station is the place of the k-th point on a line from 0 to 1. Even spacing would let rounding errors fall into step.
func station(k int) float64 {
	if k == 0 {
		return 0
	}
	return (float64(k-1) + Irregular(int32(k))) / (linePoints - 1)
}

// walk fills values, from the far end. It stops there if no pending row has changed.
func (g *Gauge) walk(sizes []float64, length float64) (changed bool, err error) {
	want := above
	if length < 0 {
		want = below
	}
	offset := func(j int32, k int) float64 {
		return station(k) * g.offsets(j, math.Abs(length)*sizes[j]*Irregular(j), want)[0]
	}
	for k := linePoints - 1; k > 0; k-- {
		if k == linePoints-2 {
			g.foresee([][]int32{g.columns}, k, func(j int32, sample int) float64 { return offset(j, linePoints-2-sample) })
		}
		for _, j := range g.columns {
			g.probe.offset[j] = offset(j, k)
		}
		g.probe.f = g.values[k]
		if err := g.evaluate(g.probe, g.columns); err != nil {
			return false, err
		}
		floats.Sub(g.probe.f, g.fx)
		if changed = changed || slices.ContainsFunc(g.pending, func(i int) bool { return g.probe.f[i] != 0 }); !changed {
			break
		}
	}
	return changed, nil
}

// resolves reports whether row i changes between most of the points.
func (g *Gauge) resolves(i int) bool {
	changes := 0
	for k := 1; k < linePoints; k++ {
		if g.values[k][i] != g.values[k-1][i] {
			changes++
		}
	}
	return changes >= linePoints/2
}

// fourthDifferences returns the weights of the divided difference over each run of points, scaled to pass noise unchanged.
func fourthDifferences() (weights [windows][window]float64) {
	for first := range weights {
		w := weights[first][:]
		for k := range w {
			w[k] = 1
			for other := range w {
				if other != k {
					w[k] /= station(first+k) - station(first+other)
				}
			}
		}
		floats.Scale(1/floats.Norm(w, 2), w)
	}
	return weights
}

// deviation is the root mean square of row i's fourth differences.
func (g *Gauge) deviation(i int) float64 {
	var differences [windows]float64
	for first, weights := range &g.weights {
		for k, weight := range weights {
			differences[first] += weight * g.values[first+k][i]
		}
	}
	return vector.Norm(differences[:]) / math.Sqrt(windows)
}
