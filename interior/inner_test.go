package interior_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

func compress(t *testing.T, m mat.Matrix, upper bool) sparse.Matrix {
	t.Helper()
	rows, cols := m.Dims()
	var at sparse.Coordinates
	var values []float64
	for i := range rows {
		for j := range cols {
			if m.At(i, j) != 0 && (!upper || i <= j) {
				at.Add(i, j)
				values = append(values, m.At(i, j))
			}
		}
	}
	pattern, slots, err := sparse.Compress(rows, cols, at)
	if err != nil {
		t.Fatal(err)
	}
	compressed := sparse.NewMatrix(pattern)
	compressed.Assemble(slots, values)
	return compressed
}

// randomKKT has a definite A, a B of full rank whose last column is dense, and a D that is zero in every other row.
func randomKKT(t *testing.T, random *rand.Rand, n, m int) (interior.KKTBlocks, *mat.Dense) {
	k, d := mat.NewDense(n+m, n+m, nil), make([]float64, m)
	set := func(i, j int, value float64) { k.Set(i, j, value); k.Set(j, i, value) }
	for j := range n {
		set(j, j, 3+random.Float64())
		set(j, (j+1)%n, random.Float64()-0.5)
		set(j, n+m-1, 1+random.Float64())
	}
	for i := range m - 1 {
		set(m+random.IntN(n-m), n+i, random.NormFloat64())
		set(i, n+i, 2)
		d[i] = float64(i%2) * random.Float64()
		set(n+i, n+i, -d[i])
	}
	return interior.KKTBlocks{A: compress(t, k.Slice(0, n, 0, n), true), B: compress(t, k.Slice(0, n, n, n+m), false), D: d}, k
}

func TestEveryInnerSolverAgreesWithADenseSolve(t *testing.T) {
	for _, inner := range interior.InnerAuto.Choices() {
		random := rand.New(rand.NewPCG(1, 2))
		for _, size := range [][2]int{{3, 1}, {12, 5}, {90, 40}} {
			n, m := size[0], size[1]
			blocks, dense := randomKKT(t, random, n, m)
			rhs := make([]float64, n+m)
			for i := range rhs {
				rhs[i] = random.NormFloat64()
			}
			var want mat.VecDense
			if err := want.SolveVec(dense, mat.NewVecDense(n+m, rhs)); err != nil {
				t.Fatal(err)
			}
			opts := interior.DefaultOptions()
			opts.Inner, opts.Tol = interior.InnerName(inner), 1e-10
			last := math.NaN()
			r, err := interior.SolveKKT(t.Context(), blocks, [][]float64{rhs}, opts, func(p interior.KKTProgress) { last = p.ResidualNorm })
			if err != nil || !r.Converged {
				t.Fatalf("%s, n = %d: %+v, %v", inner, n, r.Solutions, err)
			}
			wantNear(t, inner, r.Solutions[0].Step, want.RawVector().Data, 1e-8)
			wantNear(t, inner+"'s last report", []float64{last}, []float64{r.Solutions[0].ResidualNorm}, 1e-13)
			if r.Inertia != nil && *r.Inertia != (sparse.Inertia{Positive: n, Negative: m}) {
				t.Errorf("%s: inertia %+v, want %d positive and %d negative", inner, *r.Inertia, n, m)
			}
		}
	}
}

func TestEveryInnerSolverReachesTable3InBothModes(t *testing.T) {
	for _, inner := range interior.InnerAuto.Choices()[1:] {
		for _, mode := range []newton.Mode{newton.Auto, newton.Paper} {
			for _, name := range []string{"P3", "P7"} {
				t.Run(inner+"/"+string(mode)+"/"+name, func(t *testing.T) {
					t.Parallel()
					r, _ := run(t, example(t, name, 50), func(o *interior.Options) { o.Mode, o.Inner = mode, interior.InnerName(inner) })
					wantStatus(t, r, newton.Optimal)
					wantNear(t, "objective error", []float64{r.Objective - grid50[name]}, []float64{0}, 1e-6)
				})
			}
		}
	}
}

func TestDirectReportsTheInertiaOfASingularMatrix(t *testing.T) {
	// The two equal columns of B leave one zero eigenvalue.
	blocks := interior.KKTBlocks{
		A: compress(t, mat.NewDiagDense(2, []float64{1, -1}), true),
		B: compress(t, mat.NewDense(2, 2, []float64{1, 1, 0, 0}), false),
	}
	r, err := interior.SolveKKT(t.Context(), blocks, nil, interior.DefaultOptions(), nil)
	if want := (sparse.Inertia{Positive: 1, Negative: 2, Zero: 1}); err != nil || *r.Inertia != want {
		t.Errorf("inertia %+v, %v; want %+v", r.Inertia, err, want)
	}
}

func TestAFactorThatIsKeptCountsOnce(t *testing.T) {
	r, _ := run(t, example(t, "P1", 20), func(o *interior.Options) { o.Mode, o.Inner = newton.Paper, interior.InnerGMRES })
	if r.Factorizations < 1 || r.Factorizations >= r.Iterations {
		t.Errorf("%d iterations report %d factorisations", r.Iterations, r.Factorizations)
	}
}

func TestAnInnerSolversErrorEndsTheSolve(t *testing.T) {
	broken := errors.New("broken")
	opts := interior.DefaultOptions()
	opts.NewInner = func(context.Context, *interior.KKT, interior.Options) (interior.InnerSolver, error) {
		return nil, broken
	}
	if _, err := interior.Solve(t.Context(), hs71.problem(t), opts, interior.Observer{}); !errors.Is(err, broken) {
		t.Errorf("got %v, want the inner solver's error", err)
	}
}

func TestAMisshapenBlockIsNamed(t *testing.T) {
	for _, c := range []struct {
		field string
		spoil func(*interior.KKTBlocks)
	}{
		{"A.ColStart", func(b *interior.KKTBlocks) { b.A.ColStart = b.A.ColStart[:2] }},
		{"A.ColStart", func(b *interior.KKTBlocks) { b.A.ColStart[1] = 99 }},
		{"B.ColStart", func(b *interior.KKTBlocks) { b.B.ColStart = nil }},
		{"B.ColStart", func(b *interior.KKTBlocks) { b.B.Cols = -1 }},
		{"A.RowIndex[0]", func(b *interior.KKTBlocks) { b.A.RowIndex[0] = -1 }},
		{"B.RowIndex[0]", func(b *interior.KKTBlocks) { b.B.RowIndex[0] = 3 }},
	} {
		blocks, _ := randomKKT(t, rand.New(rand.NewPCG(1, 2)), 3, 1)
		c.spoil(&blocks)
		_, err := interior.SolveKKT(t.Context(), blocks, nil, interior.DefaultOptions(), nil)
		if fault, ok := errors.AsType[*interior.FieldError](err); !ok || fault.Field != c.field {
			t.Errorf("got %v, want an error about %s", err, c.field)
		}
	}
}
