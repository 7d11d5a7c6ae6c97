//go:build linux

package memory

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// families are ordinary models that outgrow their requests. Each builds one that needs very roughly so many bytes.
var families = map[string]func(random *rand.Rand, need int) *pb.SolveRequest{
	"a norm": func(_ *rand.Rand, need int) *pb.SolveRequest {
		return minimize(need/2000, "sum((x[i]-1)^2 for i in 0..n-1)", "sqrt(sum(x[i]^2 for i in 0..n-1)) <= 1")
	},
	"a dense fit": func(_ *rand.Rand, need int) *pb.SolveRequest {
		return minimize(root(need/200), "sum((sum(sin(i*j+1)*x[j] for j in 0..n-1) - 1)^4 for i in 0..n-1)")
	},
	"moving sums": func(_ *rand.Rand, need int) *pb.SolveRequest {
		return minimize(100+need/40_000, "sum(exp(sum(x[i+j] for j in 0..59)/60) + x[i]^2 for i in 0..n-60)")
	},
	"all pairs": func(_ *rand.Rand, need int) *pb.SolveRequest {
		return minimize(root(need/150), "sum(sum(1/(1 + (x[i]-x[j]+i-j)^2) for j in 0..i) for i in 0..n-1)")
	},
	"corners": func(_ *rand.Rand, need int) *pb.SolveRequest {
		return minimize(need/4000, "sum(abs(x[i]-sin(i)) + max(x[i], x[i+1]) for i in 0..n-2)")
	},
	"a long product": func(_ *rand.Rand, need int) *pb.SolveRequest {
		var factors []string
		for j := range root(need / 100) {
			factors = append(factors, fmt.Sprintf("x[%d]", j))
		}
		return minimize(len(factors), "sum(x[i]^2 for i in 0..n-1)", strings.Join(factors, "*")+" = 2")
	},
	"a cube": func(_ *rand.Rand, need int) *pb.SolveRequest {
		grid := int32(math.Pow(float64(need)/260, 1.0/4)) // a factor has some grid⁴ entries
		return &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: &pb.Example{Name: "P5-3D", Grid: grid}}}
	},
	"equations on a random graph":    randomEquations,
	"a QP on a random graph":         randomQP,
	"a packed LP with a full column": packedLP,
	"a packed fit in .nl":            packedFit,
}

func root(square int) int { return int(math.Sqrt(float64(square))) }

func minimize(n int, objective string, constraints ...string) *pb.SolveRequest {
	return &pb.SolveRequest{Problem: &pb.SolveRequest_Formulas{Formulas: &pb.Formulas{
		Variables:  []*pb.Variable{{Name: "x", Size: int32(n), Start: 1}},
		Parameters: []*pb.Parameter{{Name: "n", Value: new(float64(n))}},
		Objective:  &pb.Formulas_Minimize{Minimize: objective}, Constraints: constraints,
	}}}
}

// A random graph has no small separator, so its factor is dense whatever the ordering.
func randomEquations(random *rand.Rand, need int) *pb.SolveRequest {
	n := root(need)
	f := &pb.Formulas{Variables: []*pb.Variable{{Name: "x", Size: int32(n)}}}
	for i := range n {
		f.Equations = append(f.Equations, fmt.Sprintf("exp(x[%d]) + 4*x[%[1]d] + x[%d] - x[%d] + x[%d] = 2", i, random.IntN(n), random.IntN(n), random.IntN(n)))
	}
	return &pb.SolveRequest{Problem: &pb.SolveRequest_Formulas{Formulas: f}}
}

func randomQP(random *rand.Rand, need int) *pb.SolveRequest {
	n, hessian := root(need), new(pb.SparseMatrix)
	add := func(i, j int, value float64) {
		hessian.RowIndices, hessian.ColumnIndices = append(hessian.RowIndices, int32(i)), append(hessian.ColumnIndices, int32(j))
		hessian.Values = append(hessian.Values, value)
	}
	gradient := make([]float64, n)
	for i := range n {
		add(i, i, random.NormFloat64()) // indefinite, so that the factor pivots
		for range min(i, 4) {
			add(i, random.IntN(i), 1)
		}
		gradient[i] = random.NormFloat64()
	}
	return &pb.SolveRequest{Problem: &pb.SolveRequest_Blocks{Blocks: &pb.Blocks{Hessian: hessian, Gradient: gradient}}}
}

func packedLP(_ *rand.Rand, need int) *pb.SolveRequest {
	n := need / 8000
	return packed("lp.mps.gz", func(w io.Writer) {
		fmt.Fprint(w, "NAME\nROWS\n N c\n")
		for i := range n {
			fmt.Fprintf(w, " G r%d\n", i)
		}
		fmt.Fprint(w, "COLUMNS\n")
		for i := range n {
			fmt.Fprintf(w, " x%d c 1 r%[1]d 1\n x%[1]d r%d 2\n", i, (i+1)%n)
		}
		for i := range n {
			fmt.Fprintf(w, " y r%d -1\n", i)
		}
		fmt.Fprint(w, "RHS\n b r0 1\nENDATA\n")
	})
}

func packedFit(_ *rand.Rand, need int) *pb.SolveRequest {
	const period = 97
	var terms strings.Builder
	for i := range period {
		fmt.Fprintf(&terms, "o5\no1\no44\no2\nn0.%02d\nv0\nn2\nn2\n", i) // (exp(t·x) − 2)²
	}
	repeats := need / 10 / terms.Len()
	return packed("fit.nl.gz", func(w io.Writer) {
		fmt.Fprintf(w, "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\nO0 0\no54\n%d\n", period*repeats)
		for range repeats {
			fmt.Fprint(w, terms.String())
		}
		fmt.Fprint(w, "b\n3\nG0 1\n0 0\n")
	})
}

func packed(name string, write func(io.Writer)) *pb.SolveRequest {
	var content bytes.Buffer
	archive, _ := gzip.NewWriterLevel(&content, gzip.BestSpeed)
	write(archive)
	_ = archive.Close() // a buffer takes every write
	return &pb.SolveRequest{Problem: &pb.SolveRequest_File{File: &pb.File{Name: name, Content: content.Bytes()}}}
}
