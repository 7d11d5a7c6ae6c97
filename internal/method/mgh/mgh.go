// Package mgh holds the 14 systems of equations of Moré, Garbow and Hillstrom,
// "Testing unconstrained optimization software", ACM Trans. Math. Software 7 (1981),
// for tests and benchmarks.
package mgh

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// System is one of the systems at one size.
type System struct {
	Name  string
	Start []float64
	F     func(dst, x []float64)
}

// Scaled returns the standard start times factor. A start at the origin moves to factor in every variable.
func (s System) Scaled(factor float64) []float64 {
	if factor != 1 && floats.Norm(s.Start, 1) == 0 {
		return constant(len(s.Start), factor)
	}
	return floats.ScaleTo(make([]float64, len(s.Start)), factor, s.Start)
}

// Systems returns all 14, some at several sizes. Each has a root.
func Systems() []System {
	parabola := func(t float64) float64 { return t * (t - 1) }
	systems := []System{
		{"Rosenbrock", []float64{-1.2, 1}, rosenbrock},
		{"Powell singular", []float64{3, -1, 0, 1}, powellSingular},
		{"Powell badly scaled", []float64{0, 1}, powellBadlyScaled},
		{"Wood", []float64{-3, -1, -3, -1}, wood},
		{"Helical valley", []float64{-1, 0, 0}, helicalValley},
		{"Watson", constant(6, 0), watson},
		{"Watson", constant(9, 0), watson},
	}
	for _, n := range []int{5, 6, 7, 9} {
		systems = append(systems, System{"Chebyquad", onGrid(n, func(t float64) float64 { return t }), chebyquad})
	}
	for _, n := range []int{10, 30, 40} {
		systems = append(systems, System{"Brown almost-linear", constant(n, 0.5), brownAlmostLinear})
	}
	return append(systems,
		System{"Discrete boundary value", onGrid(10, parabola), boundaryValue},
		System{"Discrete integral equation", onGrid(10, parabola), integralEquation},
		System{"Trigonometric", constant(10, 0.1), trigonometric},
		System{"Variably dimensioned", floats.Span(make([]float64, 10), 0.9, 0), variablyDimensioned},
		System{"Broyden tridiagonal", constant(10, -1), broydenTridiagonal},
		System{"Broyden banded", constant(10, -1), broydenBanded},
	)
}

func constant(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// node is the i-th of n points that lie evenly inside (0, 1).
func node(i, n int) float64 { return float64(i+1) / float64(n+1) }

func onGrid(n int, f func(t float64) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = f(node(i, n))
	}
	return x
}

// at is x[i], or zero beyond either end.
func at(x []float64, i int) float64 {
	if i < 0 || i >= len(x) {
		return 0
	}
	return x[i]
}

func cube(x float64) float64 { return x * x * x }

func rosenbrock(f, x []float64) { f[0], f[1] = 10*(x[1]-x[0]*x[0]), 1-x[0] }

func powellSingular(f, x []float64) {
	f[0], f[1] = x[0]+10*x[1], math.Sqrt(5)*(x[2]-x[3])
	inner, outer := x[1]-2*x[2], x[0]-x[3]
	f[2], f[3] = inner*inner, math.Sqrt(10)*outer*outer
}

func powellBadlyScaled(f, x []float64) {
	f[0], f[1] = 1e4*x[0]*x[1]-1, math.Exp(-x[0])+math.Exp(-x[1])-1.0001
}

// wood is the gradient of Wood's function, with its first and third rows halved.
func wood(f, x []float64) {
	first, second := x[1]-x[0]*x[0], x[3]-x[2]*x[2]
	f[0], f[1] = x[0]-1-200*x[0]*first, 200*first+20.2*(x[1]-1)+19.8*(x[3]-1)
	f[2], f[3] = x[2]-1-180*x[2]*second, 180*second+20.2*(x[3]-1)+19.8*(x[1]-1)
}

func helicalValley(f, x []float64) {
	turns := math.Atan2(x[1], x[0]) / (2 * math.Pi)
	if turns < -0.25 {
		turns++
	}
	f[0], f[1], f[2] = 10*(x[2]-10*turns), 10*(math.Hypot(x[0], x[1])-1), x[2]
}

// watson is half the gradient of Watson's sum of 31 squares.
func watson(f, x []float64) {
	last := x[1] - x[0]*x[0] - 1
	clear(f)
	f[0], f[1] = x[0]-2*x[0]*last, last
	for i := range 29 {
		t, value, slope := float64(i+1)/29, 0.0, 0.0
		for _, coefficient := range slices.Backward(x) {
			value, slope = value*t+coefficient, slope*t+value
		}
		for j := range f {
			f[j] += (slope - value*value - 1) * math.Pow(t, float64(j-1)) * (float64(j) - 2*t*value)
		}
	}
}

func chebyquad(f, x []float64) {
	clear(f)
	for _, xj := range x {
		previous, chebyshev := 1.0, 2*xj-1
		for i := range f {
			f[i] += chebyshev / float64(len(x))
			previous, chebyshev = chebyshev, 2*(2*xj-1)*chebyshev-previous
		}
	}
	for degree := 2; degree <= len(f); degree += 2 {
		f[degree-1] += 1 / float64(degree*degree-1)
	}
}

func brownAlmostLinear(f, x []float64) {
	copy(f, x)
	floats.AddConst(floats.Sum(x)-float64(len(x)+1), f)
	f[len(f)-1] = floats.Prod(x) - 1
}

func boundaryValue(f, x []float64) {
	h := node(0, len(x))
	for i := range f {
		f[i] = 2*x[i] - at(x, i-1) - at(x, i+1) + h*h/2*cube(x[i]+node(i, len(x))+1)
	}
}

func integralEquation(f, x []float64) {
	n := len(x)
	for i := range f {
		f[i] = x[i]
		for j := range x {
			green := node(min(i, j), n) * (1 - node(max(i, j), n))
			f[i] += node(0, n) / 2 * green * cube(x[j]+node(j, n)+1)
		}
	}
}

func trigonometric(f, x []float64) {
	shared := 0.0
	for _, xj := range x {
		shared += 1 - math.Cos(xj)
	}
	for i := range f {
		f[i] = shared + float64(i+1)*(1-math.Cos(x[i])) - math.Sin(x[i])
	}
}

// variablyDimensioned is half the gradient of the sum of squares of that name.
func variablyDimensioned(f, x []float64) {
	sum := 0.0
	for j, xj := range x {
		sum += float64(j+1) * (xj - 1)
	}
	for i := range f {
		f[i] = x[i] - 1 + float64(i+1)*sum*(1+2*sum*sum)
	}
}

func broydenTridiagonal(f, x []float64) {
	for i := range f {
		f[i] = (3-2*x[i])*x[i] - at(x, i-1) - 2*at(x, i+1) + 1
	}
}

func broydenBanded(f, x []float64) {
	for i := range f {
		f[i] = x[i]*(2+5*x[i]*x[i]) + 1
		for j := i - 5; j <= i+1; j++ {
			if j != i {
				f[i] -= at(x, j) * (1 + at(x, j))
			}
		}
	}
}
