package sparse_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/saddle/saddle/sparse"
)

// One analysis serves every matrix with the same pattern.
func ExampleCholesky() {
	ctx := context.Background()
	upper := sparse.Coordinates{Row: []int32{0, 1, 2, 0, 1}, Col: []int32{0, 1, 2, 1, 2}}
	pattern, slots, err := sparse.Compress(3, 3, upper)
	if err != nil {
		log.Fatal(err)
	}
	symbolic, err := sparse.Analyze(ctx, pattern, sparse.AnalyzeOptions{})
	if err != nil {
		log.Fatal(err)
	}
	a, factor := sparse.NewMatrix(pattern), symbolic.NewCholesky(1)
	for _, d := range []float64{2, 1, 3} {
		a.Assemble(slots, []float64{d, d, d, -1, -1})
		err := factor.Factorize(ctx, a.Values)
		if _, ok := errors.AsType[*sparse.PivotError](err); ok {
			fmt.Println(d, "is not positive definite")
			continue
		} else if err != nil {
			log.Fatal(err)
		}
		x := []float64{7, 0, 7}
		factor.Solve(x)
		fmt.Printf("%g gives %.3f\n", d, x)
	}
	// Output:
	// 2 gives [7.000 7.000 7.000]
	// 1 is not positive definite
	// 3 gives [3.000 2.000 3.000]
}

// The KKT system of minimising x² + y² subject to x + y = 2. The constraint has no
// diagonal, so it is paired with a variable, whose elimination gives it one.
func ExampleLDL() {
	ctx := context.Background()
	upper := sparse.Coordinates{Row: []int32{0, 1, 0, 1}, Col: []int32{0, 1, 2, 2}}
	pattern, slots, err := sparse.Compress(3, 3, upper)
	if err != nil {
		log.Fatal(err)
	}
	kkt := sparse.NewMatrix(pattern)
	kkt.Assemble(slots, []float64{2, 2, 1, 1})
	symbolic, err := sparse.Analyze(ctx, pattern, sparse.AnalyzeOptions{Pairs: [][2]int32{{0, 2}}})
	if err != nil {
		log.Fatal(err)
	}
	factor := symbolic.NewLDL(1)
	inertia, err := factor.Factorize(ctx, kkt.Values, sparse.Regularization{Positive: 2, Threshold: 1e-12, Replacement: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, 3)
	residual, _ := factor.Refine(x, kkt, []float64{0, 0, 2}, 1e-12, 10)
	fmt.Printf("%+v\n%.3f %t\n", inertia, x, residual <= 1e-12)
	// Output:
	// {Positive:2 Negative:1 Zero:0}
	// [1.000 1.000 -2.000] true
}
