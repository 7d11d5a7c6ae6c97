package interior

import (
	"context"

	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

// KKT is the symmetric saddle-point matrix
//
//	[ A   B ]
//	[ Bᵀ −D ]
//
// with D diagonal and non-negative, stored as its upper triangle. Every diagonal
// entry is present, so it is the last of its column.
type KKT struct {
	sparse.Matrix
	Variables int // the order of A
}

// InnerSolver solves the linear systems of one solve. Its matrix keeps one
// pattern throughout, and changes its values only before a call to Update.
// Both methods return what the solver knows so far of the matrix's curvature.
// No method will be added to it.
type InnerSolver interface {
	// Update takes in the matrix's new values. Solve may follow, whatever the curvature.
	Update(ctx context.Context) (Curvature, error)
	// Solve writes into dst a vector with ‖K·dst − rhs‖₂ ≤ tol, or the best that it
	// can reach. It calls progress with that norm after each of its iterations.
	Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(residual float64)) (Curvature, error)
}

// InnerFactory builds an inner solver for k, which holds the values of the first Update.
type InnerFactory func(ctx context.Context, k *KKT, opts Options) (InnerSolver, error)

// Curvature is what an inner solver learns of A on the null space of Bᵀ.
type Curvature int

// The curvatures.
const (
	UnknownCurvature  Curvature = iota // the solver cannot tell, so the step itself is tested
	PositiveCurvature                  // K has the inertia of a minimum
	NegativeCurvature                  // K has too many negative eigenvalues
	SingularCurvature                  // K is singular to working accuracy
)

// InnerName names a built-in inner solver.
type InnerName string

// The inner solvers.
const (
	InnerAuto      InnerName = "auto"      // chosen by the problem's structure
	InnerDirect    InnerName = "direct"    // LDLᵀ of the whole matrix
	InnerHestenes  InnerName = "hestenes"  // multipliers on a Cholesky factor of A + χBBᵀ
	InnerPCG       InnerName = "pcg"       // conjugate gradients under a constraint preconditioner
	InnerMINRES    InnerName = "minres"    // MINRES under a block preconditioner
	InnerGMRES     InnerName = "gmres"     // GMRES under the factor of an earlier matrix
	InnerMultigrid InnerName = "multigrid" // GMRES under algebraic multigrid, for the control of an elliptic equation
	InnerCustom    InnerName = "custom"    // reported for Options.NewInner, and never a choice
)

// Choices lists the valid names.
func (InnerName) Choices() []string {
	names := []string{string(InnerAuto)}
	for _, kind := range inner.Kinds() {
		names = append(names, kind.Name)
	}
	return names
}

// innerKind looks up the solver that the options mean.
func (o Options) innerKind() inner.Kind {
	if o.NewInner == nil {
		return inner.Named(string(o.Inner))
	}
	return inner.Kind{Name: string(InnerCustom), Build: func(ctx context.Context, k *kkt.Matrix, _ inner.Config) (inner.Solver, error) {
		solver, err := o.NewInner(ctx, &KKT{k.Matrix, k.Variables}, o)
		return custom{solver}, err
	}}
}

func (o Options) innerConfig() inner.Config {
	return inner.Config{Threads: o.Threads, Chi: o.Chi, Reserve: o.Reserve, MayApproximate: o.Mode == newton.Auto}
}

// custom presents the user's InnerSolver to the solver.
type custom struct{ solver InnerSolver }

func (c custom) Name() string { return string(InnerCustom) }

func (c custom) Update(ctx context.Context) (kkt.Curvature, error) {
	curvature, err := c.solver.Update(ctx)
	return kkt.Curvature(curvature), err
}

func (c custom) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (kkt.Curvature, error) {
	curvature, err := c.solver.Solve(ctx, dst, rhs, tol, progress)
	return kkt.Curvature(curvature), err
}
