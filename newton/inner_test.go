package newton

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/sparse"
)

func newLinearProblem(t *testing.T, system Func) (p *linearProblem, moveTo func(x []float64)) {
	n, opts := len(system.Start), DefaultOptions()
	pattern, slots, err := sparse.Compress(n, n, system.Pattern)
	if err != nil {
		t.Fatal(err)
	}
	matrix, values := sparse.NewMatrix(pattern), make([]float64, len(slots))
	return &linearProblem{order: n, matrix: matrix, apply: matrix.MulVec, opts: &opts, tally: &Result{}}, func(x []float64) {
		system.Jacobian(values, x)
		matrix.Assemble(slots, values)
	}
}

func TestInnerSolversConform(t *testing.T) {
	for _, name := range InnerAuto.Choices() {
		for kind, system := range map[string]Func{
			"small": grid(3, 4, 0.2), "definite": grid(30, 4, 0), "unsymmetric": grid(30, 4, 0.8),
			"indefinite": grid(24, 3.5, 0), "zero diagonal": grid(24, 0, 0),
		} {
			if kind == "zero diagonal" { // make it regular: the two directions must not cancel
				jacobian := system.Jacobian
				system.Jacobian = func(dst, x []float64) {
					jacobian(dst, x)
					for k, i := range system.Pattern.Row {
						if distance := i - system.Pattern.Col[k]; distance*distance == 1 {
							dst[k] *= 20
						}
					}
				}
			}
			t.Run(name+"/"+kind, func(t *testing.T) { conform(t, innerSolvers[InnerName(name)], system) })
		}
	}
}

// conform checks that a solver meets each tolerance on a changing matrix, and reports its residual truly.
func conform(t *testing.T, build func(*linearProblem) innerSolver, system Func) {
	p, moveTo := newLinearProblem(t, system)
	inner, random := build(p), rand.New(rand.NewPCG(1, 1))
	x, rhs, dst, product := slices.Clone(system.Start), make([]float64, p.order), make([]float64, p.order), make([]float64, p.order)
	for _, tol := range []float64{1e-8, 1, 1e-4, 1e-8} {
		moveTo(x)
		for i := range x {
			x[i], rhs[i], dst[i] = 0.2*random.Float64(), random.NormFloat64(), 1e300
		}
		reached, err := inner.solve(t.Context(), dst, rhs, tol)
		p.matrix.MulVec(product, dst)
		if residual := floats.Distance(product, rhs, 2); err != nil || residual > tol || (residual-reached.ResidualNorm)*(residual-reached.ResidualNorm) > 1e-24 {
			t.Fatalf("tolerance %g: solve = %+v, %v; the residual is %g", tol, reached, err, residual)
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := inner.solve(ended, dst, rhs, 1e-8); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestAutoKeepsAFactorAndUsesSymmetry(t *testing.T) {
	for _, wind := range []float64{0, 0.01, 0.5} {
		p, moveTo := newLinearProblem(t, grid(60, 4, wind))
		inner, x, rhs := newAuto(p).(*auto), make([]float64, p.order), slices.Repeat([]float64{1}, p.order)
		for range 3 {
			moveTo(x)
			floats.AddConst(0.002, x)
			if reached, err := inner.solve(t.Context(), make([]float64, p.order), rhs, 1e-3); err != nil || !reached.Converged {
				t.Fatal(reached, err)
			}
		}
		if usedLU := inner.lu.lu != nil; p.tally.Factorizations != 1 || usedLU != (wind == 0.5) {
			t.Errorf("wind %g: %d factorisations; used LU: %v", wind, p.tally.Factorizations, usedLU)
		}
	}
}

func TestAutoTakesUpTheLUOnceAFaintSkewHasCostEnough(t *testing.T) {
	for _, wind := range []float64{0, 0.05} {
		p, moveTo := newLinearProblem(t, grid(60, 4, wind))
		inner, rhs := newAuto(p).(*auto), slices.Repeat([]float64{1}, p.order)
		moveTo(make([]float64, p.order))
		var last sparse.Convergence
		for range 12 {
			last, _ = inner.solve(t.Context(), make([]float64, p.order), rhs, 1e-8)
		}
		// The matrix never changes, so an exact factor needs one iteration.
		if usedLU := inner.lu.lu != nil; !last.Converged || last.Iterations != 1 || usedLU != (wind > 0) || usedLU && p.tally.Factorizations != 2 {
			t.Errorf("wind %g: %+v after %d factorisations; used LU: %v", wind, last, p.tally.Factorizations, usedLU)
		}
	}
}
