package newton

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/method/mgh"
)

// restate returns the system with row i multiplied by rows[i], and variable j by variables[j].
func restate(system Func, rows, variables []float64) Func {
	n := len(rows)
	plain := func(x []float64) []float64 { return floats.DivTo(make([]float64, n), x, variables) }
	restated := Func{Start: floats.MulTo(make([]float64, n), system.Start, variables), Pattern: system.Pattern}
	restated.F = func(f, x []float64) {
		system.F(f, plain(x))
		floats.Mul(f, rows)
	}
	if entries := system.Describe().Jacobian; system.Jacobian != nil {
		restated.Jacobian = func(values, x []float64) {
			system.Jacobian(values, plain(x))
			for k := range values {
				values[k] *= rows[entries.Row[k]] / variables[entries.Col[k]]
			}
		}
	}
	return restated
}

// factors returns n numbers from centre·10^−decades to centre·10^decades.
func factors(random *rand.Rand, n int, centre, decades float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = centre * math.Pow(10, decades*(2*random.Float64()-1))
	}
	return v
}

// monotone returns A·(x − root) + φ(x) − φ(root), with A + Aᵀ positive definite and φ increasing. It has no other root.
func monotone(random *rand.Rand) (system Func, root []float64) {
	n := 1 + random.IntN(8)
	a, kinds, root := make([]float64, n*n), make([]int, n), make([]float64, n)
	system.Start = make([]float64, n)
	for i := range n {
		for j := range i {
			a[i*n+j] = float64(random.IntN(2)) * random.NormFloat64()
			a[j*n+i] = -a[i*n+j]
		}
		a[i*n+i], kinds[i] = 0.01+0.1*random.Float64(), random.IntN(3)
		root[i], system.Start[i] = float64(min(random.IntN(6), 1))*random.NormFloat64(), float64(min(random.IntN(4), 1))*4*random.NormFloat64()
	}
	phi := func(i int, x float64) (value, slope float64) {
		return [...]float64{x * x * x, math.Exp(x), 5 * math.Atan(x)}[kinds[i]], [...]float64{3 * x * x, math.Exp(x), 5 / (1 + x*x)}[kinds[i]]
	}
	system.F = func(f, x []float64) {
		for i := range f {
			here, _ := phi(i, x[i])
			there, _ := phi(i, root[i])
			f[i] = floats.Dot(a[i*n:][:n], x) - floats.Dot(a[i*n:][:n], root) + here - there
		}
	}
	system.Jacobian = func(values, x []float64) {
		for i := range copy(values, a) / n {
			_, slope := phi(i, x[i])
			values[i*n+i] += slope
		}
	}
	return system, root
}

func TestTheRootDoesNotDependOnTheUnits(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		system, root := monotone(random)
		if seed%2 == 0 {
			system.Jacobian = nil
		}
		n := len(root)
		variables := factors(random, n, factors(random, 1, 1, 4)[0], 3)
		result, _ := solve(t, restate(system, factors(random, n, factors(random, 1, 1, 8)[0], 5), variables), "")
		if floats.Div(result.X, variables); result.Status != Optimal || !floats.EqualApprox(result.X, root, 1e-6) {
			t.Errorf("seed %d: %s after %d iterations, at %v; want %v", seed, result.Message, result.Iterations, result.X, root)
		}
	}
}

func TestMoreGarbowHillstromInOtherUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, system := range slices.Repeat(mgh.Systems(), 2) {
		n := len(system.Start)
		variables, f := factors(random, n, 1, 3), make([]float64, n)
		result, _ := solve(t, restate(Func{Start: system.Start, F: system.F}, factors(random, n, 1, 5), variables), "")
		if system.F(f, floats.DivTo(result.X, result.X, variables)); result.Status != Optimal || floats.Norm(f, 2) > 1e-6 {
			t.Errorf("%s, n = %d: %s after %d iterations, with ‖F‖ = %g", system.Name, n, result.Message, result.Iterations, floats.Norm(f, 2))
		}
	}
}

