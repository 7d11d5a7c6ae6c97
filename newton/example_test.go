package newton_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/saddle/saddle/newton"
)

// A circle meets a line. F and a start are all that a small system needs.
func ExampleSolve() {
	system := newton.Func{
		Start: []float64{1, 0},
		F: func(f, x []float64) {
			f[0] = x[0]*x[0] + x[1]*x[1] - 25
			f[1] = x[0] - x[1] - 1
		},
	}
	result, err := newton.Solve(context.Background(), system, newton.DefaultOptions(), newton.Observer{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f\n", result.Status, result.X)
	// Output: optimal [4.0000 3.0000]
}

// Given its pattern, this Jacobian costs three evaluations of F at any size.
// The system is u″ + eᵘ = 0 with u(0) = u(1) = 0.
func ExampleFunc_pattern() {
	const n, h = 999, 1.0 / 1000
	system := newton.Func{Start: make([]float64, n)}
	for i := range n {
		for j := max(i-1, 0); j <= min(i+1, n-1); j++ {
			system.Pattern.Add(i, j)
		}
	}
	system.F = func(f, u []float64) {
		for i := range n {
			f[i] = math.Exp(u[i]) - 2*u[i]/(h*h)
		}
		for i := range n - 1 {
			f[i] += u[i+1] / (h * h)
			f[i+1] += u[i] / (h * h)
		}
	}
	opts := newton.DefaultOptions()
	opts.Tol = 1e-6
	result, err := newton.Solve(context.Background(), system, opts, newton.Observer{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, u(½) = %.5f\n", result.Status, result.X[n/2])
	// Output: optimal, u(½) = 0.14054
}

// With an exact Jacobian, the iterates for x² = 2 are Heron's.
func ExampleObserver() {
	system := newton.Func{
		Start:    []float64{1},
		F:        func(f, x []float64) { f[0] = x[0]*x[0] - 2 },
		Jacobian: func(j, x []float64) { j[0] = 2 * x[0] },
	}
	system.Pattern.Add(0, 0)
	opts := newton.DefaultOptions()
	opts.ReportIterates = true
	if _, err := newton.Solve(context.Background(), system, opts, newton.Observer{
		Iteration: func(it newton.Iteration) { fmt.Printf("k=%d α=%g x=%.8f\n", it.K, it.Alpha, it.X[0]) },
	}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// k=0 α=1 x=1.50000000
	// k=1 α=1 x=1.41666667
	// k=2 α=1 x=1.41421569
	// k=3 α=1 x=1.41421356
}
