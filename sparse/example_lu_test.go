package sparse_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddle/saddle/sparse"
)

// The matrix [0 2; 4 1] has no LU without pivoting.
func ExampleLU() {
	ctx := context.Background()
	a := sparse.Matrix{
		Pattern: &sparse.Pattern{Rows: 2, Cols: 2, ColStart: []int32{0, 1, 3}, RowIndex: []int32{1, 0, 1}},
		Values:  []float64{4, 2, 1},
	}
	lu, err := sparse.NewLU(ctx, a, sparse.LUOptions{})
	if err != nil {
		log.Fatal(err)
	}
	if err := lu.Factorize(ctx, a.Values); err != nil {
		log.Fatal(err)
	}
	x := []float64{6, 7}
	lu.Solve(x, x)
	fmt.Println(x)
	// Output: [1 3]
}

// GMRES needs only products, here with a cyclic shift plus twice the identity.
func ExampleGMRES() {
	x := make([]float64, 3)
	reached, err := sparse.NewGMRES(3, 10).Solve(context.Background(), x, sparse.LinearSystem{
		Apply: func(dst, x []float64) {
			for i := range dst {
				dst[i] = 2*x[i] + x[(i+1)%3]
			}
		},
		RHS: []float64{4, 7, 7}, Tol: 1e-10, MaxIter: 10,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v after %d iterations: %.3f\n", reached.Converged, reached.Iterations, x)
	// Output: true after 3 iterations: [1.000 2.000 3.000]
}
