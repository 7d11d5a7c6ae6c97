package order

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func mustMinimumDegree(tb testing.TB, g Graph) []int32 {
	tb.Helper()
	perm, err := MinimumDegree(tb.Context(), g)
	if err != nil {
		tb.Fatal(err)
	}
	return perm
}

func TestMinimumDegreeGivesAPermutation(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	cost(t, Graph{}, mustMinimumDegree(t, Graph{}))
	for i := range 400 {
		g := randomGraph(r, 5+4*i)
		cost(t, g, mustMinimumDegree(t, g))
	}
}

func TestMinimumDegreeAddsNoFillToTreesOrArrows(t *testing.T) {
	const n = 100_000
	r := rand.New(rand.NewPCG(2, 2))
	var tree, hubs, arrow edges
	for v := 1; v < n; v++ {
		tree = append(tree, [2]int{v, r.IntN(v)})
		if v < 200 {
			hubs = append(hubs, [2]int{v, v - 1})
		} else {
			hubs = append(hubs, [2]int{v, v % 200})
		}
		arrow = append(arrow, [2]int{v, 0}, [2]int{v, 1}, [2]int{v, 2})
	}
	for name, e := range map[string]edges{"tree": tree, "chain of hubs": hubs, "arrow": arrow} {
		g := e.graph(n)
		if got, _ := cost(t, g, mustMinimumDegree(t, g)); got != len(g.Adjacent)/2 {
			t.Errorf("%s: the factor has %d entries, the matrix %d", name, got, len(g.Adjacent)/2)
		}
	}
}

// George's nested dissection of a k×k mesh fills 31/4·k²·log₂k entries; the five-point grid needs
// less than half of that.
func TestMinimumDegreeFillOnAGrid(t *testing.T) {
	const k = 100
	g := grid(k, k, 1).graph(k * k)
	got, _ := cost(t, g, mustMinimumDegree(t, g))
	if limit := 31.0 / 8 * k * k * math.Log2(k); float64(got) > limit {
		t.Errorf("the factor has %d entries, want at most %.0f", got, limit)
	}
}

func TestMinimumDegreeStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := MinimumDegree(ctx, grid(9, 9, 1).graph(81)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

// Eliminating the border last adds no fill. As one supervariable it may pass the last few others, which adds a little.
func TestMinimumDegreePutsAWideBorderLast(t *testing.T) {
	g := bordered(1500, 150)
	if got, _ := cost(t, g, mustMinimumDegree(t, g)); got > len(g.Adjacent)/2+150*150/2 {
		t.Errorf("the factor has %d entries, the matrix %d", got, len(g.Adjacent)/2)
	}
}

// The time per edge should not grow with the width of the border.
func BenchmarkMinimumDegreeOnABorder(b *testing.B) {
	for _, border := range []int{60, 600} {
		g := bordered(6000, border)
		b.Run(strconv.Itoa(border), func(b *testing.B) {
			for b.Loop() {
				mustMinimumDegree(b, g)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(g.Adjacent)/2), "ns/edge")
		})
	}
}

// bordered joins each of n vertices to the last few.
func bordered(n, border int) Graph {
	var e edges
	for v := n - border; v < n; v++ {
		for u := range v {
			e = append(e, [2]int{u, v})
		}
	}
	return e.graph(n)
}
