package interior

import "context"

// InnerSolver solves the linear systems of one solve. Its matrix keeps one
// pattern throughout, and changes its values only before a call to Update.
// Both methods return what the solver knows so far of the matrix's curvature.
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

// innerSolvers is the registry. Option checks, help and the conformance test all range over it.
var innerSolvers = []struct {
	name  InnerName
	build InnerFactory
}{
	{InnerDirect, newDirect},
	{InnerHestenes, newHestenes},
	{InnerPCG, newPCG},
	{InnerMINRES, newMINRES},
	{InnerGMRES, newGMRES},
}

// Choices lists the valid names.
func (InnerName) Choices() []string {
	names := []string{string(InnerAuto)}
	for _, solver := range innerSolvers {
		names = append(names, string(solver.name))
	}
	return names
}

// innerName is the solver that the options mean for k.
func (o Options) innerName(k *KKT) InnerName {
	switch {
	case o.NewInner != nil:
		return "custom"
	case o.Inner == InnerAuto:
		return InnerDirect
	default:
		return o.Inner
	}
}

func (o Options) innerFactory(k *KKT) InnerFactory {
	for _, solver := range innerSolvers {
		if solver.name == o.innerName(k) {
			return solver.build
		}
	}
	return o.NewInner
}
