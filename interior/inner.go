package interior

import "context"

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
	InnerAuto     InnerName = "auto"     // chosen by the problem's structure
	InnerDirect   InnerName = "direct"   // LDLᵀ of the whole matrix
	InnerHestenes InnerName = "hestenes" // multipliers on a Cholesky factor of A + χBBᵀ
	InnerPCG      InnerName = "pcg"      // conjugate gradients under a constraint preconditioner
	InnerMINRES   InnerName = "minres"   // MINRES under a block preconditioner
	InnerGMRES    InnerName = "gmres"    // GMRES under the factor of an earlier matrix
	InnerCustom   InnerName = "custom"   // reported for Options.NewInner, and never a choice
)

// innerSolvers is the registry. Option checks, help and the conformance test all range over it.
var innerSolvers = []struct {
	name  InnerName
	build InnerFactory
	// exactRows says that the rows' block of the residual is all but zero from the first iteration.
	exactRows bool
}{
	{InnerDirect, newDirect, true},
	{InnerHestenes, newHestenes, true},
	{InnerPCG, newPCG, true},
	{InnerMINRES, newMINRES, false},
	{InnerGMRES, newGMRES, false},
}

// Choices lists the valid names.
func (InnerName) Choices() []string {
	names := []string{string(InnerAuto)}
	for _, solver := range innerSolvers {
		names = append(names, string(solver.name))
	}
	return names
}

// inner looks up the solver that the options mean.
func (o Options) inner() (build InnerFactory, exactRows bool) {
	if o.NewInner != nil {
		return o.NewInner, false
	}
	for _, solver := range innerSolvers {
		if solver.name == o.Inner {
			return solver.build, solver.exactRows
		}
	}
	return newChosen, true
}

// nameOf names a solver that was built for these options. inner may be nil.
func (o Options) nameOf(inner InnerSolver) InnerName {
	if c, ok := inner.(*chosen); ok {
		return c.name
	}
	switch {
	case o.NewInner != nil:
		return InnerCustom
	case o.Inner == InnerAuto:
		return InnerDirect
	default:
		return o.Inner
	}
}
