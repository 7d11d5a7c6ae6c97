//go:build unix

package main

import (
	"math/rand/v2"

	"github.com/saddle/saddle/sparse"
)

// graph is the upper triangle of a symmetric pattern.
type graph struct {
	size int
	at   sparse.Coordinates
}

func (g *graph) join(i, j int) {
	g.at.Add(min(i, j), max(i, j))
	g.size = max(g.size, i+1, j+1)
}

// stencil visits the entries of the Laplacian on a grid with the given number of dimensions.
func stencil(side, dimensions int, visit func(i, j int)) (nodes int) {
	nodes = 1
	for range dimensions {
		nodes *= side
	}
	for v := range nodes {
		visit(v, v)
		for step := 1; step < nodes; step *= side {
			if v/step%side > 0 {
				visit(v, v-step)
				visit(v-step, v)
			}
		}
	}
	return nodes
}

func laplacian(side, dimensions int) (g graph) {
	stencil(side, dimensions, g.join)
	return g
}

// control is the KKT matrix of a distributed control problem: states, controls, then multipliers.
func control(side, dimensions int) (g graph) {
	n := stencil(side, dimensions, func(int, int) {})
	stencil(side, dimensions, func(i, j int) { g.join(i, 2*n+j) })
	for v := range n {
		g.join(n+v, 2*n+v)
	}
	return g
}

// withDenseRows adds rows that each touch a random share of the others.
func withDenseRows(g graph, rows int, share float64) graph {
	random, n := rand.New(rand.NewPCG(1, 2)), g.size
	for row := range rows {
		for v := range n {
			if random.Float64() < share {
				g.join(v, n+row)
			}
		}
	}
	return g
}

// irregular scatters one point in each cell of a square grid, and joins those that lie close.
func irregular(side int) (g graph) {
	const reach = 1.5
	random := rand.New(rand.NewPCG(3, 4))
	x, y := make([]float64, side*side), make([]float64, side*side)
	for v := range x {
		x[v], y[v] = float64(v%side)+random.Float64(), float64(v/side)+random.Float64()
		for u := max(0, v-2*side-2); u <= v; u++ {
			if dx, dy := x[v]-x[u], y[v]-y[u]; dx*dx+dy*dy < reach*reach {
				g.join(u, v)
			}
		}
	}
	return g
}
