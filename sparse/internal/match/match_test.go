package match

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
)

func TestMatchingHasTheLargestProductOfAllPermutations(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		n := 1 + random.IntN(6)
		dense := make([]float64, n*n)
		colStart, rowIndex, values := []int32{0}, []int32{}, []float64{}
		for j := range n {
			for i := range n {
				if random.IntN(3) > 0 {
					dense[j*n+i] = float64(random.IntN(19) - 9)
					rowIndex, values = append(rowIndex, int32(i)), append(values, dense[j*n+i])
				}
			}
			colStart = append(colStart, int32(len(values)))
		}
		want := 0.0
		for _, rows := range combin.Permutations(n, n) {
			product := 1.0
			for j, i := range rows {
				product *= dense[j*n+i]
			}
			want = max(want, math.Abs(product))
		}
		rows, err := Largest(t.Context(), colStart, rowIndex, values)
		got, used := 1.0, map[int32]bool{}
		for j, i := range rows {
			got, used[i] = got*math.Abs(dense[j*n+int(i)]), true
		}
		if err != nil || len(used) != n || got != want {
			t.Fatalf("matrix %v: rows %v have product %g, want %g (%v)", dense, rows, got, want, err)
		}
	}
}
