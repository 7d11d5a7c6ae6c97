package interior

import (
	"context"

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
	Primal int // the order of A
}

// InnerSolver solves the linear systems of one solve. Its matrix keeps one
// pattern throughout, and changes its values only before a call to Update.
type InnerSolver interface {
	// Update takes in the matrix's new values.
	Update(ctx context.Context) (Curvature, error)
	// Solve writes into dst a vector with ‖K·dst − rhs‖₂ ≤ tol, or the best that it
	// can reach. It calls progress with the residual norm after each of its iterations.
	Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(residual float64)) error
}

// InnerFactory builds an inner solver for k, whose values are not yet set.
type InnerFactory func(ctx context.Context, k *KKT, opts Options) (InnerSolver, error)

// Curvature is what an inner solver learns of A on the null space of Bᵀ.
type Curvature int

// The curvatures.
const (
	UnknownCurvature  Curvature = iota // the solver cannot tell, so the step itself is tested
	PositiveCurvature                  // K has the inertia of a minimum
	NegativeCurvature                  // K has too many negative eigenvalues
	Singular                           // K is singular to working accuracy
)

// InnerName names a built-in inner solver.
type InnerName string

// The inner solvers.
const (
	InnerAuto     InnerName = "auto"     // chosen by the problem's structure
	InnerDirect   InnerName = "direct"   // LDLᵀ of the whole matrix
	InnerHestenes InnerName = "hestenes" // multipliers on a Cholesky factor of A + χBBᵀ
	InnerPCG      InnerName = "pcg"      // conjugate gradients under a constraint preconditioner
	InnerMINRES   InnerName = "minres"   // MINRES under a block preconditioner
	InnerGMRES    InnerName = "gmres"    // GMRES under the factor of an earlier matrix
)

// Choices lists the valid names.
func (InnerName) Choices() []string {
	return []string{"auto", "direct", "hestenes", "pcg", "minres", "gmres"}
}
