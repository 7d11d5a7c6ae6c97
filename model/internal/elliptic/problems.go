// Package elliptic builds Maurer and Mittelmann's control problems, which the paper calls P1 to P8.
//
// The state y lives on the nodes of a grid of spacing h over the unit square or
// cube, without its corners and edges. With d and b as each problem gives them,
//
//	2·dimension·y − Σ neighbours + h²·d = 0  at an inner node,
//	y − its inner neighbour − h·b = 0        at a boundary node.
package elliptic

import (
	"math"

	"github.com/saddle/saddle/model/internal/expr"
)

// Problem is the data of one problem.
type Problem struct {
	Name, Description string
	Iterative, Direct *Start // the starts of the paper's two experiments; Direct may be nil

	dimension              int
	boundaryControl        bool
	stateMax               float64 // at inner nodes
	controlMin, controlMax float64
	// Each of these adds its part at one node to a sum. Nil adds nothing.
	d, b, innerCost, boundaryCost part
}

// Start holds the starting value of every state and every control.
type Start struct{ State, Control float64 }

// site is a node: its position, its state, and its control if it has one.
type site struct {
	x    []float64
	y, u expr.Node
}

type part func(s *sum, at site)

// Problems returns all of them, in the paper's order.
func Problems() []Problem {
	quadratic := Problem{dimension: 2, boundaryControl: true, innerCost: track(bowl, 0), b: quadraticFlux}
	cubic := Problem{dimension: 2, boundaryControl: true, innerCost: track(bowl, 0), b: controlFlux, d: cubicSource}
	exponential := Problem{dimension: 2, d: exponentialSource, b: robinFlux}
	logistic := Problem{dimension: 2, d: logisticSource}

	p1 := quadratic.with("P1", "boundary control with a quadratic flux", 2.071, 3.7, 4.5, Start{1, 1})
	p1.boundaryCost, p1.Direct = controlCost(0.01), &Start{1, 1}
	p2 := quadratic.with("P2", "bang-bang boundary control with a quadratic flux", 2.835, 6, 9, Start{2, 2})
	p2.Direct = &Start{0.01, 0.01}
	p3 := cubic.with("P3", "boundary control of a Ginzburg–Landau equation", 2.7, 1.8, 2.5, Start{1.5, 1.5})
	p3.boundaryCost, p3.Direct = controlCost(0.01), &Start{0.5, 0.5}
	p4 := cubic.with("P4", "bang-bang boundary control of a Ginzburg–Landau equation", 2.7, 1.8, 2.5, Start{2, 7})
	p4.Direct = &Start{3.995, 3.995}
	p5 := exponential.with("P5", "distributed control with an exponential source", 0.371, -8, 9, Start{0, 3})
	p5.innerCost = track(waves, 0.001)
	p6 := exponential.with("P6", "bang-bang distributed control with an exponential source", 0.371, -8, 9, Start{0, 3})
	p6.innerCost = track(waves, 0)
	p7 := logistic.with("P7", "harvesting of a logistic population", 7.1, 1.7, 2, Start{5, 1.75})
	p7.innerCost = harvest(0.8, 1)
	p8 := logistic.with("P8", "bang-bang harvesting of a logistic population", 4.8, 2, 6, Start{3, 3})
	p8.innerCost = harvest(1, 0)
	cube := p5
	cube.Name, cube.Description, cube.dimension = "P5-3D", "P5 on the unit cube", 3
	return []Problem{p1, p2, p3, p4, p5, p6, p7, p8, cube}
}

func (p Problem) with(name, description string, stateMax, controlMin, controlMax float64, start Start) Problem {
	p.Name, p.Description, p.Iterative = name, description, &start
	p.stateMax, p.controlMin, p.controlMax = stateMax, controlMin, controlMax
	return p
}

func bowl(x []float64) float64 { return 2 - 2*(x[0]*(x[0]-1)+x[1]*(x[1]-1)) }

func waves(x []float64) float64 {
	product := 1.0
	for _, coordinate := range x {
		product *= math.Sin(2 * math.Pi * coordinate)
	}
	return product
}

// track is ½(y − target)² + ½ν·u².
func track(target func(x []float64) float64, nu float64) part {
	return func(s *sum, at site) {
		s.add(0.5, s.power(s.graph.Add(at.y, s.graph.Const(-target(at.x))), 2))
		if nu != 0 {
			s.add(nu/2, s.power(at.u, 2))
		}
	}
}

// controlCost is ½ν·u².
func controlCost(nu float64) part {
	return func(s *sum, at site) { s.add(nu/2, s.power(at.u, 2)) }
}

// harvest is effort·u² − price·u·y.
func harvest(price, effort float64) part {
	return func(s *sum, at site) {
		s.add(-price, s.graph.Binary(expr.Mul, at.u, at.y))
		s.add(effort, s.power(at.u, 2))
	}
}

// cubicSource is y³ − y.
func cubicSource(s *sum, at site) {
	s.add(1, s.power(at.y, 3))
	s.add(-1, at.y)
}

// exponentialSource is −eʸ − u.
func exponentialSource(s *sum, at site) {
	s.add(-1, s.graph.Unary(expr.Exp, at.y))
	s.add(-1, at.u)
}

// logisticSource is y·(u + y − a), with a = 7 + 4 sin 2πx₁x₂.
func logisticSource(s *sum, at site) {
	s.add(1, s.graph.Binary(expr.Mul, at.y, s.graph.Add(at.u, at.y)))
	s.add(-7-4*math.Sin(2*math.Pi*at.x[0]*at.x[1]), at.y)
}

// quadraticFlux is u − y².
func quadraticFlux(s *sum, at site) {
	s.add(1, at.u)
	s.add(-1, s.power(at.y, 2))
}

func controlFlux(s *sum, at site) { s.add(1, at.u) }

func robinFlux(s *sum, at site) { s.add(-1, at.y) }
