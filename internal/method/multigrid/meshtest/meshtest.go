// Package meshtest makes finite element matrices for the tests of multigrid.
package meshtest

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle/saddle/sparse"
)

// Cube holds linear elements on the unit cube, for the nodes inside it.
type Cube struct {
	Nodes []r3.Vec
	// These are the integrals of ∇φᵢ·∇φⱼ, φᵢ·φⱼ and φᵢ·∂φⱼ/∂x. They share a pattern.
	Stiffness, Mass, Drift sparse.Matrix
}

// NewCube cuts a grid of so many intervals a side into tetrahedra, and moves and numbers its inner nodes at random.
func NewCube(side int, random *rand.Rand) Cube {
	const jitter = 0.4 // of an interval
	inner := side - 1
	c, numbers := Cube{Nodes: make([]r3.Vec, inner*inner*inner)}, random.Perm(inner*inner*inner)
	onGrid := func(at [3]int) r3.Vec {
		return r3.Scale(1/float64(side), r3.Vec{X: float64(at[0]), Y: float64(at[1]), Z: float64(at[2])})
	}
	for k, node := range numbers {
		offset := r3.Vec{X: random.Float64() - 0.5, Y: random.Float64() - 0.5, Z: random.Float64() - 0.5}
		c.Nodes[node] = r3.Add(onGrid([3]int{1 + k%inner, 1 + k/inner%inner, 1 + k/inner/inner}), r3.Scale(jitter/float64(side), offset))
	}
	var sum assembly
	for cell := range side * side * side {
		for _, path := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
			at, nodes, corners := [3]int{cell % side, cell / side % side, cell / side / side}, [4]int{}, [4]r3.Vec{}
			for k := range nodes {
				if k > 0 {
					at[path[k-1]]++
				}
				if nodes[k], corners[k] = -1, onGrid(at); min(at[0], at[1], at[2]) > 0 && max(at[0], at[1], at[2]) < side {
					nodes[k] = numbers[at[0]-1+inner*(at[1]-1+inner*(at[2]-1))]
					corners[k] = c.Nodes[nodes[k]]
				}
			}
			sum.add(nodes, corners)
		}
	}
	pattern, slots, _ := sparse.Compress(len(numbers), len(numbers), sum.at) // every index is in range
	for k, m := range []*sparse.Matrix{&c.Stiffness, &c.Mass, &c.Drift} {
		*m = sparse.NewMatrix(pattern)
		m.Assemble(slots, sum.values[k])
	}
	return c
}

type assembly struct {
	at     sparse.Coordinates
	values [3][]float64
}

// add takes in a tetrahedron, in which a node of −1 is on the boundary.
func (a *assembly) add(nodes [4]int, corners [4]r3.Vec) {
	var gradients [4]r3.Vec
	volume := 0.0
	for k, corner := range corners {
		base := corners[(k+1)%4]
		normal := r3.Cross(r3.Sub(corners[(k+2)%4], base), r3.Sub(corners[(k+3)%4], base))
		height := r3.Dot(normal, r3.Sub(corner, base))
		gradients[k], volume = r3.Scale(1/height, normal), math.Abs(height)/6
	}
	for k, i := range nodes {
		for l, j := range nodes {
			if min(i, j) < 0 {
				continue
			}
			mass := volume / 20
			if k == l {
				mass *= 2
			}
			a.at.Add(i, j)
			for which, value := range [3]float64{volume * r3.Dot(gradients[k], gradients[l]), mass, volume / 4 * gradients[l].X} {
				a.values[which] = append(a.values[which], value)
			}
		}
	}
}

// Units returns n factors between 1/spread and spread.
func Units(n int, spread float64, random *rand.Rand) []float64 {
	units := make([]float64, n)
	for i := range units {
		units[i] = math.Pow(spread, 2*random.Float64()-1)
	}
	return units
}
