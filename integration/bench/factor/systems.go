//go:build unix

package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/sparse"
)

// program is the sparsity of an interior-point step, once inequalities are eliminated.
type program struct {
	variables int
	hessian   sparse.Coordinates
	equations [][]int32 // the variables of each, from the largest derivative down
}

// system is a matrix to factorise. Its values are random under a dominant
// diagonal, so that no peer loses time to pivoting.
type system struct {
	sparse.Matrix
	positive int
	pairs    [][2]int32
}

func (s system) definite() bool { return s.positive == s.Cols }

// rhs is the right-hand side whose solution is all ones.
func (s system) rhs() []float64 {
	b := make([]float64, s.Cols)
	s.MulSymVec(b, slices.Repeat([]float64{1}, s.Cols))
	return b
}

// couple adds the pattern of v·vᵀ, where v has entries at the variables.
func couple(c *sparse.Coordinates, variables []int32) {
	for k, i := range variables {
		for _, j := range variables[:k] {
			c.Add(int(i), int(j))
		}
	}
}

func (p program) cloneHessian() sparse.Coordinates {
	return sparse.Coordinates{Row: slices.Clone(p.hessian.Row), Col: slices.Clone(p.hessian.Col)}
}

// hestenes is A + χBBᵀ.
func (p program) hestenes() (system, error) {
	c := p.cloneHessian()
	for _, variables := range p.equations {
		couple(&c, variables)
	}
	return newSystem(c, p.variables, p.variables)
}

// kkt is [A B; Bᵀ −δI], with each equation paired with its largest free variable.
func (p program) kkt() (system, error) {
	c, taken := p.cloneHessian(), make([]bool, p.variables)
	var pairs [][2]int32
	for k, variables := range p.equations {
		for _, j := range variables {
			c.Add(int(j), p.variables+k)
		}
		if at := slices.IndexFunc(variables, func(j int32) bool { return !taken[j] }); at >= 0 {
			taken[variables[at]], pairs = true, append(pairs, [2]int32{variables[at], int32(p.variables + k)})
		}
	}
	s, err := newSystem(c, p.variables+len(p.equations), p.variables)
	s.pairs = pairs
	return s, err
}

func newSystem(c sparse.Coordinates, n, positive int) (system, error) {
	for k, i := range c.Row {
		c.Row[k], c.Col[k] = min(i, c.Col[k]), max(i, c.Col[k])
	}
	for j := range n {
		c.Add(j, j)
	}
	pattern, _, err := sparse.Compress(n, n, c)
	if err != nil {
		return system{}, err
	}
	s, weight := system{Matrix: sparse.NewMatrix(pattern), positive: positive}, make([]float64, n)
	random := rand.New(rand.NewPCG(1, 2))
	for j := range n {
		rows, values := s.Column(j)
		for k, i := range rows[:len(rows)-1] {
			values[k] = -1 - random.Float64()/8
			weight[i] += math.Abs(values[k])
			weight[j] += math.Abs(values[k])
		}
	}
	for j, w := range weight {
		s.Values[s.ColStart[j+1]-1] = math.Copysign(w+0.01, float64(positive-j)-0.5)
	}
	return s, nil
}
