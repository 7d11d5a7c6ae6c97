package sparse_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/sparse"
)

type krylovMethod interface {
	Solve(context.Context, []float64, sparse.LinearSystem) (sparse.Convergence, error)
}

func eachKrylovMethod(t *testing.T, n int, test func(*testing.T, krylovMethod)) {
	t.Run("gmres", func(t *testing.T) { test(t, sparse.NewGMRES(n, n)) })
	t.Run("minres", func(t *testing.T) { test(t, sparse.NewMINRES(n)) })
}

func diagonalOperator(entry func(i int) float64) sparse.Operator {
	return func(dst, x []float64) {
		for i := range dst {
			dst[i] = entry(i) * x[i]
		}
	}
}

func diagonalSystem(n int, entry func(i int) float64) sparse.LinearSystem {
	rhs := make([]float64, n)
	floats.AddConst(1, rhs)
	return sparse.LinearSystem{Apply: diagonalOperator(entry), RHS: rhs, Tol: 1e-10, MaxIter: 10 * n}
}

func TestKrylovMethodsAgreeWithDenseSolveAndTrackTheResidual(t *testing.T) {
	const n = 30
	random := rand.New(rand.NewPCG(1, 1))
	a, rhs := mat.NewSymDense(n, nil), make([]float64, n)
	for i := range n {
		for j := range i {
			a.SetSym(i, j, random.NormFloat64())
		}
		a.SetSym(i, i, float64((10+i)*(1-2*(i%2))))
		rhs[i] = random.NormFloat64()
	}
	var want mat.VecDense
	if err := want.SolveVec(a, mat.NewVecDense(n, rhs)); err != nil {
		t.Fatal(err)
	}
	eachKrylovMethod(t, n, func(t *testing.T, method krylovMethod) {
		var running float64
		s := sparse.LinearSystem{
			Apply:        func(dst, x []float64) { mat.NewVecDense(n, dst).MulVec(a, mat.NewVecDense(n, x)) },
			Precondition: diagonalOperator(func(i int) float64 { return 1 / float64(10+i) }),
			RHS:          rhs, Tol: 1e-11, MaxIter: 8, Progress: func(r float64) { running = r },
		}
		x := make([]float64, n)
		got, err := method.Solve(t.Context(), x, s)
		if err != nil || got.Converged || got.Iterations != 8 || math.Abs(running/got.ResidualNorm-1) > 1e-9 {
			t.Fatalf("after 8 iterations: %+v, %v; the running residual is %g", got, err, running)
		}
		s.MaxIter = 200
		got, err = method.Solve(t.Context(), x, s)
		if err != nil || !got.Converged || !floats.EqualApprox(x, want.RawVector().Data, 1e-10) {
			t.Fatalf("Solve = %+v, %v; x = %v", got, err, x)
		}
	})
}

func TestKrylovMethodsTakeOneIterationPerDistinctEigenvalue(t *testing.T) {
	eachKrylovMethod(t, 40, func(t *testing.T, method krylovMethod) {
		s, x := diagonalSystem(40, func(i int) float64 { return float64(i%4) - 1.5 }), make([]float64, 40)
		var got sparse.Convergence
		allocations := testing.AllocsPerRun(3, func() {
			clear(x)
			got, _ = method.Solve(context.Background(), x, s)
		})
		if !got.Converged || got.Iterations != 4 || allocations != 0 {
			t.Fatalf("Solve = %+v with %v allocations; want 4 iterations and none", got, allocations)
		}
	})
}

func TestKrylovMethodsStopOnHopelessSystems(t *testing.T) {
	for name, entry := range map[string]func(int) float64{
		"inconsistent": func(i int) float64 { return float64(i % 3) },
		"zero":         func(int) float64 { return 0 },
		"undefined":    func(int) float64 { return math.NaN() },
	} {
		eachKrylovMethod(t, 9, func(t *testing.T, method krylovMethod) {
			x := make([]float64, 9)
			got, err := method.Solve(t.Context(), x, diagonalSystem(9, entry))
			if err != nil || got.Converged || !(got.ResidualNorm <= 3) || floats.HasNaN(x) {
				t.Errorf("%s: Solve = %+v, %v; x = %v", name, got, err, x)
			}
		})
	}
}

func TestKrylovMethodsHonourCancellation(t *testing.T) {
	eachKrylovMethod(t, 50, func(t *testing.T, method krylovMethod) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		s := diagonalSystem(50, func(i int) float64 { return float64(i + 1) })
		s.Progress = func(float64) { cancel() }
		if got, err := method.Solve(ctx, make([]float64, 50), s); !errors.Is(err, context.Canceled) || got.Iterations != 1 {
			t.Fatalf("Solve = %+v, %v", got, err)
		}
	})
}

func TestGMRESRestartsUnderAChangingPreconditioner(t *testing.T) {
	s, x := diagonalSystem(60, func(i int) float64 { return float64(i + 1) }), make([]float64, 60)
	random := rand.New(rand.NewPCG(2, 2))
	s.Precondition = diagonalOperator(func(i int) float64 { return (1 + random.Float64()) / float64(i+1) })
	got, err := sparse.NewGMRES(60, 3).Solve(t.Context(), x, s)
	if err != nil || !got.Converged || got.Iterations <= 3 || math.Abs(x[59]-1.0/60) > 1e-10 {
		t.Fatalf("Solve = %+v, %v; x[59] = %g", got, err, x[59])
	}
}

func TestMINRESRefusesAnIndefinitePreconditioner(t *testing.T) {
	s := diagonalSystem(5, func(int) float64 { return 1 })
	s.Precondition = diagonalOperator(func(int) float64 { return -1 })
	if _, err := sparse.NewMINRES(5).Solve(t.Context(), make([]float64, 5), s); err == nil || !strings.Contains(err.Error(), "positive definite") {
		t.Fatalf("err = %v", err)
	}
}
