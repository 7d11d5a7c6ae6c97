// Package multigrid preconditions discretised elliptic equations, and the optimality system of their
// control, by smoothed aggregation (Vaněk, Mandel and Brezina). It needs no grid: [FindMesh] recovers one
// from the Jacobian, whatever the order and the units of the equations and the unknowns.
//
// The matrix alone decides the order of every sum, so no result depends on the number of threads.
package multigrid

import (
	"math"
	"math/bits"
	"slices"
)

// None stands for no node, equation or unknown.
const None = -1

// Jacobian is the matrix of some equations in at least as many unknowns.
type Jacobian struct {
	Equations, Unknowns int
	// Row returns the gradient of an equation, or nothing for one that is to be left out.
	Row func(equation int) (unknowns []int32, slopes []float64)
}

// Mesh is the square part K of a Jacobian that looks like a discretised operator. Each of its nodes is an
// equation with an unknown of its own, and neighbours have near numbers.
type Mesh struct {
	Equation, Unknown []int32 // of each node
	// These scale K by rows and columns, so that its diagonal is positive and its smooth errors are near constant.
	EquationScale, UnknownScale []float64

	*graph
	values  []float64 // of K, scaled
	defect  float64   // the mean share of a row of values that its sum leaves
	cutWork float64   // Σ width³ over the connected parts
}

// FindMesh returns the mesh of a Jacobian, or nil if too few of the equations have an unknown of their own.
func FindMesh(j Jacobian) *Mesh {
	equations, unknowns, weight := pair(j)
	if len(equations) == 0 {
		return nil
	}
	m := &Mesh{Equation: equations, Unknown: unknowns}
	m.link(j)
	order, cutWork := m.sweep(m.len())
	if m.cutWork = cutWork; m.isScattered(order) {
		m.Equation, m.Unknown = permuted(m.Equation, order), permuted(m.Unknown, order)
		m.link(j)
	}
	m.balance(weight)
	return m
}

// MeshBytes estimates the memory that FindMesh takes for so many equations and entries.
func MeshBytes(equations, entries int) int64 { return 100*int64(equations) + 32*int64(entries) }

// Nodes is the order of K.
func (m *Mesh) Nodes() int { return len(m.Equation) }

// link makes the graph and the values of K, for the nodes in their present order.
func (m *Mesh) link(j Jacobian) {
	nodeOf := slices.Repeat([]int32{None}, j.Unknowns)
	for node, unknown := range m.Unknown {
		nodeOf[unknown] = int32(node)
	}
	each := func(visit func(from, to int32, slope float64)) {
		for node, equation := range m.Equation {
			unknowns, slopes := j.Row(int(equation))
			for e, unknown := range unknowns {
				if to := nodeOf[unknown]; to != None {
					visit(int32(node), to, slopes[e])
				}
			}
		}
	}
	m.graph = newGraph(bothWays(m.Nodes(), each).sorted())
	m.values = make([]float64, len(m.neighbour))
	each(func(from, to int32, slope float64) { m.values[m.Slot(from, to)] = slope })
}

// isScattered reports whether neighbours are much farther apart now than in another order. If
// not, the present one is better, as the caller's vectors are then read and written in sequence.
func (m *Mesh) isScattered(order []int32) bool {
	const muchFarther = 2 // empirical
	place := make([]int32, len(order))
	for at, node := range order {
		place[node] = int32(at)
	}
	now, then := 0.0, 0.0 // logarithms, so that the few far links of a boundary count for little
	for i := range m.len() {
		for _, j := range m.neighbours(i) {
			now += float64(bits.Len32(uint32(max(i-j, j-i))))
			then += float64(bits.Len32(uint32(max(place[i]-place[j], place[j]-place[i]))))
		}
	}
	return now > then+math.Log2(muchFarther)*float64(len(m.neighbour))
}

func permuted(values, order []int32) []int32 {
	result := make([]int32, len(order))
	for i, from := range order {
		result[i] = values[from]
	}
	return result
}
