package difference

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/sparse"
)

var single = sparse.Coordinates{Row: []int32{0}, Col: []int32{0}}

// slope returns d's estimate of f′(x), and the bound on its error.
func slope(t *testing.T, d *Jacobian, scheme Scheme, f func(float64) float64, x float64) (estimate, bound float64) {
	t.Helper()
	var got, noise, errs [1]float64
	err := d.Estimate(got[:], func(dst, x []float64) error {
		dst[0] = f(x[0])
		return nil
	}, []float64{x}, []float64{f(x)}, scheme)
	if err != nil {
		t.Fatal(err)
	}
	d.Errors(noise[:], errs[:])
	return got[0], errs[0]
}

// Each function is a form of eᵘ, whose slope is eᵘ, and is then stated in random units.
func TestSlopesAreAccurateAndBoundedInAnyUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, c := range map[string]struct {
		f             func(u float64) float64
		first, second float64 // the accuracy of each scheme
	}{
		"plain":            {math.Exp, 1e-5, 1e-8},
		"added constant":   {func(u float64) float64 { return 1e6 + math.Exp(u) }, 2e-3, 3e-5},
		"hidden constant":  {func(u float64) float64 { return 1e6 + math.Exp(u) - 1e6 }, 2e-3, 3e-5},
		"single precision": {func(u float64) float64 { return float64(float32(math.Exp(float64(float32(u))))) }, 2e-2, 1e-3},
		"random noise":     {func(u float64) float64 { return math.Exp(u) + 1e-8*random.NormFloat64() }, 2e-2, 1e-3},
		"ripples":          {func(u float64) float64 { return math.Exp(u) + 1e-10*math.Sin(1e15*u) }, 2e-2, 1e-3},
	} {
		for scheme, accuracy := range map[Scheme]float64{FirstOrder(): c.first, SecondOrder(): c.second} {
			const runs = 100
			random = rand.New(rand.NewPCG(1, 1))
			inaccurate, unbounded := 0, 0
			for range runs {
				unit, weight := math.Pow(10, 16*random.Float64()-8), math.Pow(10, 20*random.Float64()-10)
				d, f := mustNew(t, 1, 1, single, nil, nil), func(x float64) float64 { return weight * c.f(x/unit) }
				for _, u := range []float64{1 + random.Float64(), -random.Float64(), 1e-9 * random.Float64(), 0} {
					got, bound := slope(t, d, scheme, f, u*unit)
					want := weight * math.Exp(u) / unit
					if !(math.Abs(got-want) <= accuracy*want && bound <= 3*accuracy*want) {
						inaccurate++
					}
					if !(math.Abs(got-want) <= 2*bound) {
						unbounded++
					}
				}
			}
			// Noise is measured from eight samples, so now and then it is misjudged.
			if inaccurate > runs/25 || unbounded > runs/5 {
				t.Errorf("%s, order %d: of %d slopes, %d are inaccurate and %d exceed their bounds", name, scheme.order, 4*runs, inaccurate, unbounded)
			}
		}
	}
}

func TestAStartAtZeroFindsTheScaleOfItsVariable(t *testing.T) {
	for _, unit := range []float64{1e-12, 1e-7, 1e-3, 1, 1e5} {
		for _, f := range []func(float64) float64{math.Exp, math.Tanh, math.Log1p} {
			got, _ := slope(t, mustNew(t, 1, 1, single, nil, nil), SecondOrder(), func(x float64) float64 { return f(x / unit) }, 0)
			if math.Abs(got*unit-1) > 1e-7 {
				t.Errorf("in units of %g the slope is %v; want 1", unit, got*unit)
			}
		}
	}
}

func TestANarrowPeakFarFromZeroGetsAShortStep(t *testing.T) {
	got, _ := slope(t, mustNew(t, 1, 1, single, nil, nil), SecondOrder(), func(x float64) float64 { return math.Atan(x - 1e6) }, 1e6+1)
	if math.Abs(got-0.5) > 1e-3 {
		t.Errorf("got %v; want ½", got)
	}
}

func TestTheUsersStepIsTheOneTaken(t *testing.T) {
	// The central difference of x³ is 3x² + h².
	for steps, h := range map[Steps]float64{{Absolute: 0.5}: 0.5, {Relative: 0.1}: 0.2, {Absolute: 0.3, Relative: 0.1}: 0.3} {
		d := mustNew(t, 1, 1, single, nil, nil)
		d.Steps = steps
		if got, bound := slope(t, d, SecondOrder(), func(x float64) float64 { return x * x * x }, 2); math.Abs(got-12-h*h) > 1e-12 || math.Abs(bound-h*h) > 1e-9 {
			t.Errorf("%+v gives %v ± %v; want %v ± %v", steps, got, bound, 12+h*h, h*h)
		}
	}
}

func TestTheGaugeFindsTheNoiseOfEachRow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	f := func(dst, x []float64) error {
		dst[0], dst[1], dst[2] = x[0]*x[1]+1e-5*random.NormFloat64(), float64(float32(1000+x[0])), 7
		return nil
	}
	x, fx, noise := []float64{3, 1e-6}, make([]float64, 3), make([]float64, 3)
	_ = f(fx, x)
	if err := NewGauge(3, 2, nil, nil).Measure(noise, f, x, fx, x); err != nil {
		t.Fatal(err)
	}
	// Rounding to multiples of q has the deviation q/√12.
	for i, want := range []float64{1e-5, 0x1p-14 / math.Sqrt(12), 0} {
		if noise[i] < want/4 || noise[i] > 4*want {
			t.Errorf("row %d has noise %g; want about %g", i, noise[i], want)
		}
	}
}

func TestProductsMatchTheJacobianInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-9, 1, 1e9} {
		f := func(dst, x []float64) error {
			dst[0], dst[1] = math.Exp(x[0]/unit)+x[1]/unit, x[0]*x[1]/unit/unit
			return nil
		}
		x, fx, got := []float64{unit, 2 * unit}, make([]float64, 2), make([]float64, 2)
		_ = f(fx, x)
		p, err := NewProducts(2, Steps{})
		if err != nil {
			t.Fatal(err)
		}
		errs := []error{p.MoveTo(f, x, fx), p.Apply(got, []float64{unit, -unit})}
		if slices.ContainsFunc(errs, func(err error) bool { return err != nil }) || !floats.EqualApprox(got, []float64{math.E - 1, 1}, 1e-5) {
			t.Errorf("in units of %g: got %v, %v", unit, got, errs)
		}
	}
}
