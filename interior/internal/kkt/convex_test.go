package kkt

import (
	"math"
	"testing"

	"github.com/saddle/saddle/sparse"
)

// chain is the tridiagonal matrix (−1, diagonal, −1) in uneven units. Its least eigenvalue has the sign of diagonal − 2·cos(π/(n + 1)).
func chain(t *testing.T, n int, diagonal float64) *Matrix {
	t.Helper()
	var at sparse.Coordinates
	var values []float64
	unit := func(j int) float64 { return math.Pow(10, 5*math.Sin(float64(j))) }
	for j := range n {
		at.Add(j, j)
		if values = append(values, diagonal*unit(j)*unit(j)); j > 0 {
			at.Add(j-1, j)
			values = append(values, -unit(j-1)*unit(j))
		}
	}
	pattern, slots, err := sparse.Compress(n, n, at)
	if err != nil {
		t.Fatal(err)
	}
	k := New(pattern, n, 1)
	k.Assemble(slots, values)
	return k
}

func TestIsConvexFollowsTheLeastEigenvalue(t *testing.T) {
	for _, n := range []int{2, 50, 5000} {
		singular := 2 * math.Cos(math.Pi/float64(n+1))
		for _, least := range []float64{1, 0.05, -1e-9, -0.05, -singular, -3, math.NaN()} {
			if got := chain(t, n, singular+least).IsConvex(t.Context()); got != (least > 0) {
				t.Errorf("order %d, least eigenvalue %g: IsConvex is %t", n, least, got)
			}
		}
	}
	if !chain(t, 1, 0).IsConvex(t.Context()) {
		t.Error("zero is not convex")
	}
}
