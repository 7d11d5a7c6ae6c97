package interior_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/sparse"
)

// corner minimises x₀ + x₁ over the disc x₀² + x₁² ≤ 2.
type corner struct{}

func (corner) Describe() *interior.Description {
	return &interior.Description{
		Start:    []float64{0, 0},
		RowLower: []float64{math.Inf(-1)},
		RowUpper: []float64{2},
		Jacobian: sparse.Coordinates{Row: []int32{0, 0}, Col: []int32{0, 1}},
		Hessian:  sparse.Coordinates{Row: []int32{0, 1}, Col: []int32{0, 1}},
	}
}

func (corner) Evaluate(_ context.Context, e *interior.Evaluation) error {
	x := e.X
	e.Objective, e.RowValues[0] = x[0]+x[1], x[0]*x[0]+x[1]*x[1]
	if e.Order >= interior.Gradients {
		e.Gradient[0], e.Gradient[1] = 1, 1
		e.Jacobian[0], e.Jacobian[1] = 2*x[0], 2*x[1]
	}
	if e.Order >= interior.Hessians {
		e.Hessian[0], e.Hessian[1] = 2*e.RowWeights[0], 2*e.RowWeights[0]
	}
	return nil
}

func ExampleSolve() {
	result, err := interior.Solve(context.Background(), corner{}, interior.DefaultOptions(), interior.Observer{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: x = %.4f, dual = %.4f\n", result.Status, result.X, result.Duals.Row)
	// Output: optimal: x = [-1.0000 -1.0000], dual = [-0.5000]
}

// denseLU is an inner solver for small problems.
type denseLU struct {
	k  *interior.KKT
	lu mat.LU
}

func (s *denseLU) Update(context.Context) (interior.Curvature, error) {
	dense := mat.NewSymDense(s.k.Cols, nil)
	for j := range s.k.Cols {
		rows, values := s.k.Column(j)
		for e, i := range rows {
			dense.SetSym(int(i), j, values[e])
		}
	}
	s.lu.Factorize(dense)
	return interior.UnknownCurvature, nil
}

func (s *denseLU) Solve(_ context.Context, dst, rhs []float64, _ float64, _ func(float64)) (interior.Curvature, error) {
	if s.lu.Det() == 0 {
		return interior.SingularCurvature, nil
	}
	// The error only warns of a large condition number, which is usual near a solution.
	_ = s.lu.SolveVecTo(mat.NewVecDense(len(dst), dst), false, mat.NewVecDense(len(rhs), rhs))
	return interior.UnknownCurvature, nil
}

func ExampleInnerSolver() {
	problem, err := (&model.Formulas{
		Variables:   []model.Variable{{Name: "x"}, {Name: "y"}},
		Objective:   "(x-2)^2 + (y-1)^2",
		Constraints: []model.Constraint{{Formula: "x + y <= 1"}},
	}).Problem(context.Background(), model.Limits{})
	if err != nil {
		log.Fatal(err)
	}
	opts := interior.DefaultOptions()
	opts.NewInner = func(_ context.Context, k *interior.KKT, _ interior.Options) (interior.InnerSolver, error) {
		return &denseLU{k: k}, nil
	}
	result, err := interior.Solve(context.Background(), problem, opts, interior.Observer{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.4f\n", result.Status, result.Objective)
	// Output: optimal: 2.0000
}
