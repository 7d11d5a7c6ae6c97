package sparse_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/sparse"
)

// symmetricBuilder collects the upper triangle of a test matrix.
type symmetricBuilder struct {
	at     sparse.Coordinates
	values []float64
}

func (b *symmetricBuilder) add(i, j int, value float64) {
	b.at.Add(min(i, j), max(i, j))
	b.values = append(b.values, value)
}

func (b *symmetricBuilder) matrix(t testing.TB, n int) sparse.Matrix {
	t.Helper()
	pattern, slots, err := sparse.Compress(n, n, b.at)
	if err != nil {
		t.Fatal(err)
	}
	m := sparse.NewMatrix(pattern)
	m.Assemble(slots, b.values)
	return m
}

// dominant gives random values to the edges, and a diagonal that outweighs them,
// positive in the leading columns and negative in the rest. By Gershgorin's
// theorem the signs of the diagonal are the inertia.
func dominant(t testing.TB, random *rand.Rand, n, positive int, edges [][2]int) sparse.Matrix {
	t.Helper()
	var b symmetricBuilder
	weight := make([]float64, n)
	for _, e := range edges {
		if value := random.NormFloat64(); e[0] != e[1] {
			b.add(e[0], e[1], value)
			weight[e[0]] += math.Abs(value)
			weight[e[1]] += math.Abs(value)
		}
	}
	for j, w := range weight {
		b.add(j, j, math.Copysign(w+0.1, float64(positive-j)-0.5))
	}
	return b.matrix(t, n)
}

func randomEdges(random *rand.Rand, n, count int) (edges [][2]int) {
	for range count {
		edges = append(edges, [2]int{random.IntN(n), random.IntN(n)})
	}
	return edges
}

func meshEdges(nx, ny, nz int) (edges [][2]int) {
	for v := range nx * ny * nz {
		for axis, step := range []int{1, nx, nx * ny} {
			if v/step%[]int{nx, ny, nz}[axis] > 0 {
				edges = append(edges, [2]int{v - step, v})
			}
		}
	}
	return edges
}

// borderEdges joins each of n vertices to the last few.
func borderEdges(n, border int) (edges [][2]int) {
	for j := n - border; j < n; j++ {
		for i := range j {
			edges = append(edges, [2]int{i, j})
		}
	}
	return edges
}

func denseSymmetric(m sparse.Matrix) *mat.SymDense {
	dense := mat.NewSymDense(m.Cols, nil)
	for j := range m.Cols {
		rows, values := m.Column(j)
		for k, i := range rows {
			dense.SetSym(int(i), j, values[k])
		}
	}
	return dense
}

func normalVector(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func mustAnalyze(t testing.TB, p *sparse.Pattern, opts sparse.AnalyzeOptions) *sparse.Symbolic {
	t.Helper()
	s, err := sparse.Analyze(t.Context(), p, opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// checkSolves recovers a known solution, and returns what solve made of it.
func checkSolves(t testing.TB, m sparse.Matrix, solve func([]float64)) []float64 {
	t.Helper()
	want, got := normalVector(rand.New(rand.NewPCG(5, 6)), m.Cols), make([]float64, m.Cols)
	m.MulSymVec(got, want)
	solve(got)
	if !floats.EqualApprox(got, want, 1e-8) {
		t.Fatalf("the solution is off by %g", floats.Distance(got, want, math.Inf(1)))
	}
	return got
}
