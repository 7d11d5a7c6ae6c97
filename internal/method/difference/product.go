package difference

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// Products multiplies vectors by the Jacobian of a square function, without forming it.
// With no pattern to tell the variables apart, it takes none to be smaller than their mean.
type Products struct {
	steps  Steps
	line   *Jacobian // of t ↦ f(x + (t − 1)·direction) at 1, whose step is the share by which x moves
	random *rand.Rand

	f                       Function
	x, fx                   []float64
	share                   float64
	sizes, direction, moved []float64
	slopes                  []float64
}

// NewProducts prepares for a function of n variables and n rows.
func NewProducts(n int, steps Steps) (*Products, error) {
	var entries sparse.Coordinates
	for i := range n {
		entries.Add(i, 0)
	}
	line, err := New(n, 1, entries, nil, nil)
	return &Products{
		steps: steps, line: line, random: rand.New(rand.NewPCG(1, 1)),
		sizes: make([]float64, n), direction: make([]float64, n), moved: make([]float64, n), slopes: make([]float64, n),
	}, err
}

// MoveTo chooses the step for products at x, given fx = f(x), and keeps both.
func (p *Products) MoveTo(f Function, x, fx []float64) error {
	p.f, p.x, p.fx, p.share = f, x, fx, 1
	mean := cmp.Or(vector.SumAbs(x)/float64(len(x)), 1)
	for j := range x {
		p.sizes[j] = max(math.Abs(x[j]), mean)
	}
	if p.steps != (Steps{}) {
		for j, size := range p.sizes {
			p.sizes[j] = p.steps.of(size)
		}
		return nil
	}
	for j, size := range p.sizes {
		p.direction[j] = size * Irregular(int32(j))
	}
	p.line.forget()
	err := p.line.Estimate(p.slopes, func(dst, t []float64) error {
		floats.AddScaledTo(p.moved, x, t[0]-1, p.direction)
		return f(dst, p.moved)
	}, []float64{1}, fx, FirstOrder())
	if p.share = p.line.columns[0].step; isUndefined(err) {
		return nil // other directions may yet be defined
	}
	return err
}

// Apply sets dst = f′(x)·v. If it fails, dst holds NaN.
func (p *Products) Apply(dst, v []float64) error {
	// The step moves the variables that v touches by a fixed share of their size.
	size, weight, largest := 0.0, 0.0, vector.MaxAbs(v)
	if largest == 0 {
		clear(dst)
		return nil
	}
	for j, s := range p.sizes {
		part := math.Abs(v[j]) / largest
		size, weight = size+s*part, weight+part*part
	}
	h := p.share * size / weight / largest
	for _, h := range [...]float64{h, -h} {
		floats.AddScaledTo(p.moved, p.x, h, v)
		if err := p.f(dst, p.moved); err != nil {
			dst[0] = math.NaN()
			return err
		}
		if vector.FirstNonFinite(dst) < 0 {
			floats.Sub(dst, p.fx)
			floats.Scale(1/h, dst)
			return nil
		}
	}
	dst[0] = math.NaN()
	return &UndefinedError{}
}

// Terms estimates Σⱼ|f′ᵢⱼ·xⱼ| for each row, from a few products with random vectors of the size of x.
func (p *Products) Terms(dst []float64) error {
	const probes = 3 // the chance that all of them miss a row by a factor of 100 is about 1e-6
	clear(dst)
	mean := vector.SumAbs(p.x) / float64(len(p.x))
	for range probes {
		for j, x := range p.x {
			p.direction[j] = max(math.Abs(x), mean) * (2*p.random.Float64() - 1)
		}
		if err := p.Apply(p.slopes, p.direction); err != nil {
			return err
		}
		for i, slope := range p.slopes {
			dst[i] = max(dst[i], math.Abs(slope))
		}
	}
	return nil
}
