package sparse_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/sparse"
)

func checkProduct(t *testing.T, name string, random *rand.Rand, dense mat.Matrix, multiply func(dst, x []float64)) {
	t.Helper()
	rows, cols := dense.Dims()
	x, got := normalVector(random, cols), normalVector(random, rows)
	var want mat.VecDense
	want.MulVec(dense, mat.NewVecDense(cols, x))
	if multiply(got, x); !floats.EqualApprox(got, want.RawVector().Data, 1e-12) {
		t.Fatalf("%s = %v; want %v", name, got, want.RawVector().Data)
	}
}

func TestCompressedMatricesMultiplyLikeDenseOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		rows, cols := 1+random.IntN(9), 1+random.IntN(9)
		values, dense := normalVector(random, random.IntN(40)), mat.NewDense(rows, cols, nil)
		var at sparse.Coordinates
		for _, value := range values {
			i, j := random.IntN(rows), random.IntN(cols)
			at.Add(i, j)
			dense.Set(i, j, dense.At(i, j)+value)
		}
		pattern, slots, err := sparse.Compress(rows, cols, at)
		if err != nil {
			t.Fatal(err)
		}
		m := sparse.NewMatrix(pattern)
		m.Assemble(slots, values)
		m.Assemble(slots, values) // overwrites
		for j := range cols {
			if column, _ := m.Column(j); !slices.Equal(column, slices.Compact(slices.Sorted(slices.Values(column)))) {
				t.Fatalf("column %d has rows %v; want them increasing", j, column)
			}
		}
		checkProduct(t, "MulVec", random, dense, m.MulVec)
		checkProduct(t, "MulTransVec", random, dense.T(), m.MulTransVec)
	}
}

func TestMulSymVecMirrorsTheUpperTriangle(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		n := 1 + random.IntN(9)
		var b symmetricBuilder
		for _, e := range randomEdges(random, n, random.IntN(20)) {
			b.add(e[0], e[1], random.NormFloat64())
		}
		m := b.matrix(t, n)
		checkProduct(t, "MulSymVec", random, denseSymmetric(m), m.MulSymVec)
	}
}

func TestCompressNamesABadEntry(t *testing.T) {
	for want, at := range map[string]sparse.Coordinates{
		"2 row indices but 1":   {Row: []int32{0, 1}, Col: []int32{0}},
		"entry 1 is at (2, 0)":  {Row: []int32{0, 2}, Col: []int32{0, 0}},
		"entry 0 is at (0, 3)":  {Row: []int32{0}, Col: []int32{3}},
		"entry 0 is at (-1, 0)": {Row: []int32{-1}, Col: []int32{0}},
	} {
		if _, _, err := sparse.Compress(2, 3, at); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Compress = %v; want an error with %q", err, want)
		}
	}
}