func TestVerdictsDoNotDependOnTheUnits(t *testing.T) {
	for name, c := range map[string]struct {
		f            func(float64) float64
		start        float64
		root, within float64 // NaN for none
	}{
		"line":             {func(x float64) float64 { return x - 3 }, 0, 3, 3e-8},
		"tiny root":        {func(x float64) float64 { return x*x - 1e-40 }, 1, 1e-20, 1e-27},
		"double root":      {func(x float64) float64 { return x*x - 2*x + 1 }, 3, 1, 1e-6},
		"triple root at 0": {func(x float64) float64 { return x * x * x }, 1, 0, 1e-8},
		"cancelling terms": {func(x float64) float64 { return math.Exp(x) - 1.000000001 }, 1, 1e-9, 1e-14},
		"flat at its root": {func(x float64) float64 { return 1 - math.Cos(x) }, 1, 0, 1e-7},
		"single precision": {func(x float64) float64 { return float64(float32(x)*float32(x) - 2) }, 1, math.Sqrt2, 1e-6},
		"no root":          {func(x float64) float64 { return x*x + 1 }, 1e5, math.NaN(), 0},
		"nearly a root":    {func(x float64) float64 { return x*x + 1e-12 }, 1, math.NaN(), 0},
		"wavy":             {func(x float64) float64 { return 2 + math.Sin(x) }, 1, math.NaN(), 0},
		"asymptote":        {func(x float64) float64 { return math.Exp(-x) }, 1, math.NaN(), 0},
	} {
		for _, row := range []float64{1e-12, 1, 1e12} {
			for _, unit := range []float64{1e-7, 1, 1e7} {
				for _, settings := range []string{"", "mode=paper", "inner=gmres"} {
					result, _ := solve(t, restate(scalar(c.start, c.f, nil), []float64{row}, []float64{unit}), settings)
					x := result.X[0] / unit
					if found := result.Status == Optimal; found == math.IsNaN(c.root) || math.Abs(x-c.root) > c.within {
						t.Errorf("%s times %g, in units of %g, %q: %s, at %v", name, row, unit, settings, result.Message, x)
					}
				}
			}
		}
	}
}

func TestAStartAtAMaximumIsLeftInAnyUnits(t *testing.T) {
	for _, root := range []float64{1e-8, 1, 1e8} {
		result, _ := solve(t, scalar(0, func(x float64) float64 { return x*x - root*root }, func(x float64) float64 { return 2 * x }), "")
		if result.Status != Optimal || math.Abs(math.Abs(result.X[0])/root-1) > 1e-8 {
			t.Errorf("%s, at %v; want ±%g", result.Message, result.X, root)
		}
	}
}

// A bisection on the charge balance gives [H⁺] = 3.43707e-5.
func TestAWeakAcidIsSolvedInMoles(t *testing.T) {
	const total, ka, kw = 1e-4, 1.8e-5, 1e-14
	result, _ := solve(t, Func{Start: []float64{total, 0, 1e-7, 1e-7}, F: func(f, v []float64) {
		acid, base, h, oh := v[0], v[1], v[2], v[3]
		f[0], f[1], f[2], f[3] = acid+base-total, h-oh-base, h*base-ka*acid, h*oh-kw
	}}, "")
	if x := result.X; result.Status != Optimal || math.Abs(x[2]/3.43707e-5-1) > 1e-5 || math.Abs(x[2]*x[3]/kw-1) > 1e-7 {
		t.Errorf("%s, at %v", result.Message, x)
	}
}

// line is −u″ + g(u) = 0 on n points, with u = left before the first and 0 after the last, and each row times h².
func line(n int, left float64, g func(float64) float64) Func {
	system := Func{Start: make([]float64, n)}
	for i := range n {
		for j := max(i-1, 0); j <= min(i+1, n-1); j++ {
			system.Pattern.Add(i, j)
		}
	}
	system.F = func(f, x []float64) {
		u := slices.Concat([]float64{left}, x, []float64{0})
		for i := range f {
			f[i] = 2*u[i+1] - u[i] - u[i+2] + g(u[i+1])/float64((n+1)*(n+1))
		}
	}
	return system
}

// Every row of Bratu's equation on a fine grid is tiny long before u is right. Its closed form has u(½) = 0.1405392.
func TestSmallRowsOnAFineGridAreNotEnough(t *testing.T) {
	const n = 19999
	system := restate(line(n, 0, func(u float64) float64 { return -math.Exp(u) }), slices.Repeat([]float64{1e-6}, n), slices.Repeat([]float64{1}, n))
	if result, _ := solve(t, system, ""); result.Status != Optimal || math.Abs(result.X[n/2]-0.1405392) > 1e-6 {
		t.Errorf("%s, with u(½) = %v", result.Message, result.X[n/2])
	}
}

func TestASolutionThatDecaysToNothingIsARoot(t *testing.T) {
	exact := line(600, 1, func(u float64) float64 { return 4e5 * (u + u*u*u) })
	for _, start := range []float64{0, 1} {
		for _, settings := range []string{"", "mode=paper", "inner=gmres", "inner=gmres preconditioner=none"} {
			for _, system := range []Func{exact, {F: exact.F}} {
				system.Start = slices.Repeat([]float64{start}, 600)
				if result, _ := solve(t, system, settings); result.Status != Optimal || result.Iterations > 40 || result.ResidualNorm > 1e-8 {
					t.Errorf("from %g with %q and %d entries: %s after %d iterations", start, settings, system.Pattern.Len(), result.Message, result.Iterations)
				}
			}
		}
	}
}

func TestARootIsItsOwnAnswer(t *testing.T) {
	system := grid(4, 4, 0.2)
	first, _ := solve(t, system, "tol=1e-10")
	system.Start = first.X
	if again, _ := solve(t, system, ""); again.Status != Optimal || again.Iterations != 0 {
		t.Errorf("%s after %d iterations", again.Message, again.Iterations)
	}
}
