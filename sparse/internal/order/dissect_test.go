package order

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

func mustDissect(tb testing.TB, g Graph, threads int) []int32 {
	tb.Helper()
	perm, err := NestedDissection(tb.Context(), g, threads)
	if err != nil {
		tb.Fatal(err)
	}
	return perm
}

// doubled gives every vertex of a graph on n vertices an indistinguishable twin.
func doubled(e edges, n int) (twice edges) {
	for _, edge := range e {
		u, v := edge[0], edge[1]
		twice = append(twice, edges{{u, v}, {u + n, v}, {u, v + n}, {u + n, v + n}, {u, u + n}, {v, v + n}}...)
	}
	return twice
}

func TestDissectionGivesOnePermutationWhateverTheThreads(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	graphs := []Graph{{}, edges{}.graph(500), grid(60, 50, 1).graph(3100), doubled(grid(12, 11, 10), 1320).graph(2640)}
	for i := range 150 {
		graphs = append(graphs, randomGraph(r, 5+20*i))
	}
	for i, g := range graphs {
		perm := mustDissect(t, g, 1)
		cost(t, g, perm)
		if !slices.Equal(perm, mustDissect(t, g, 2+i%3)) {
			t.Fatalf("graph %d: the ordering depends on the number of threads", i)
		}
	}
}

func TestCutsSeparateTheirSides(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var b bisector
	for range 100 {
		g := randomGraph(r, 2000)
		p, _ := reduce(g, make([]int32, g.size()))
		if p.size() == 0 {
			continue
		}
		if _, err := b.bisect(t.Context(), p); err != nil {
			t.Fatal(err)
		}
		var want weights
		for v, part := range b.best.part {
			want[part] += p.weight[v]
			for _, u := range p.neighbors(int32(v)) {
				if part == left && b.best.part[u] == right {
					t.Fatalf("edge %d–%d crosses the cut", v, u)
				}
			}
		}
		if b.best.weights != want {
			t.Fatalf("the parts weigh %v, but the cut says %v", want, b.best.weights)
		}
	}
}

// On a cube, dissection needs O(n²) operations, which minimum degree does not reach.
func TestDissectionHalvesTheWorkOnACube(t *testing.T) {
	const k, n = 24, 24 * 24 * 24
	label := rand.New(rand.NewPCG(5, 5)).Perm(n)
	var shuffled edges
	for _, edge := range grid(k, k, k) {
		shuffled = append(shuffled, [2]int{label[edge[0]], label[edge[1]]})
	}
	withDenseRow := grid(k, k, k)
	for v := range n {
		withDenseRow = append(withDenseRow, [2]int{v, n / 2})
	}
	for name, e := range map[string]edges{"plain": grid(k, k, k), "shuffled": shuffled, "dense row": withDenseRow} {
		g := e.graph(n)
		_, dissected := cost(t, g, mustDissect(t, g, 1))
		if _, greedy := cost(t, g, mustMinimumDegree(t, g)); dissected > greedy/2 {
			t.Errorf("%s: %.3g operations, against %.3g for minimum degree", name, dissected, greedy)
		}
	}
}

// Sums over the layers of a long mesh add few rows to each front, so they should add little work.
func TestSumsOverLayersDoNotHideAMesh(t *testing.T) {
	const k, layers, n = 14, 60, 14 * 14 * 60
	mesh := grid(k, k, layers)
	summed := slices.Clone(mesh)
	for v := range n {
		summed = append(summed, [2]int{v, n + v/(k*k)}, [2]int{v, n + v/(k*k) + 1})
	}
	for layer := range layers + 1 { // one variable bounds them all
		summed = append(summed, [2]int{n + layer, n + layers + 1})
	}
	plain, g := mesh.graph(n), summed.graph(n+layers+2)
	_, least := cost(t, plain, mustDissect(t, plain, 1))
	if _, work := cost(t, g, mustDissect(t, g, 1)); work > 1.3*least {
		t.Errorf("%.3g operations, against %.3g for the mesh alone", work, least)
	}
}

// countdown is a context that is cancelled once it has been asked a number of times.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestDissectionStopsAtAnyStage(t *testing.T) {
	g := grid(40, 40, 1).graph(1600)
	for checks := range int64(50) {
		ctx := &countdown{Context: t.Context()}
		ctx.left.Store(checks)
		if _, err := NestedDissection(ctx, g, 2); !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled after %d checks: got %v", checks, err)
		}
	}
}
