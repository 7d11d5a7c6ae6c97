package nonmonotone

import (
	"math/rand/v2"
	"testing"
)

func TestWindowHoldsTheLatestLargestOfTheLastNorms(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for memory := range 10 {
		window, norms := NewWindow(memory), make([]float64, 200)
		for k := range norms {
			norms[k] = float64(random.IntN(6))
			window.Push(k, norms[k])
			want := k
			for j := k; j >= max(0, k-memory); j-- {
				if norms[j] > norms[want] {
					want = j
				}
			}
			if got := window.Reference(); got != (Reference{Index: want, Norm: norms[want]}) {
				t.Fatalf("N = %d, k = %d: got %+v, want index %d", memory, k, got, want)
			}
		}
	}
}
